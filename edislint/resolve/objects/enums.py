"""The members of enumerations, and the attributes that their constructors give them."""

from __future__ import annotations

from edislint.index.codebase import scope_of
from edislint.queries.engine import query
from edislint.resolve.domain.values import (
    Arguments,
    Class,
    Const,
    Fields,
    Instance,
    Item,
    Member,
    Seq,
    Symbol,
    Value,
    is_data,
    text,
)
from edislint.resolve.objects.classes import class_of, find_member, inherits, own_member, unwrapped
from edislint.resolve.objects.modules import global_machine
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.project import CODEC, Project
from edislint.resolve.summaries.escaping import Escape
from edislint.syntax import tree

AUTOMATIC = "auto"  # the kind of the hole that `enum.auto()` gives


def enum_members(machine: Machine, cls: Class) -> tuple[Member, ...]:
    return members_of_enum(machine.project, cls.name) or ()


@query(CODEC.decode, CODEC.encode)
def members_of_enum(project: Project, name: str) -> tuple[Member, ...]:
    machine, cls = global_machine(project, name), class_of(project, name)
    members: list[Member] = []
    for each in scope_of(project, name).members:
        for title in each.binds if cls and each.kind == "other" else ():
            value = None if title.startswith("_") else own_member(machine, name, title)
            if cls and isinstance(value, Symbol) and value.hole.kind == AUTOMATIC:
                value = text(title.lower()) if inherits(cls, "StrEnum") else Const(len(members) + 1)
            if cls and value is not None and is_data(value):
                members.append(
                    Member(cls, title, _allocated(machine, cls, value).get("_value_", value))
                )
    return tuple(members)


@query(CODEC.decode, CODEC.encode)
def constructed_attributes(project: Project, name: str, title: str) -> Fields:
    """What the enumeration's `__new__` or `__init__` makes of the member's tuple."""
    machine, cls = global_machine(project, name, title), class_of(project, name)
    member = next(
        (each for each in members_of_enum(project, name) or () if each.name == title), None
    )
    if cls is None or member is None:
        return ()
    given = own_member(machine, name, title) or member.value
    fields = _allocated(machine, cls, given) | {"name": text(title), "value": member.value}
    instance = Instance(cls, machine.hole(), "new", tuple(fields.items()))
    if (initializer := find_member(machine, cls, "__init__")) is not None:
        machine.call(initializer, _spread(given).after(instance))
    built = Escape(machine).value(instance)
    return built.fields if isinstance(built, Instance) else ()


def _spread(value: Value) -> Arguments:
    is_tuple = isinstance(value, Seq) and value.kind == "tuple"
    return Arguments(value.items if isinstance(value, Seq) and is_tuple else (Item(value),))


def _allocated(machine: Machine, cls: Class, given: Value) -> dict[str, Value]:
    """The parameters that `__new__` stores unchanged, on an object that we cannot see."""
    function = unwrapped(find_member(machine, cls, "__new__"))
    definition = machine.project.definition(function.name) if function else None
    node = definition.function if definition else None
    if node is None:
        return {}
    positions = {each.name: at for at, each in enumerate(node.parameters[1:])}
    stored = {}
    for statement in node.body:
        match statement:
            case tree.Assign((tree.Attribute(_, name),), tree.Name(parameter)):
                if parameter in positions and (value := _spread(given).get(positions[parameter])):
                    stored[name] = value
    return stored
