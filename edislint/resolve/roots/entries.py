"""Code that only a framework calls: decorated functions, and what a factory defines."""

from __future__ import annotations

from edislint.base.conventions import TASK
from edislint.index.codebase import scope_of
from edislint.index.units import short_name
from edislint.queries.engine import Noted, plain_query
from edislint.resolve.domain.summary import SHALLOW, Context
from edislint.resolve.domain.values import (
    Class,
    Function,
    Instance,
    Value,
    Wrapped,
)
from edislint.resolve.objects.classes import class_of, find_member, own_member, unwrapped
from edislint.resolve.objects.instances import typical_hole
from edislint.resolve.objects.modules import bound_by
from edislint.resolve.roots.finishing import entry_program, resolution_of
from edislint.resolve.roots.following import callers_for, note_wanted_by
from edislint.resolve.roots.functions import guarded, summary
from edislint.resolve.roots.notes import notes_of
from edislint.resolve.state.machine import Machine, machine_for
from edislint.resolve.state.project import CODEC, Project
from edislint.resolve.summaries.contexts import summary_key
from edislint.resolve.summaries.reduction import commands_in
from edislint.resolve.summaries.stakes import stakes_in
from edislint.syntax import tree
from edislint.syntax.spelling import last_name
from edislint.typestate.terms import program
from edislint.typestate.terms.conditions import Condition, Guard


@plain_query
def decorated_entry(project: Project, name: str, receiver: str) -> Noted:
    """A decorated function as anyone might call it, through its wrappers."""

    def work() -> Noted:
        machine = machine_for(project, name)
        cls = class_of(project, receiver) if receiver else None
        home, title = machine.definition.home, short_name(name)
        decorators = machine.definition.function.decorators if machine.definition.function else ()
        is_static = any(last_name(each) == "staticmethod" for each in decorators)
        own = Context(name, "" if is_static else receiver)
        machine.note("root", *summary_key(own))
        if not _may_be_changed(machine, decorators, own):
            return Noted(None, notes_of(machine, None, False))
        if machine.definition.function and not home:
            machine.decorate(Function(name), machine.definition.function)  # it may register it
        value = own_member(machine, home, title) if home else bound_by(machine, name).get(title)
        inner = unwrapped(value)
        if value is not None and (inner is None or inner.scope is not None):
            machine.note("wrapped", name, receiver)
            return _entered(machine, value, None if is_static else cls, ())
        return Noted(None, notes_of(machine, None, False))

    return guarded(name, None, work)


def _may_be_changed(machine: Machine, decorators: tuple[tree.Expr, ...], own: Context) -> bool:
    """Whether its wrappers may send commands, hand it a client, or take part in its own."""
    project = machine.project
    urgent = project.fact("urgent", own.function)
    if any(TASK.fits(last_name(each)) for each in decorators if isinstance(each, tree.Call)):
        return True
    if any(last_name(each) in urgent or f".{last_name(each)}" in urgent for each in decorators):
        return True
    found = summary(project, *own)
    return found is None or any(stake.is_pressing for stake in found.stakes)


@plain_query
def nested_entry(project: Project, name: str, known: str) -> Noted:
    """What a function has defined, with the variables and the settings it was defined under."""

    def work() -> Noted:
        machine = machine_for(project, name)
        value, guard = CODEC.decode(known)
        if not isinstance(value, Class):
            return _entered(machine, value, None, guard)
        methods = (
            each for each in scope_of(project, name).members if each.kind in ("def", "decorated")
        )
        for method in methods:
            member = find_member(machine, value, short_name(method.name))
            machine.note("nested method", method.name, CODEC.encode((member, value, guard)))
        return Noted(None, notes_of(machine, None, False))

    return guarded(name, None, work)


@plain_query
def nested_method(project: Project, name: str, known: str) -> Noted:
    return guarded(name, None, lambda: _entered(machine_for(project, name), *CODEC.decode(known)))


def _entered(machine: Machine, callee: Value | None, cls: Class | None, guard: Guard) -> Noted:
    kind = callee.kind if isinstance(callee, Wrapped) else ""
    given: tuple[Value, ...] = ()
    if cls is not None and kind != "staticmethod":
        given = (cls,) if kind == "classmethod" else (Instance(cls, typical_hole(cls)),)
    machine.receiver, machine.reach = cls, SHALLOW
    machine.assume(guard)
    result = machine.enter(callee, *given) if callee is not None else None
    nodes = entry_program(machine)
    commands = commands_in(nodes)
    if commands and guard:
        nodes = (program.Branch(Condition(guard, ()), nodes, (program.Raise(),)),)
    note_wanted_by(machine, commands)
    stakes = stakes_in(machine, commands, set())[0].values()
    if (callers := callers_for(machine, stakes, result)) is not None:
        machine.note("lead", machine.definition.name, cls.name if cls else "", callers.value)
    resolution = resolution_of(machine, nodes, commands, set(), result) if commands else None
    return Noted(None, notes_of(machine, resolution, False))
