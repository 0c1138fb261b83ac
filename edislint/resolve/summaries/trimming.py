"""Cutting a function's result down to what a caller can use."""

from __future__ import annotations

from edislint.resolve.data.containers import opened
from edislint.resolve.domain.values import (
    Choice,
    Const,
    Map,
    Member,
    Seq,
    Symbol,
    Text,
    Unread,
    Value,
    alternatives,
    is_data,
)
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.keys import has_fixed_text

MAX_WHOLE = 12  # the weight up to which a value is handed back as it is
MAX_PURE = 80  # the same for code without commands, which may be making a command's arguments


def trimmed(machine: Machine, value: Value) -> Value:
    """Of a large collection, there remain the objects and the texts that may be keys."""
    if getattr(value, "weight", 1) <= (MAX_WHOLE if machine.effects else MAX_PURE):
        return value
    if isinstance(value, Choice):
        options = [each._replace(value=_essence(machine, each.value)) for each in value.options]
        return machine.choose(options) if _is_telling(value) else machine.unknown()
    return _essence(machine, value)


def _essence(machine: Machine, value: Value) -> Value:
    if isinstance(value, Seq) and value.kind == "tuple":
        return Seq(
            tuple(each._replace(value=trimmed(machine, each.value)) for each in value.items),
            "tuple",
        )
    if isinstance(value, Seq):
        items = tuple(each for each in value.items if _is_word(each.value))
        return (
            value
            if len(items) == len(value.items)
            else opened(
                machine,
                Seq(
                    tuple(each._replace(since=each.since or machine.clock) for each in items),
                    value.kind,
                ),
            )
        )
    if isinstance(value, Map):
        entries = tuple(each for each in value.entries if _is_word(each.value))
        return value if len(entries) == len(value.entries) else opened(machine, Map(entries))
    return value


def is_of_use(value: Value) -> bool:
    """Whether it is an object, or text that may be part of a key."""
    if isinstance(value, (Seq, Map)):
        parts = value.items if isinstance(value, Seq) else value.entries
        return any(is_of_use(each.value) for each in parts)
    return any(
        _is_word(each) and not isinstance(each, (Const, Unread)) for each in alternatives(value)
    )


def _is_word(value: Value) -> bool:
    if isinstance(value, Text):
        return has_fixed_text(value.parts)
    return isinstance(value, (Const, Member)) or not is_data(value)


def _is_telling(choice: Choice) -> bool:
    values = [option.value for option in choice.options]
    return any(
        (isinstance(each, Seq) and each.kind == "tuple")
        or (_is_word(each) and not isinstance(each, Const))
        for each in values
    ) or all(isinstance(each, (Const, Symbol)) for each in values)
