"""What running a function once showed, so that a costly one need not run at every call.

A call is followed if the function is cheap, or if its arguments tell something new about its
commands. Otherwise the function's own entry point already stands for it in the table of uses.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from edislint.resolve.domain.values import (
    Bound,
    Class,
    Client,
    Function,
    Instance,
    Map,
    Member,
    Pipeline,
    Seq,
    Symbol,
    Text,
    Value,
    alternatives,
)
from edislint.typestate.terms.keys import Hole, has_fixed_text, shape
from edislint.typestate.terms.program import Argument, Command, Program

Subject = tuple[Function, Class | None]


class Recording(NamedTuple):
    """The commands of a function whose parameters make up their keys."""

    nodes: Program
    calls: Sequence[tuple[Command, tuple[Argument, ...]]]
    depth: int  # of the function in the stacks of its commands
    key_parameters: dict[str, Hole]


@dataclass(slots=True)
class Profile:
    cost: int = 0
    has_commands: bool = False
    result: Value | None = None
    sets: dict[str, Value] = field(default_factory=dict)  # attributes of its receiver
    # The parameters that its commands depend on; None until it has run as an entry point.
    decisive: frozenset[str] | None = None
    recording: Recording | None = None
    forms: set[Hashable] = field(default_factory=set)  # of the arguments that it has run with


def form_of(value: Value, depth: int = 0) -> Hashable:
    """What a value could add to a command; None if nothing."""
    forms = {form for each in alternatives(value) if (form := _form(each, depth)) is not None}
    return frozenset(forms) or None


def _form(value: Value, depth: int) -> Hashable:
    match value:
        case Symbol():
            is_typed = value.type.kind != "unknown" and not value.type.inferred
            if value.hole.scan:
                return value.hole.scan.span
            if value.reading:
                return value.reading.command.site.span
            if value.content is not None and depth < 2:
                return form_of(value.content, depth + 1)
            return value.type._replace(literal=None) if is_typed else None
        case Text(parts):
            return shape(parts) if has_fixed_text(parts) else None
        case Member():
            return _form(value.value, depth)
        case Client(store):
            return store.address
        case Pipeline(client):
            return client.store.address
        case Instance(cls):
            return cls
        case Class():
            return value
        case Function():
            return id(value.node)
        case Bound(function):
            return _form(function, depth)
        case Seq(items) if depth < 2:
            return (
                frozenset(filter(None, (form_of(i.value, depth + 1) for i in items[:16]))) or None
            )
        case Map(entries) if depth < 2:
            parts_of = (part for entry in entries[:16] for part in (entry.key, entry.value))
            return frozenset(filter(None, (form_of(each, depth + 1) for each in parts_of))) or None
    return None


def builds_text(value: Value | None) -> bool:
    for each in () if value is None else alternatives(value):
        if isinstance(each, Text) and has_fixed_text(each.parts):
            return True
        if isinstance(each, Seq) and any(builds_text(item.value) for item in each.items[:4]):
            return True
    return False


def is_text(value: Value | None) -> bool:
    return value is not None and all(isinstance(each, Text) for each in alternatives(value))
