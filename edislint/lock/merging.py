"""One EDI103 for a call, however many keys and stores go through it."""

from __future__ import annotations

from collections.abc import Sequence

from edislint.model.results import Finding


def one_for_each_call(findings: Sequence[Finding]) -> list[Finding]:
    """For showing only: a baseline accepts each key by itself, so that none hides in another."""
    groups: dict[object, list[Finding]] = {}
    for position, finding in enumerate(findings):
        groups.setdefault(finding.span if finding.code == "EDI103" else position, []).append(
            finding
        )
    return [_merged(*group) if len(group) > 1 else group[0] for group in groups.values()]


def _merged(first: Finding, *others: Finding) -> Finding:
    keys = dict.fromkeys(f"`{each.key}`" for each in others if each.key != first.key)
    related = dict.fromkeys(place for each in (first, *others) for place in each.related)
    return first._replace(
        message=first.message + (f"; also changed here: {', '.join(keys)}" if keys else ""),
        related=tuple(related),
    )
