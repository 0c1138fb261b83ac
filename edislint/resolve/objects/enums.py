"""The members of enumerations, and the attributes that their constructors give them."""

from __future__ import annotations

from edislint.resolve.domain.values import (
    Arguments,
    Class,
    Const,
    Instance,
    Item,
    Member,
    Seq,
    Symbol,
    Value,
    is_data,
    text,
)
from edislint.resolve.objects.classes import find_member, inherits, unwrapped
from edislint.resolve.objects.names import own_member
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.typestate.terms.keys import BORN_GLOBAL


def enum_members(machine: Machine, cls: Class) -> list[Member]:
    def collect() -> list[Member]:
        members: list[Member] = []
        for name, positions in machine.project.binders(cls).items():
            if name.startswith("_") or cls.node.members[positions[0]].kind != "other":
                continue
            value = own_member(machine, cls, name)
            if isinstance(value, Symbol) and value.hole.name in ("auto", name):
                by_name = inherits(cls, "StrEnum")
                if "auto(" in cls.node.members[positions[0]].text:
                    value = text(name.lower()) if by_name else Const(len(members) + 1)
            if value is not None and is_data(value):
                value = _allocated(machine, cls, value).get("_value_", value)
                members.append(Member(cls, name, value))
        return members

    return machine.project.once(("members", cls), collect) or []


def constructed_attribute(machine: Machine, member: Member, name: str) -> Value | None:
    """What the enumeration's `__new__` or `__init__` makes of the member's tuple."""
    cls = member.cls

    def collect() -> dict[str, Value]:
        given = own_member(machine, cls, member.name) or member.value
        builder = machine.spawn(cls.module, BORN_GLOBAL, cls.name)
        instance = Instance(cls, builder.new_cells(), builder.hole(), is_built=False)
        instance.cells.values.update(_allocated(machine, cls, given), name=text(member.name))
        instance.cells.values["value"] = member.value
        if (initializer := find_member(builder, cls, "__init__")) is not None:
            builder.call(initializer, _spread(given).after(instance))
        return instance.cells.values

    return (machine.project.once(("constructed", cls, member.name), collect) or {}).get(name)


def _spread(value: Value) -> Arguments:
    is_tuple = isinstance(value, Seq) and value.kind == "tuple"
    return Arguments(value.items if isinstance(value, Seq) and is_tuple else (Item(value),))


def _allocated(machine: Machine, cls: Class, given: Value) -> dict[str, Value]:
    """The parameters that `__new__` stores unchanged, on an object that we cannot see."""
    function = unwrapped(find_member(machine, cls, "__new__"))
    if function is None or function.node is None:
        return {}
    positions = {each.name: at for at, each in enumerate(function.node.parameters[1:])}
    stored = {}
    for statement in function.node.body:
        match statement:
            case tree.Assign((tree.Attribute(_, name),), tree.Name(parameter)):
                if parameter in positions and (value := _spread(given).get(positions[parameter])):
                    stored[name] = value
    return stored
