"""Finding the conflicts in the table, and which side of each is the one to change."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice

from edislint.typestate.terms.keys import Hole, Lifetime, has_fixed_text
from edislint.typestate.terms.types import KeyType
from edislint.typestate.usage.apart import never_meet
from edislint.typestate.usage.conflicts import Clash, Conflict
from edislint.typestate.usage.excuses import Judge, main_type
from edislint.typestate.usage.groups import Group, groups_of
from edislint.typestate.usage.rows import MAX_COMPARED, Row, place_of, uses_of
from edislint.typestate.usage.scanning import scan_conflicts, scan_of
from edislint.typestate.usage.stored_values import value_conflicts


def find_conflicts(rows: Sequence[Row]) -> list[Conflict]:
    rows = _distinct(rows)
    conflicts: list[Conflict] = []
    for group in groups_of(rows):
        conflicts += _type_conflicts(group)
        conflicts += value_conflicts(group)
    return conflicts + list(scan_conflicts(rows))


def _distinct(rows: Iterable[Row]) -> list[Row]:
    """The same use is reached along many paths; keep those that a judgement can tell apart."""
    kept: dict[Hashable, Row] = {}
    for row in sorted(rows, key=place_of):
        use, site = row.use, row.use.command.site
        is_variable = not has_fixed_text(row.key)
        guard = frozenset(
            (fact.subject.origin, fact.values, fact.holds)
            for fact in use.guard
            if is_variable or fact.subject.lifetime is not Lifetime.LOCAL
        )
        lead = row.key[0].origin if row.key and isinstance(row.key[0], Hole) else None
        scan = scan_of(row)
        how = (row.demands, row.leaves, use.creates, use.stores, use.counts, guard)
        where = (site.span, site.script_line, row.supplier, use.command.store.address, lead)
        reads = tuple((decode.span, decode.codec) for decode in use.decodes)
        kept.setdefault((row.family, how, where, reads, scan and scan.filters), row)
    return list(kept.values())


def _kind(row: Row) -> KeyType | None:
    return row.leaves or main_type(row.demands or ())


def _disagree(demand: Row, other: Row) -> bool:
    accepted = demand.demands or frozenset()
    if other.leaves is not None:
        return other.leaves not in accepted
    return (
        other.demands is not None
        and other.use.creates is None
        and accepted.isdisjoint(other.demands)
    )


def _type_conflicts(group: Group) -> Iterator[Conflict]:
    rows = group.rows
    by_kind: dict[KeyType | None, list[Row]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.leaves is None):
        if row.leaves or row.demands:
            by_kind[_kind(row)].append(row)
    if len(by_kind) < 2:
        return
    judge, family = Judge(group), group.members[0].family
    weight = {
        kind: (
            any(row.leaves for row in of_kind),
            len({row.supplier.span for row in of_kind}),
            -rows.index(of_kind[0]),
        )
        for kind, of_kind in by_kind.items()
    }
    blamed: dict[Hashable, tuple[dict[Row, None], dict[Row, None]]] = {}
    for demand in (row for row in rows if row.demands):
        for kind, of_kind in by_kind.items():
            candidates = (
                other
                for other in (() if kind == _kind(demand) else of_kind)
                if family in (demand.family, other.family)
            )
            for other in islice(candidates, MAX_COMPARED):
                if _disagree(demand, other) and not judge.excuses(demand, other):
                    odd, usual = sorted((demand, other), key=lambda row: weight[_kind(row)])
                    if _kind(demand) is None:
                        odd, usual = demand, other
                    elif _is_stray(judge, usual, odd):
                        odd, usual = usual, odd
                    odds, others = blamed.setdefault((odd.family, _kind(odd)), ({}, {}))
                    odds[odd] = others[usual] = None
    for odds, others in blamed.values():
        odd_rows = sorted(odds, key=place_of)
        evidence = sorted(others, key=lambda row: (row.leaves is None, place_of(row)))
        yield Conflict(Clash.TYPES, odd_rows[0].key, uses_of(odd_rows), uses_of(evidence))


def _is_stray(judge: Judge, reader: Row, other: Row) -> bool:
    """A read that nothing in its store writes for, or that ignores a setting."""
    if reader.use.creates:
        return False
    own = judge.writers_for(reader)
    is_switched = bool(own) and all(never_meet(other, each) for each in own)
    if is_switched and _settings(other) - _settings(reader):
        return True
    return other.leaves is not None and judge.is_stray(reader)


def _settings(row: Row) -> set[int]:
    subjects = (fact.subject for fact in row.use.guard)
    return {subject.origin for subject in subjects if subject.lifetime is Lifetime.LASTING}
