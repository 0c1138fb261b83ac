"""Finding the conflicts in the table, and which side of each is the one to change."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import islice

from edislint.typestate.conflicts import Clash, Conflict
from edislint.typestate.facts import Stored, Use
from edislint.typestate.keys import Hole, Lifetime, Scan, has_fixed_text
from edislint.typestate.types import KeyType
from edislint.typestate.usage import globs
from edislint.typestate.usage.excuses import Judge, is_hypothetical, main_type, never_meet
from edislint.typestate.usage.groups import Group, groups_of, surely_meet
from edislint.typestate.usage.rows import Row, with_default_prefix
from edislint.typestate.values import cannot_count, cannot_decode

MAX_COMPARED = 100  # uses of each other type that one use is held against


def find_conflicts(rows: Sequence[Row]) -> list[Conflict]:
    rows = _distinct(rows)
    conflicts: list[Conflict] = []
    for group in groups_of(rows).values():
        conflicts += _type_conflicts(group)
        conflicts += _value_conflicts(group)
    return conflicts + list(_scan_conflicts(rows))


def _distinct(rows: Iterable[Row]) -> list[Row]:
    """The same use is reached along many paths; keep those that a judgement can tell apart."""
    kept: dict[Hashable, Row] = {}
    for row in sorted(rows, key=_place):
        use, site = row.use, row.use.command.site
        guard = frozenset(
            (fact.subject.origin, fact.values, fact.holds)
            for fact in use.guard
            if fact.subject.lifetime is not Lifetime.LOCAL or not has_fixed_text(row.key)
        )
        lead = row.key[0].origin if row.key and isinstance(row.key[0], Hole) else None
        scan = _scan_of(row)
        how = (row.demands, row.leaves, use.creates, use.stores, use.counts, guard)
        where = (site.span, site.script_line, row.supplier, use.command.store.address, lead)
        reads = tuple((decode.span, decode.codec) for decode in use.decodes)
        kept.setdefault((row.family, how, where, reads, scan and scan.filters), row)
    return list(kept.values())


def _place(row: Row) -> tuple[object, ...]:
    site = row.use.command.site
    return (row.supplier.span, site.span, len(site.stack), site.script_line or site.span)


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
    rows = [*group.members, *group.instances]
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
                    if _kind(demand) is None or _is_stray(judge, usual, odd):
                        odd, usual = (demand, other) if _kind(demand) is None else (usual, odd)
                    odds, others = blamed.setdefault((odd.family, _kind(odd)), ({}, {}))
                    odds[odd] = others[usual] = None
    for odds, others in blamed.values():
        odd_rows = sorted(odds, key=_place)
        evidence = sorted(others, key=lambda row: (row.leaves is None, _place(row)))
        yield Conflict(Clash.TYPES, odd_rows[0].key, _uses(odd_rows), _uses(evidence))


def _is_stray(judge: Judge, reader: Row, writer: Row) -> bool:
    """A read that nothing in its store writes for, or that ignores a setting."""
    if reader.use.creates or not writer.leaves:
        return False
    settings = (
        {f.subject.origin for f in row.use.guard if f.subject.lifetime is Lifetime.LASTING}
        for row in (writer, reader)
    )
    own = judge.writers_for(reader)
    is_switched = bool(own) and all(never_meet(writer, each) for each in own)
    return not own or (is_switched and bool(next(settings) - next(settings)))


def _uses(rows: Iterable[Row]) -> tuple[Use, ...]:
    places: dict[Hashable, Use] = {}
    for row in rows:
        site = row.use.command.site
        places.setdefault((row.supplier.span, site.span, site.script_line), row.use)
    return tuple(places.values())


def _value_conflicts(group: Group) -> Iterator[Conflict]:
    readers = [row for row in group.members + group.instances if row.use.counts or row.use.decodes]
    readers = [row for row in readers if row.use.exposed and not row.use.intended]
    writers = [
        row for row in group.members + group.instances if row.use.stores and row.use.survives
    ]
    if not readers or not writers:
        return
    judge, family = Judge(group), group.members[0].family
    has_named_fields = any(stored.field for row in writers for stored in row.use.stores)

    def written(reader: Row, field: str | None) -> Iterator[tuple[Row, Stored]]:
        is_hash = KeyType.HASH in (reader.use.accepts or ())
        if is_hash and field is None and (has_named_fields or reader.use.counts):
            return  # which of its fields, we cannot tell
        for writer in writers[:MAX_COMPARED]:
            meets = family in (reader.family, writer.family) and surely_meet(reader, writer)
            if meets and writer.use.creates in (reader.use.accepts or (KeyType.STRING,)):
                values = [stored for stored in writer.use.stores if stored.field == field]
                if values and not judge.excuses_value(reader, writer):
                    yield from ((writer, stored) for stored in values)

    for reader in readers:
        if counts := reader.use.counts:
            is_integer = counts.value.kind == "int"
            culprits = [
                writer
                for writer, stored in written(reader, counts.field)
                if cannot_count(stored.value, integer=is_integer) and not stored.value.inferred
            ]
            if culprits:
                yield Conflict(Clash.NUMBER, reader.key, (reader.use,), _uses(culprits))
        for decode in reader.use.decodes:
            stores = list(written(reader, decode.field))
            culprits = [row for row, stored in stores if cannot_decode(stored.value, decode.codec)]
            # Fields whose names we do not know may each have a codec of their own.
            is_vague = KeyType.HASH in (reader.use.accepts or ()) and decode.field is None
            if culprits and not (is_vague and len(culprits) < len(stores)):
                yield Conflict(Clash.CODEC, reader.key, (reader.use,), _uses(culprits), decode)


def _scan_of(row: Row) -> Scan | None:
    return row.key[0].scan if len(row.key) == 1 and isinstance(row.key[0], Hole) else None


def _scan_conflicts(rows: Sequence[Row]) -> Iterator[Conflict]:
    scanning = [(row, scan) for row in rows if (scan := _scan_of(row))]
    # A TYPE whose reply we lost track of, as through a pipeline, is still a guard.
    inspected = {(row.run, scan.span) for row, scan in scanning if row.use.command.name == "TYPE"}
    writers = sorted(
        ((_fixed_start(row), row) for row in rows if row.leaves and has_fixed_text(row.key)),
        key=lambda pair: pair[0],
    )
    found: dict[Hashable, tuple[list[Row], list[Row]]] = {}
    for row, scan in scanning:
        is_typed = any(each.operation == "type" for each in scan.filters)
        if not row.demands or ((row.run, scan.span) in inspected and not is_typed):
            continue
        pattern = with_default_prefix(scan.pattern)
        culprits = [
            writer
            for writer in _starting_with(writers, globs.fixed_start(pattern))
            if writer.leaves is not None
            and writer.leaves not in row.demands
            and globs.matches(pattern, writer.key, writer.fillers)
            and globs.passes(scan.filters, writer.key, writer.leaves)
            and not never_meet(writer, row)
            and not is_hypothetical(writer)
        ]
        if culprits:
            odd, others = found.setdefault((scan.span, row.demands), ([], []))
            odd.append(row)
            others += culprits
    for odd, others in found.values():
        yield Conflict(Clash.SCAN, odd[0].key, _uses(odd), _uses(sorted(others, key=_place)))


def _fixed_start(row: Row) -> str:
    return row.key[0] if isinstance(row.key[0], str) else ""


def _starting_with(writers: list[tuple[str, Row]], start: str) -> Iterator[Row]:
    position = bisect_left(writers, start, key=lambda pair: pair[0])
    while position < len(writers) and writers[position][0].startswith(start):
        yield writers[position][1]
        position += 1
