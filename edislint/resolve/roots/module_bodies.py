"""The statements at a module's top level."""

from __future__ import annotations

from edislint.index.codebase import mentions, scope_of
from edislint.index.places import places_in
from edislint.index.units import Definition, is_member, path_of
from edislint.queries.engine import Noted, plain_query
from edislint.resolve.domain.summary import REACH
from edislint.resolve.domain.values import (
    Client,
    Seq,
    Symbol,
    Text,
    Value,
)
from edislint.resolve.objects.annotations import annotated
from edislint.resolve.objects.classes import member_values
from edislint.resolve.objects.modules import bound_by, global_machine
from edislint.resolve.roots.finishing import entry_program, resolution_of
from edislint.resolve.roots.functions import guarded
from edislint.resolve.roots.notes import note_definitions, note_unvisited, notes_of
from edislint.resolve.roots.running import MAX_PASSES
from edislint.resolve.slicing.plan import Goal, plan_for
from edislint.resolve.slicing.steps import steps_of
from edislint.resolve.state.carriers import carries
from edislint.resolve.state.machine import Machine, PastBudgetError, machine_for
from edislint.resolve.state.project import Project
from edislint.resolve.summaries.reduction import commands_in
from edislint.syntax import tree
from edislint.syntax.spelling import last_name


@plain_query
def carried(project: Project, unit: str) -> list[str]:
    """The names that a statement of a module or a class binds to what leads to Redis."""
    try:
        found = _in_a_class(project, unit) if is_member(unit) else _in_a_module(project, unit)
    except PastBudgetError:
        return []
    leading = (
        name
        for name, value in found
        if carries(project, value) or (isinstance(value, Text) and value.source)
    )
    return list(dict.fromkeys(leading))


def _in_a_module(project: Project, unit: str) -> list[tuple[str, Value]]:
    machine = machine_for(project, path_of(unit))
    bound = list(bound_by(machine, unit).items())
    aliases = (name for name, value in bound if isinstance(value, (Symbol, Text, Seq)))
    promised = (
        (n, annotated(machine, tree.Name(n), machine.hole(), machine.module)) for n in aliases
    )
    return [*bound, *((name, value) for name, value in promised if isinstance(value, Client))]


def _in_a_class(project: Project, unit: str) -> list[tuple[str, Value]]:
    machine = global_machine(project, unit)
    promised = [
        (last_name(node.targets[0]), annotated(machine, annotation, machine.hole(), machine.module))
        for node in machine.definition.statements
        if type(node) is tree.Assign and (annotation := node.annotation)
    ]
    return [*promised, *(member_values(project, unit) or ())]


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

    return guarded(module, None, work)


def _run_module(machine: Machine, awakened: dict[int, int]) -> None:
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
        note_definitions(machine)
        note_unvisited(machine)
        machine.defined.clear()
        if machine.effects > effects:
            places_in(project, member.name)
        if unit is not None and getattr(unit.chunk, "is_broken", False):
            machine.note("broken", module)
