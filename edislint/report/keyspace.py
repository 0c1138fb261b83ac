"""The map of the keyspace: what its formats share, and its JSON."""

from __future__ import annotations

import json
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


def render_json(keyspace: Keyspace) -> str:
    document = {
        "version": 1,
        "keys": [
            {
                "template": family.template,
                "store": family.store,
                "types": family.types,
                "values": family.values,
                "fields": dict(family.fields),
                "conflict": family.conflicted,
                "overlaps": [{"template": name, "type": held} for name, held in family.overlaps],
                "sites": list(map(_site, family.sites)),
            }
            for family in keyspace.families
        ],
        "unresolved": [{**_call(call), "reason": call.reason} for call in keyspace.unresolved],
    }
    return json.dumps(document, indent=2) + "\n"


def _call(call: KeySite | UnresolvedCall) -> dict[str, object]:
    span = call.span
    return {"path": span.path, "line": span.line, "column": span.column, "method": call.method}


def _site(site: KeySite) -> dict[str, object]:
    return {
        **_call(site),
        "function": site.function,
        "role": site.role,
        "creates": site.creates,
        "accepts": site.accepts,
        "in_test": site.in_test,
    }
