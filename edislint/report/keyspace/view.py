"""The part of the keyspace that a map shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from edislint.model.families import needed_types
from edislint.model.results import Analysis, KeyFamily, KeySite, UnresolvedCall
from edislint.report.plain import counted


class Keyspace(NamedTuple):
    families: list[KeyFamily]
    unresolved: list[UnresolvedCall]

    @classmethod
    def of(cls, analysis: Analysis, covers: Callable[[str], bool]) -> Keyspace:
        """What touches the paths asked for, in order; a family keeps its sites elsewhere."""
        families = [
            family._replace(sites=tuple(sorted(family.sites, key=_tests_last)))
            for family in analysis.families
            if any(covers(site.span.path) for site in family.sites)
        ]
        return cls(
            sorted(families, key=lambda family: (family.template, family.store)),
            sorted({call for call in analysis.unresolved if covers(call.span.path)}),
        )

    def unresolved_by_reason(self) -> dict[str, list[UnresolvedCall]]:
        by_reason: dict[str, list[UnresolvedCall]] = {}
        for call in self.unresolved:
            by_reason.setdefault(call.reason, []).append(call)
        return by_reason

    def summary(self) -> str:
        conflicts = sum(family.conflicted for family in self.families)
        unknown = len({(call.span, call.method) for call in self.unresolved})
        return (
            f"{counted(len(self.families), 'key template')}, {counted(conflicts, 'conflict')}, "
            f"{counted(unknown, 'call')} with an unknown key."
        )


def _tests_last(site: KeySite) -> tuple[object, ...]:
    return site.in_test, site.span, site.method


def sites_in_role(family: KeyFamily, role: str) -> list[KeySite]:
    """Each call once."""
    calls = {(site.span, site.method): site for site in family.sites if site.role == role}
    return list(calls.values())


def types_in_play(family: KeyFamily) -> list[str]:
    """Its own types, and those of the templates that it overlaps in a conflict."""
    return sorted({*family.types, *(key_type for _, key_type in family.overlaps)})


def site_type(site: KeySite) -> str:
    """The type that a call takes its key for, or ""."""
    return site.creates or " or ".join(needed_types(site))
