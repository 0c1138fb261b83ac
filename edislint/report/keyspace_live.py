"""What an audit saw besides its findings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from edislint.audit.survey import Survey
from edislint.audit.unexplained import Group
from edislint.base.quoting import show_key
from edislint.report.plain import counted

_GROUPS_SHOWN = 10


def summary_lines(survey: Survey, server: str) -> Iterator[str]:
    totals = _totals(survey)
    groups = survey.unexplained.groups()
    if groups:
        yield "Keys that no template explains:"
        width = len(f"{groups[0].types.total():,}")
        for group in groups[:_GROUPS_SHOWN]:
            yield f"  {group.types.total():{width},}  {_pattern(group)}  ({_types(group.types)})"
        if rest := groups[_GROUPS_SHOWN:]:
            keys = counted(sum(group.types.total() for group in rest), "key")
            yield f"  and {keys} more; `--format json` lists their prefixes"
    if elsewhere := len(survey.expectations.elsewhere):
        left_out = counted(elsewhere, "template")
        yield f"Left out {left_out} that the code uses in another db; --any-db includes them."
    if survey.moved:
        yield f"Skipped {counted(survey.moved, 'key')} that moved to another node during the scan."
    yield (
        f"Scanned {counted(survey.scanned, 'key')} of {server} against "
        f"{counted(len(survey.expectations.families), 'template')}: {totals['accepted']:,} "
        f"accepted, {totals['rejected']:,} rejected, {totals['unexplained']:,} unexplained."
    )
    if not survey.complete:
        yield "Stopped at --limit, so there may be more."


def summary_json(survey: Survey, server: str) -> dict[str, object]:
    expectations = survey.expectations
    return {
        "summary": {
            "server": server,
            "scanned": survey.scanned,
            **_totals(survey),
            "moved": survey.moved,
            "complete": survey.complete,
            "other_db": sorted({family.template for family in expectations.elsewhere}),
        },
        "templates": [
            {
                "template": expectations.template(shape),
                "accepted": survey.tallies[shape].accepted,
                "rejected": dict(sorted(survey.tallies[shape].rejected.items())),
                "examples": survey.tallies[shape].examples,
            }
            for shape in sorted(survey.tallies, key=expectations.template)
        ],
        "unexplained": [
            {
                "pattern": _pattern(group),
                "count": group.types.total(),
                "types": dict(sorted(group.types.items())),
            }
            for group in survey.unexplained.groups()
        ],
    }


def _totals(survey: Survey) -> dict[str, int]:
    accepted = sum(tally.accepted for tally in survey.tallies.values())
    rejected = sum(tally.rejected.total() for tally in survey.tallies.values())
    unexplained = survey.scanned - accepted - rejected
    return {"accepted": accepted, "rejected": rejected, "unexplained": unexplained}


def _pattern(group: Group) -> str:
    return f"{show_key(group.prefix)}*"


def _types(types: Counter[str]) -> str:
    if len(types) == 1:
        return min(types)
    return ", ".join(f"{types[name]:,} {name}" for name in sorted(types))
