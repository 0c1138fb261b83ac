"""Reading and writing the attributes of the project's objects and classes."""

from __future__ import annotations

import re

from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.records import replace
from edislint.resolve.domain.unknowns import derive
from edislint.resolve.domain.values import (
    Bound,
    Choice,
    Class,
    Client,
    Const,
    Function,
    Instance,
    Member,
    Method,
    Option,
    Super,
    Symbol,
    Truth,
    Value,
    Wrapped,
    alternatives,
    is_data,
    is_none,
    positional,
    text,
    unknown_client,
)
from edislint.resolve.objects.classes import (
    extends_client,
    find_member,
    is_enum,
    unwrapped,
)
from edislint.resolve.objects.ducks import guessed_subclass
from edislint.resolve.objects.enums import constructed_attribute, enum_members
from edislint.resolve.objects.instances import CLIENT, typical
from edislint.resolve.objects.names import function_of
from edislint.resolve.objects.settling import (
    after_methods,
    settled_attribute,
    unknown_attribute,
    viewed,
)
from edislint.resolve.redispy import NAMESPACES
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.keys import Lifetime

_PROPERTIES = ("property", "cached_property")


def instance_attribute(machine: Machine, instance: Instance, name: str) -> Value:
    if name == "__class__":
        return instance.cls
    machine.trace.looked_up.add(name)
    value = machine.rebound(instance.cells, name)
    if value is not None:
        return machine.narrow(value)
    member = find_member(machine, instance.cls, name)
    if isinstance(member, Wrapped) and member.kind in _PROPERTIES:
        effects = machine.trace.effects
        value = bound_member(machine, member, instance)
        is_pure = machine.trace.effects == effects or member.kind == "cached_property"
        # However it is computed, it is one setting: two reads of it agree.
        return unknown_attribute(instance, name) if is_pure and _is_fleeting(value) else value
    if isinstance(member, (Function, Wrapped)) and name not in instance.cells.values:
        return bound_member(machine, member, instance)
    if not instance.is_built and instance.cells.maker == machine.number:
        value = member if not (instance.is_typical and is_none(member)) else None
    else:
        value = settled_attribute(machine, instance, name, member)
    if value is None:
        return _missing(machine, instance, name)
    if isinstance(value, Instance) and value is member:
        getter = find_member(machine, value.cls, "__get__")
        if getter is not None:
            return machine.call(getter, positional(value, instance, instance.cls))
    return machine.narrow(value)


def _is_fleeting(value: Value) -> bool:
    """Whether it is a plain unknown that each evaluation would make anew."""
    options = value.options if isinstance(value, Choice) else (Option((), value),)
    unknowns = [fact.subject for option in options for fact in option.guard]
    for _, each in options:
        if isinstance(each, Truth):
            unknowns += [fact.subject for fact in each.condition.when_true]
        elif isinstance(each, Symbol) and each == Symbol(each.hole, default=each.default):
            unknowns.append(each.hole)
        elif not isinstance(each, Const):
            return False
    return any(hole.lifetime is Lifetime.LOCAL for hole in unknowns)


def bound_member(machine: Machine, member: Value, receiver: Value) -> Value:
    if isinstance(member, Wrapped) and member.kind not in ("contextmanager", "dispatcher"):
        cls = receiver.cls if isinstance(receiver, (Instance, Member)) else receiver
        if member.kind == "classmethod":
            inner = member.function
            if isinstance(inner, Wrapped) and inner.kind in _PROPERTIES:
                return machine.call(inner.function, positional(cls))
            return Bound(inner, positional(cls))
        if member.kind == "partialmethod" and isinstance(given := member.function, Bound):
            return Bound(given.function, given.arguments.after(receiver))
        if member.kind in _PROPERTIES and not isinstance(receiver, Class):
            return machine.call(member.function, positional(receiver))
        return member.function
    if isinstance(member, (Function, Wrapped)) and not isinstance(receiver, Class):
        return Bound(member, positional(receiver))
    return member


def class_attribute(machine: Machine, cls: Class, name: str) -> Value:
    machine.trace.looked_up.add(name)
    if name in ("__name__", "__qualname__"):
        machine.trace.looked_up.add("__class__")
        return text(cls.node.name)
    if is_enum(cls):
        for member in enum_members(machine, cls):
            if member.name == name:
                return member
    value = find_member(machine, cls, name)
    if value is None and extends_client(cls) and name in ("from_url", "from_pool"):
        return Method(cls, name)
    if value is not None and not is_data(value):
        return machine.narrow(bound_member(machine, value, cls))
    if value is not None and any(machine.rebound(each.cells, name) for each in cls.ancestors):
        return machine.narrow(value)
    key = ("class attribute", cls, name, id(value))  # `__init_subclass__` sees an earlier value
    settled = machine.project.once(key, lambda: after_methods(machine, cls, name, value))
    return unknown_attribute(cls, name) if settled is None else machine.narrow(settled)


