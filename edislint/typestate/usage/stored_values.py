"""Arithmetic and decoders, held against the values that the project stores."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import partial

from edislint.typestate.conflicts import Clash, Conflict
from edislint.typestate.types import KeyType, ValueType
from edislint.typestate.usage.excuses import Judge
from edislint.typestate.usage.groups import Group, surely_meet
from edislint.typestate.usage.rows import MAX_COMPARED, Row, uses_of
from edislint.typestate.values import cannot_count, cannot_decode

Written = list[tuple[Row, ValueType]]


def value_conflicts(group: Group) -> Iterator[Conflict]:
    rows = [*group.members, *group.instances]
    readers = [row for row in rows if _reads_a_value(row)]
    writers = [row for row in rows if row.use.stores and row.use.survives][:MAX_COMPARED]
    if not readers or not writers:
        return
    judge, family = Judge(group), group.members[0].family
    has_named_fields = any(stored.field for row in writers for stored in row.use.stores)
    codecs: dict[Hashable, set[str]] = defaultdict(set)
    for reader in readers:
        for decode in reader.use.decodes:
            codecs[_line(reader), decode.field].add(decode.codec)

    def written(reader: Row, field: str | None) -> Written:
        if _is_any_field(reader, field) and (has_named_fields or reader.use.counts):
            return []
        return [
            (writer, stored.value)
            for writer in writers
            if family in (reader.family, writer.family)
            and writer.use.creates in (reader.use.accepts or (KeyType.STRING,))
            for stored in writer.use.stores
            if stored.field == field
            and surely_meet(reader, writer)
            and not judge.excuses_value(reader, writer)
        ]

    for reader in readers:
        if counts := reader.use.counts:
            fails = partial(_fails_arithmetic, counts.value.kind == "int")
            if culprits := _culprits(written(reader, counts.field), fails):
                yield Conflict(Clash.NUMBER, reader.key, (reader.use,), uses_of(culprits))
        for decode in reader.use.decodes:
            # A read that goes to several decoders has a serializer that can be configured.
            fails = partial(_fails_decoders, codecs[_line(reader), decode.field])
            values = written(reader, decode.field)
            culprits = _culprits(values, fails)
            # Fields whose names we do not know may each have a codec of their own.
            if culprits and not (
                _is_any_field(reader, decode.field) and len(culprits) < len(values)
            ):
                yield Conflict(Clash.CODEC, reader.key, (reader.use,), uses_of(culprits), decode)


def _reads_a_value(row: Row) -> bool:
    return bool(row.use.counts or row.use.decodes) and row.use.exposed and not row.use.intended


def _is_any_field(reader: Row, field: str | None) -> bool:
    return field is None and KeyType.HASH in (reader.use.accepts or ())


def _line(row: Row) -> Hashable:
    return row.supplier.span, row.use.command.site.span


def _fails_arithmetic(integer: bool, value: ValueType) -> bool:
    return cannot_count(value, integer=integer) and not value.inferred


def _fails_decoders(codecs: set[str], value: ValueType) -> bool:
    return all(cannot_decode(value, codec) for codec in codecs)


def _culprits(written: Written, fails: Callable[[ValueType], bool]) -> list[Row]:
    """A line that stores a fitting value on another path chooses its codec for a reason."""
    fitting = {_line(row) for row, value in written if value.kind != "unknown" and not fails(value)}
    return [row for row, value in written if fails(value) and _line(row) not in fitting]
