"""The part of the keyspace that a map shows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from edislint.model.results import Analysis, KeyFamily, KeySite, UnresolvedCall
from edislint.report.keyspace.matching import matches
from edislint.report.plain import counted

Covers = Callable[[str], bool]  # whether a path is among those asked for


class Keyspace(NamedTuple):
    families: list[KeyFamily]
    unresolved: list[UnresolvedCall]
    left_out: int = 0  # templates that only tests use
    is_matched: bool = False  # picked by globs

    @classmethod
    def of(cls, analysis: Analysis, covers: Covers, *, by_suppliers: bool = False) -> Keyspace:
        """What touches the paths asked for, in order; a family keeps its sites elsewhere."""
        families = [
            family._replace(sites=tuple(sorted(family.sites, key=_tests_last)))
            for family in analysis.families
            if any(map(covers, _paths(family, by_suppliers)))
        ]
        return cls(
            sorted(families, key=lambda family: (family.template, family.store)),
            sorted({call for call in analysis.unresolved if covers(call.span.path)}),
        )

    def matching(self, globs: Sequence[str]) -> Keyspace:
        """An unknown key matches nothing."""
        picked = [each for each in self.families if any(matches(each, glob) for glob in globs)]
        return self._replace(families=picked, unresolved=[], is_matched=True)

    def without_tests(self, covers: Covers) -> Keyspace:
        """A conflict stays whole, since the odd use out may be in a test."""
        trimmed = (each if each.conflicted else _deployed(each) for each in self.families)
        kept = [each for each in trimmed if any(map(covers, _paths(each, by_suppliers=True)))]
        return self._replace(families=kept, left_out=len(self.families) - len(kept))

    def is_all_tests(self, covers: Covers) -> bool:
        """Whether only tests use these keys in the paths asked for."""
        deployed = map(_deployed, self.families)
        return not any(
            covers(path) for each in deployed for path in _paths(each, by_suppliers=True)
        )

    @property
    def conflicts(self) -> list[KeyFamily]:
        return [family for family in self.families if family.conflicted]

    def in_several_stores(self) -> set[str]:
        """The templates that only their stores tell apart."""
        counts = Counter(family.template for family in self.families)
        return {template for template, count in counts.items() if count > 1}

    def unresolved_by_reason(self) -> dict[str, list[UnresolvedCall]]:
        by_reason: dict[str, list[UnresolvedCall]] = {}
        for call in self.unresolved:
            by_reason.setdefault(call.reason, []).append(call)
        return by_reason

    def summary(self) -> str:
        conflicts = counted(len(self.conflicts), "conflict")
        if self.is_matched:
            return f"{counted(len(self.families), 'matching key template')}, {conflicts}."
        unknown = counted(len({(call.span, call.method) for call in self.unresolved}), "call")
        templates = counted(len(self.families), "key template")
        return f"{templates}, {conflicts}, {unknown} with an unknown key."

    def omission(self) -> str:
        """What became of the tests' own templates, or ""."""
        templates = counted(self.left_out, "template")
        return f"Left out {templates} that only tests use; see --tests." if self.left_out else ""


def _paths(family: KeyFamily, by_suppliers: bool) -> Iterator[str]:
    for site in family.sites:
        yield site.span.path
        if by_suppliers:
            yield from (supplier.span.path for supplier in site.suppliers)


def _tests_last(site: KeySite) -> tuple[object, ...]:
    return site.in_test, site.span, site.method


def _deployed(family: KeyFamily) -> KeyFamily:
    sites = (
        site._replace(suppliers=tuple(each for each in site.suppliers if not each.in_test))
        for site in family.sites
        if not site.in_test
    )
    return family._replace(sites=tuple(sites))
