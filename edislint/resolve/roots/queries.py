"""The analysis of a function, of a module's body, and of code that only a framework calls."""

from __future__ import annotations

import os
from collections.abc import Callable

from edislint.base.conventions import TASK
from edislint.index.codebase import mentions, scope_of
from edislint.index.units import Definition, path_of, short_name
from edislint.queries.codec import to_json
from edislint.queries.engine import Noted, plain_query, query
from edislint.resolve.domain.summary import REACH, Context, Summary
from edislint.resolve.domain.values import (
    Class,
    Client,
    Function,
    Instance,
    Seq,
    Symbol,
    Text,
    Value,
    Wrapped,
)
from edislint.resolve.objects.annotations import annotated
from edislint.resolve.objects.classes import class_of, find_member, own_member, unwrapped
from edislint.resolve.objects.instances import typical_hole
from edislint.resolve.objects.modules import bound_by
from edislint.resolve.roots.callers import Callers
from edislint.resolve.roots.finishing import (
    callers_for,
    entry_program,
    note_wanted_by,
    notes_of,
    resolution_of,
    summary_of,
)
from edislint.resolve.roots.running import MAX_PASSES, run_function
from edislint.resolve.slicing.plan import Goal, plan_for
from edislint.resolve.slicing.steps import steps_of
from edislint.resolve.state.carriers import carries
from edislint.resolve.state.machine import Machine, PastBudgetError, machine_for
from edislint.resolve.state.project import CODEC, Project
from edislint.resolve.summaries.contexts import summary_key
from edislint.resolve.summaries.reduction import commands_in
from edislint.resolve.summaries.stakes import stakes_in
from edislint.syntax import tree
from edislint.syntax.spelling import last_name
from edislint.typestate.terms import program
from edislint.typestate.terms.conditions import Condition, Guard
from edislint.typestate.terms.keys import Hole

_ANYTHING = Symbol(Hole(1, 1, "value", 4))
UNKNOWN = Summary(program=(program.Forget(None),), result=_ANYTHING, is_noteworthy=True)


def _guarded(
    definition: str, unknown: object, work: Callable[[], Noted], *more: tuple[str | int, ...]
) -> Noted:
    """Neither a budget nor a fault of ours costs more than one function. Then `more` is news."""
    news: tuple[str, ...]
    try:
        return work()
    except PastBudgetError:
        news = ("past budget", definition)
    except Exception as error:
        if os.environ.get("EDISLINT_TRACEBACK"):
            raise
        news = ("fault", path_of(definition), f"{type(error).__name__}: {error}")
    return Noted(unknown, [to_json([[news, *more], []])])


@query(CODEC.decode, CODEC.encode)
def summary(project: Project, *arguments: object) -> Noted:
    context = Context(*arguments)  # type: ignore[arg-type]

    def work() -> Noted:
        machine = run_function(project, context)
        is_general = context == Context(context.function, context.receiver)
        general = (
            summary(project, *Context(context.function, context.receiver))
            if context.forms and machine.effects and not machine.is_script
            else None
        )
        found, resolution = summary_of(
            machine, is_general, general.marks if general else frozenset()
        )
        notes = notes_of(machine, resolution, is_general)
        is_noteworthy = bool(notes or found.program or found.queues)
        return Noted(found._replace(is_noteworthy=is_noteworthy), notes)

    # An unknown function may change any key, so no caller may pass over it.
    lead = "lead", context.function, context.receiver, Callers.ALL.value
    return _guarded(context.function, UNKNOWN, work, lead)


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

    return _guarded(name, None, work)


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

    return _guarded(name, None, work)


@plain_query
def nested_method(project: Project, name: str, known: str) -> Noted:
    return _guarded(name, None, lambda: _entered(machine_for(project, name), *CODEC.decode(known)))


def _entered(machine: Machine, callee: Value | None, cls: Class | None, guard: Guard) -> Noted:
    kind = callee.kind if isinstance(callee, Wrapped) else ""
    given: tuple[Value, ...] = ()
    if cls is not None and kind != "staticmethod":
        given = (cls,) if kind == "classmethod" else (Instance(cls, typical_hole(cls)),)
    machine.receiver = cls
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


@plain_query
def carried(project: Project, unit: str) -> list[str]:
    """The names that a statement of a module binds to what leads to Redis."""
    machine = machine_for(project, path_of(unit))
    try:
        bound = bound_by(machine, unit)
        aliases = (name for name, value in bound.items() if isinstance(value, (Symbol, Text, Seq)))
        promised = {
            n: annotated(machine, tree.Name(n), machine.hole(), machine.module) for n in aliases
        }
    except PastBudgetError:
        return []
    return [
        name
        for name, value in bound.items()
        if carries(project, value)
        or isinstance(promised.get(name), Client)
        or (isinstance(value, Text) and value.source)
    ]


@plain_query
def module_body(project: Project, module: str) -> Noted:
    """Definitions and imports are left to be looked up if they are used."""

    def work() -> Noted:
        awakened: dict[int, int] = {}
        for _ in range(MAX_PASSES):
            machine = machine_for(project, module)
            _run_module(machine, awakened)
            if machine.awakened.items() <= awakened.items():
                break
            awakened |= machine.awakened
        nodes = entry_program(machine)
        commands = commands_in(nodes)
        is_judged = commands or project.fact("declares", module)
        resolution = resolution_of(machine, nodes, commands, set(), None) if is_judged else None
        return Noted(None, notes_of(machine, resolution, False))

    return _guarded(module, None, work)


def _run_module(machine: Machine, awakened: dict[int, int]) -> None:
    from edislint.index.places import places_in
    from edislint.resolve.roots.finishing import _note_definitions, _note_unvisited

    project, module = machine.project, machine.module
    for position, member in enumerate(scope_of(project, module).members):
        if member.kind != "other" or machine.left_by is not None:
            for name in member.binds:
                machine.slots.pop(name, None)
            continue
        leads = frozenset(project.leads(member.name))
        known = [name for name in machine.slots if isinstance(name, str) and name.isidentifier()]
        if not leads and not (known and mentions(project, member.name, " ".join(sorted(known)))):
            continue
        unit = machine.unit = project.unit(member.name)
        statements = unit.chunk.statements if unit else ()
        machine.definition = Definition(member.name, statements)
        machine.before = position
        steps = steps_of(statements)
        carriers = {name for name in known if carries(project, machine.slots[name])}
        plan = plan_for(steps, Goal(leads, carriers, set(), None, False, awakened))
        # Later statements may read what this one binds.
        is_simple = len(steps) == 1
        machine.plan = (
            plan._replace(reach={id(steps[0].node): REACH}, is_valued=True) if is_simple else plan
        )
        effects = machine.effects
        machine.execute(statements)
        if is_simple and isinstance(statements[0], tree.Assign) and machine.effects == effects:
            # The very value that functions see, unless it rests on a reply.
            for name, value in bound_by(machine, member.name).items():
                if machine.watched.isdisjoint(steps[0].reads - carriers):
                    machine.write(name, value)
        _note_definitions(machine)
        _note_unvisited(machine)
        machine.defined.clear()
        if machine.effects > effects:
            places_in(project, member.name)
        if unit is not None and getattr(unit.chunk, "is_broken", False):
            machine.note("broken", module)
