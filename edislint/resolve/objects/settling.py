"""What an attribute holds when a method starts, given that others may have run before."""

from __future__ import annotations

import re

from edislint.resolve.data.containers import opened
from edislint.resolve.domain.unknowns import derive, named, renamed, with_default
from edislint.resolve.domain.values import (
    NONE,
    Choice,
    Class,
    Const,
    Instance,
    Map,
    Member,
    Option,
    Seq,
    Symbol,
    Text,
    Value,
    alternatives,
    is_data,
    is_none,
    is_vague,
    literal,
)
from edislint.resolve.objects.annotations import annotated
from edislint.resolve.objects.classes import (
    annotation_of,
    methods,
)
from edislint.resolve.objects.instances import typical
from edislint.resolve.objects.names import function_of
from edislint.resolve.reading.focus import PROMISING_NAME
from edislint.resolve.redispy.vocabulary import TELLING
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import ASSIGNED_ATTRIBUTE, assigned_values, mutates
from edislint.typestate.terms.conditions import among
from edislint.typestate.terms.keys import BORN_GENERIC, BORN_GLOBAL

PROMISED = "<promised>"  # before a name: what the annotation of `self.name: T = None` promises
MAX_ASSIGNERS = 4
_TRIVIAL = re.compile(r"None|True|False|-?\d+|\[\]|\{\}")
_TEXT_OR_OBJECT = re.compile(
    r"""^f?["']|["'] *[%+]|\+ *["']|\.format\(|^(await )?[\w.]*[A-Z]\w*\("""
)


def unknown_attribute(owner: Instance | Class, name: str) -> Symbol:
    hole = owner.hole if isinstance(owner, Instance) else named(owner.name).hole
    return Symbol(derive(hole, f".{name}", name))


def viewed(view: Instance, value: Value) -> Value:
    return renamed(value, lambda hole: hole.birth == BORN_GENERIC, view.hole)


def settled_attribute(
    machine: Machine, instance: Instance, name: str, member: Value | None
) -> Value | None:
    """An attribute as a method finds it, given that other methods may have run before."""
    if instance.is_view and name not in instance.cells.values:
        model = typical(machine, instance.cls)
        if model.is_built and instance.settled.get("<model>") is not model:
            instance.settled = {"<model>": model}
        if name not in instance.settled:
            value = settled_attribute(machine, model, name, member)
            if not model.is_built:
                return value
            instance.settled[name] = None if value is None else viewed(instance, value)
        return instance.settled[name]
    initial = instance.cells.values.get(name, member)
    if not instance.is_built:
        return initial
    if name not in instance.settled:
        instance.settled[name] = None if is_none(initial) else initial
        instance.settled[name] = after_methods(machine, instance, name, initial)
    return instance.settled[name]


def after_methods(
    machine: Machine, owner: Instance | Class, name: str, initial: Value | None
) -> Value | None:
    if initial is not None and not is_data(initial):
        return initial
    cls = owner.cls if isinstance(owner, Instance) else owner
    done = {"__init_subclass__", *(owner.built_by if isinstance(owner, Instance) else ["__init__"])}
    mentions = _mentions(machine, cls, name)
    later = [(home, chunk) for home, chunk in mentions if chunk.binds.isdisjoint(done)]
    assigners = [(home, chunk) for home, chunk in later if assigned_values(chunk.text, name)]
    unknown = unknown_attribute(owner, name)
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
        later_value = settled_attribute(machine, typical(machine, cls), name, None)
        return unknown if later_value is None else viewed(owner, later_value)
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
                inner.seed(receiver.cells, attribute, unknown_attribute(owner, attribute))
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
