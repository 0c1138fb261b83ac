"""Lists and dicts of a module that decorators fill with the functions which they are given."""

from __future__ import annotations

from edislint.resolve.data.containers import optional
from edislint.resolve.domain.values import Function, Map, Module, Seq, Value, alternatives, literal
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.paths import Arm
from edislint.resolve.state.project import CODEC


def note_registrations(machine: Machine, arm: Arm, function: Function) -> None:
    """`arm` has what a decorator did."""
    for slot, changed in arm.changes.items():
        owner = machine.owners.get(slot[0]) if isinstance(slot, tuple) else None
        for each in alternatives(changed) if isinstance(owner, Module) else ():
            own: Value | None = None
            if isinstance(each, Seq):
                own = Seq(tuple(item for item in each.items if item.value == function))
            elif isinstance(each, Map):
                own = Map(tuple(e for e in each.entries if e.value == function and literal(e.key)))
            if isinstance(owner, Module) and own is not None and getattr(own, "weight", 1) > 1:
                machine.note("registered", owner.path, slot[1], CODEC.encode(own))


def with_registered(machine: Machine, module: str, name: str, value: Seq | Map) -> Value:
    added = [CODEC.decode(each) for each in machine.project.fact("registered", module, name)]
    if isinstance(value, Seq):
        items = (item for each in added if isinstance(each, Seq) for item in each.items)
        return Seq((*optional(items), *value.items), value.kind)
    entries = (entry for each in added if isinstance(each, Map) for entry in each.entries)
    return Map((*value.entries, *entries))
