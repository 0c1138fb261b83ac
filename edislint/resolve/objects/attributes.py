"""Reading and writing the attributes of the project's objects and classes."""

from __future__ import annotations

import re

from edislint.resolve.data.containers import opened
from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.records import replace
from edislint.resolve.domain.unknowns import derive, named, renamed, with_default
from edislint.resolve.domain.values import (
    NONE,
    Bound,
    Choice,
    Class,
    Client,
    Const,
    Function,
    Instance,
    Map,
    Member,
    Method,
    Option,
    Seq,
    Super,
    Symbol,
    Text,
    Truth,
    Value,
    Wrapped,
    alternatives,
    is_data,
    is_none,
    is_vague,
    literal,
    positional,
    text,
    unknown_client,
)
from edislint.resolve.objects.annotations import annotated
from edislint.resolve.objects.classes import (
    annotation_of,
    extends_client,
    find_member,
    is_enum,
    methods,
    unwrapped,
)
from edislint.resolve.objects.ducks import guessed_subclass
from edislint.resolve.objects.enums import constructed_attribute, enum_members
from edislint.resolve.objects.instances import CLIENT, typical
from edislint.resolve.objects.names import function_of
from edislint.resolve.reading.focus import PROMISING_NAME
from edislint.resolve.redispy import NAMESPACES
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE, TELLING
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import ASSIGNED_ATTRIBUTE, assigned_values, mutates
from edislint.typestate.conditions import among
from edislint.typestate.keys import BORN_GENERIC, BORN_GLOBAL, Lifetime

PROMISED = "<promised>"  # before a name: what the annotation of `self.name: T = None` promises
MAX_ASSIGNERS = 4
_TRIVIAL = re.compile(r"None|True|False|-?\d+|\[\]|\{\}")
_TEXT_OR_OBJECT = re.compile(
    r"""^f?["']|["'] *[%+]|\+ *["']|\.format\(|^(await )?[\w.]*[A-Z]\w*\("""
)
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
        return _unknown_attribute(instance, name) if is_pure and _is_fleeting(value) else value
    if isinstance(member, (Function, Wrapped)) and name not in instance.cells.values:
        return bound_member(machine, member, instance)
    if not instance.is_built and instance.cells.maker == machine.number:
        value = member if not (instance.is_typical and is_none(member)) else None
    else:
        value = _settled(machine, instance, name, member)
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
    settled = machine.project.once(key, lambda: _after_methods(machine, cls, name, value))
    return _unknown_attribute(cls, name) if settled is None else machine.narrow(settled)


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


def _before_writing(machine: Machine, owner: Instance, name: str, member: Value | None) -> Value:
    model = typical(machine, owner.cls) if owner.is_view else owner
    initial = model.cells.values.get(name, member)
    # Settling an attribute may run methods, which is not worth it for one that is only written.
    if (initial is None or isinstance(initial, Const)) and name not in model.settled:
        return _unknown_attribute(owner, name)
    return instance_attribute(machine, owner, name)


def _setter(machine: Machine, cls: Class, name: str) -> Function | None:
    for home in cls.ancestors:
        for position in machine.project.binders(home).get(name, ()):
            chunk = home.node.members[position]
            if chunk.text.lstrip().startswith(f"@{name}.setter"):
                return function_of(machine, chunk, home.module, home)
    return None


def _unknown_attribute(owner: Instance | Class, name: str) -> Symbol:
    hole = owner.hole if isinstance(owner, Instance) else named(owner.name).hole
    return Symbol(derive(hole, f".{name}", name))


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
        return _viewed(instance, _unknown_attribute(typical(machine, cls), name))
    return _unknown_attribute(instance, name)


def _viewed(view: Instance, value: Value) -> Value:
    return renamed(value, lambda hole: hole.birth == BORN_GENERIC, view.hole)


def _settled(machine: Machine, instance: Instance, name: str, member: Value | None) -> Value | None:
    """An attribute as a method finds it, given that other methods may have run before."""
    if instance.is_view and name not in instance.cells.values:
        model = typical(machine, instance.cls)
        if model.is_built and instance.settled.get("<model>") is not model:
            instance.settled = {"<model>": model}
        if name not in instance.settled:
            value = _settled(machine, model, name, member)
            if not model.is_built:
                return value
            instance.settled[name] = None if value is None else _viewed(instance, value)
        return instance.settled[name]
    initial = instance.cells.values.get(name, member)
    if not instance.is_built:
        return initial
    if name not in instance.settled:
        instance.settled[name] = None if is_none(initial) else initial
        instance.settled[name] = _after_methods(machine, instance, name, initial)
    return instance.settled[name]