def member_attribute(machine: Machine, member: Member, name: str) -> Value:
    if name in ("value", "_value_"):
        return as_filler(member.value)
    if name in ("name", "_name_"):
        return text(member.name)
    found = find_member(machine, member.cls, name)
    if found is None:
        own = constructed_attribute(machine, member, name)
        return machine.attribute(member.value, name) if own is None else as_filler(own)
    return bound_member(machine, found, member)


def super_attribute(machine: Machine, proxy: Super, name: str) -> Value:
    receiver = proxy.receiver
    cls = receiver.cls if isinstance(receiver, Instance) else receiver
    if not isinstance(cls, Class):
        return machine.unknown()
    found = find_member(machine, cls, name, proxy.after)
    if found is not None:
        return bound_member(machine, found, receiver)
    if name in ("__init__", "__new__") or (isinstance(receiver, Class) and extends_client(cls)):
        return Method(receiver, name)
    if isinstance(receiver, Instance) and extends_client(cls):
        return machine.attribute(inner_client(machine, receiver), name)
    return machine.unknown(name)


def inner_client(machine: Machine, instance: Instance) -> Value:
    hole = derive(instance.hole, CLIENT)
    client = machine.read(instance.cells, CLIENT) or unknown_client(hole)
    override = unwrapped(find_member(machine, instance.cls, "execute_command"))
    if isinstance(client, Client) and override and re.search("prefix|namespace", override.text):
        return replace(client, prefix=derive(instance.hole, "prefix", "prefix"))
    return client


def set_attribute(machine: Machine, owner: Value, name: str, value: Value) -> None:
    if isinstance(owner, Instance):
        member = find_member(machine, owner.cls, name)
        if isinstance(member, Wrapped) and member.kind == "property":
            setter = _setter(machine, owner.cls, name)
            if setter is not None:
                machine.call(setter, positional(owner, value))
            return
        if isinstance(member, Instance) and (setter := _storing_setter(machine, member)):
            machine.call(setter, positional(member, owner, value))
            return
        if owner.is_built and is_data(value) and machine.rebound(owner.cells, name) is None:
            machine.seed(owner.cells, name, _before_writing(machine, owner, name, member))
        elif member is not None and is_data(member):
            machine.seed(owner.cells, name, member)
        machine.write(owner.cells, name, value)
    elif isinstance(owner, Class):
        if is_data(value):
            machine.seed(owner.cells, name, class_attribute(machine, owner, name))
        machine.write(owner.cells, name, value)
    elif isinstance(owner, Symbol) and any(isinstance(v, Client) for v in alternatives(value)):
        machine.project.clients.add_place((owner.hole.name, name))


def _storing_setter(machine: Machine, descriptor: Instance) -> Function | None:
    """Its `__set__`, if that may send commands. Most only keep the value on the instance."""
    setter = unwrapped(find_member(machine, descriptor.cls, "__set__"))
    if setter is None or "__dict__" in setter.text or "setattr" in setter.text:
        return None
    words = machine.project.focus.words(setter.text)
    return None if COMMAND_LIKE.isdisjoint(words) else setter


def _before_writing(machine: Machine, owner: Instance, name: str, member: Value | None) -> Value:
    model = typical(machine, owner.cls) if owner.is_view else owner
    initial = model.cells.values.get(name, member)
    # Settling an attribute may run methods, which is not worth it for one that is only written.
    if (initial is None or isinstance(initial, Const)) and name not in model.settled:
        return unknown_attribute(owner, name)
    return instance_attribute(machine, owner, name)


def _setter(machine: Machine, cls: Class, name: str) -> Function | None:
    for home in cls.ancestors:
        for position in machine.project.binders(home).get(name, ()):
            chunk = home.node.members[position]
            if chunk.text.lstrip().startswith(f"@{name}.setter"):
                return function_of(machine, chunk, home.module, home)
    return None


def _missing(machine: Machine, instance: Instance, name: str) -> Value:
    cls = instance.cls
    if extends_client(cls) and (name in COMMAND_LIKE or name in NAMESPACES or name == "execute"):
        return machine.attribute(inner_client(machine, instance), name)
    fallback = None if name.startswith("_") else find_member(machine, cls, "__getattr__")
    if fallback is not None and machine.frame.function is not fallback:
        return machine.call(fallback, positional(instance, text(name)))
    if closer := guessed_subclass(machine, instance, name):
        return machine.attribute(closer, name)
    if instance.is_view:
        return viewed(instance, unknown_attribute(typical(machine, cls), name))
    return unknown_attribute(instance, name)
