"""EDI104: a finding for each template with live keys that the code rejects."""

from __future__ import annotations

from edislint.audit.survey import Survey, Tally
from edislint.model.families import Shape, needed_types
from edislint.model.results import Finding, Related


def live_mismatches(survey: Survey) -> list[Finding]:
    findings = (
        _finding(survey, shape, tally) for shape, tally in survey.tallies.items() if tally.rejected
    )
    return sorted(findings, key=lambda finding: (finding.span, finding.message))


def _finding(survey: Survey, shape: Shape, tally: Tally) -> Finding:
    found = sorted(tally.rejected, key=lambda reply: (-tally.rejected[reply], reply))
    main, *others = dict.fromkeys(
        site for reply in found for site in survey.expectations.failing_calls(shape, reply)
    )
    template = survey.expectations.template(shape)
    rejected = tally.rejected.total()
    total = rejected + tally.accepted
    counts = ", ".join(f"{tally.rejected[reply]:,} {reply}" for reply in found)
    examples = ", ".join(f"`{example}`" for example in tally.examples)
    lead_in = ", such as" if rejected > len(tally.examples) else ":"
    return Finding(
        "EDI104",
        "error",
        f"the server holds {rejected:,} of {total:,} `{template}` key{'s' * (total != 1)} in a "
        f"type that the code rejects ({counts}){lead_in} {examples}",
        main.span,
        key=template,
        function=main.function,
        label=f"`{main.method}` needs {' or '.join(needed_types(main))}",
        advice="migrate or delete these keys before the deploy, or give the code's key a new name",
        related=tuple(
            Related(site.span, f"`{site.method}` fails on them too", "also") for site in others
        ),
    )