def _after_methods(
    machine: Machine, owner: Instance | Class, name: str, initial: Value | None
) -> Value | None:
    if initial is not None and not is_data(initial):
        return initial
    cls = owner.cls if isinstance(owner, Instance) else owner
    done = {"__init_subclass__", *(owner.built_by if isinstance(owner, Instance) else ["__init__"])}
    mentions = _mentions(machine, cls, name)
    later = [(home, chunk) for home, chunk in mentions if chunk.binds.isdisjoint(done)]
    assigners = [(home, chunk) for home, chunk in later if assigned_values(chunk.text, name)]
    unknown = _unknown_attribute(owner, name)
    if any("__set_name__" in chunk.binds for _, chunk in assigners):
        unknown.hole.kind = "descriptor"
        return unknown
    birth = BORN_GENERIC if isinstance(owner, Instance) and owner.is_typical else BORN_GLOBAL
    builder = machine.spawn(cls.module, birth, cls.name)
    if isinstance(initial, (Seq, Map)):
        changes = assigners or any(mutates(chunk.text, name) for _, chunk in later)
        return opened(builder, initial, name) if changes else initial
    if (isinstance(initial, (Const, Member)) and not is_none(initial)) or literal(
        initial
    ) is not None:
        is_state = isinstance(owner, Instance) and name in owner.cells.values
        outside = is_state and name in machine.project.focus.set_from_outside
        return with_default(unknown, initial) if assigners or outside else initial
    if initial is not None and not is_none(initial):
        # What the constructor was given counts for more than a reset or a reconnection does.
        return initial
    if assigners and isinstance(owner, Instance) and not owner.is_typical:
        later_value = _settled(machine, typical(machine, cls), name, None)
        return unknown if later_value is None else _viewed(owner, later_value)
    assigned = [_assigned_by(builder, owner, name, *each) for each in assigners[:MAX_ASSIGNERS]]
    found = [each for each in assigned if each is not None and _is_telling(each)]
    if found:
        absent = among(derive(unknown.hole, "given"), (None,))
        present = Option(absent.when_false, builder.any_of(found, derive(unknown.hole, "setter")))
        return builder.choose([Option(absent.when_true, NONE), present])
    if (promised := _promised(builder, owner, name, unknown)) is not None:
        return promised
    return unknown if assigners or initial is not None else None


def _is_telling(value: Value) -> bool:
    return any(isinstance(each, Text) or not is_data(each) for each in alternatives(value))


def _mentions(machine: Machine, cls: Class, name: str) -> list[tuple[Class, tree.Chunk]]:
    spelled = f".{name}"
    return [(home, chunk) for home, chunk in methods(cls) if spelled in chunk.text]


def _is_worth_running(machine: Machine, name: str, method: str) -> bool:
    """Flags, counters and timestamps are not worth running a method for."""
    focus = machine.project.focus
    for given in assigned_values(method, name):
        if not _TRIVIAL.fullmatch(given) and (
            focus.is_small
            or PROMISING_NAME.search(name)
            or _TEXT_OR_OBJECT.search(given)
            or focus.has_client(given)
            or not focus.words(given).isdisjoint(TELLING | focus.hot)
        ):
            return True
    return False


def _assigned_by(
    machine: Machine, owner: Instance | Class, name: str, home: Class, chunk: tree.Chunk
) -> Value | None:
    if not _is_worth_running(machine, name, chunk.text):
        return None
    cls = owner.cls if isinstance(owner, Instance) else owner
    on_class = "classmethod" in chunk.text.partition("def ")[0] or "__new__" in chunk.binds
    if isinstance(owner, Class) and not on_class:
        return None
    receiver = cls if on_class else owner

    def run() -> dict[str, Value]:
        inner = machine.spawn(home.module, machine.birth or BORN_GLOBAL, machine.context)
        for attribute in ASSIGNED_ATTRIBUTE.findall(chunk.text):
            if is_vague(receiver.cells.values.get(attribute, NONE)):
                inner.seed(receiver.cells, attribute, _unknown_attribute(owner, attribute))
        inner.entry = function_of(machine, chunk, home.module, home)
        inner.enter(inner.entry, receiver)
        return inner.all_rebound(receiver.cells)

    value = (machine.project.once(("assigned", receiver, chunk), run) or {}).get(name)
    if isinstance(value, Choice):
        return machine.choose([each for each in value.options if not is_vague(each.value)])
    return value


def _promised(
    machine: Machine, owner: Instance | Class, name: str, unknown: Symbol
) -> Value | None:
    if isinstance(owner, Instance) and (noted := owner.cells.values.get(PROMISED + name)):
        return noted
    found = annotation_of(machine, owner.cls if isinstance(owner, Instance) else owner, name)
    if found is None:
        return None
    return annotated(machine, found[1], unknown.hole, found[0].module, found[0].scope)
