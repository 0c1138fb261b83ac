"""Lists and dicts of a module that decorators fill with the functions which they are given."""

from __future__ import annotations

from edislint.resolve.data.containers import optional
from edislint.resolve.domain.unknowns import token
from edislint.resolve.domain.values import (
    Entry,
    Function,
    Map,
    Module,
    Seq,
    Value,
    alternatives,
    sequence,
)
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.paths import Arm
from edislint.resolve.state.project import CODEC


def note_registrations(machine: Machine, arm: Arm, function: Function) -> None:
    """`arm` has what a decorator did."""
    for slot, changed in arm.changes.items():
        if isinstance(slot, tuple) and isinstance(owner := machine.owners.get(slot[0]), Module):
            for each in alternatives(changed):
                for own in _registrations(each, function):
                    machine.note("registered", owner.path, slot[1], CODEC.encode(own))


def _registrations(registry: Value, function: Function) -> list[Value]:
    """Each by itself: the registry has those of earlier rounds too, which must add nothing."""
    if isinstance(registry, Seq):
        return [sequence(function) for item in registry.items if item.value == function]
    entries = registry.entries if isinstance(registry, Map) else ()
    return [Map((Entry(k, v),)) for k, v, _ in entries if v == function and token(k)]


def with_registered(machine: Machine, module: str, name: str, value: Seq | Map) -> Value:
    added = [CODEC.decode(each) for each in machine.project.fact("registered", module, name)]
    if isinstance(value, Seq):
        items = (item for each in added if isinstance(each, Seq) for item in each.items)
        return Seq((*optional(items), *value.items), value.kind)
    entries = (entry for each in added if isinstance(each, Map) for entry in each.entries)
    return Map((*value.entries, *entries))
