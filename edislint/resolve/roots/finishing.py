"""What an evaluation comes to: a summary for callers, and notes for the project as a whole."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from edislint.base.location import Span
from edislint.base.records import replace
from edislint.index.places import places_in
from edislint.queries.codec import to_json
from edislint.resolve.domain.summary import BUILT, CLOSURE, Demand, Input, Queue, Stake, Summary
from edislint.resolve.domain.values import (
    NONE,
    Class,
    Function,
    Queued,
    Seq,
    Symbol,
    Text,
    Value,
    alternatives,
)
from edislint.resolve.objects.annotations import refined
from edislint.resolve.redispy import DISTINCTIVE
from edislint.resolve.roots.callers import Callers
from edislint.resolve.sending.stores import note_wanted
from edislint.resolve.state import pipelines
from edislint.resolve.state.carriers import carries
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.paths import RAISED
from edislint.resolve.state.project import CODEC
from edislint.resolve.summaries import reduction
from edislint.resolve.summaries.escaping import Detachment, Escape
from edislint.resolve.summaries.stakes import (
    decisive_inputs,
    hopeful_inputs,
    mark_of,
    stakes_in,
    used_inputs,
    varies_by_caller,
)
from edislint.resolve.summaries.trimming import is_of_use, trimmed
from edislint.syntax import tree
from edislint.syntax.spelling import dotted, is_stub, last_name
from edislint.typestate.commands import key_arguments
from edislint.typestate.flow.fallbacks import with_fallbacks_expected
from edislint.typestate.terms import program
from edislint.typestate.terms.keys import has_fixed_text, holes
from edislint.typestate.terms.program import Command, Program
from edislint.typestate.usage.kinship import family_of
from edislint.typestate.usage.triage import Interest, is_given

MAX_TICKS = 10_000_000
STEPS_PER_COST = 25


class Resolution(NamedTuple):
    """A Redis program, for the type checker."""

    program: Program
    commands: list[Command]
    left_to_callers: set[Command]  # whose uses enter the table as its callers make them
    definition: str
    function: tree.Function | None
    receiver: Class | None
    place: Span | None
    result: Value | None


def summary_of(
    machine: Machine, is_general: bool, known: frozenset[int]
) -> tuple[Summary, Resolution | None]:
    """In a context of its own, only the uses that stop here are for the project's table."""
    escape, function = Escape(machine), machine.function
    result = _result(machine, escape)
    writes = escape.writes() if machine.writes_at_yield is None else machine.writes_at_yield
    own, left = _queues(machine, escape)
    nodes = (*_dead_checks(machine), *own, *_sent(machine))
    whole = (*(program.Detached(queue.commands.nodes) for queue in left), *nodes)
    commands = reduction.commands_in(whole)
    stakes, unsettling = stakes_in(
        machine, commands, escape.replies, known if machine.forms else None
    )
    dropped = {each.reply.identity: each in unsettling for each in commands if each not in stakes}
    queues = tuple(
        each._replace(commands=Queued(reduction.reduced(each.commands.nodes, dropped)))
        for each in left
    )
    kept = reduction.reduced(nodes, dropped)
    note_wanted_by(machine, commands)
    if is_general and function is not None and not machine.is_script:
        _note_interest(machine, commands, stakes.values(), result)
    in_view = (*kept, *(node for each in queues for node in each.commands.nodes))
    machine.inspect(*map(Symbol, machine.blurred))
    decisive = decisive_inputs(machine, in_view, stakes, escape.holes)
    has_text = any(map(is_of_use, (result or NONE, *(each.value for each in writes))))
    hopeful = hopeful_inputs(machine)
    used = hopeful | decisive | used_inputs(machine, in_view, escape.holes, has_text)
    summary = Summary(
        tuple(
            Input(
                *each[:-3],
                machine.demands.get(path, Demand.PASSED),
                path in decisive,
                path in hopeful,
            )
            for path, each in machine.inputs.items()
            if path in used
        ),
        kept,
        tuple(stakes.values()),
        result,
        tuple(writes),
        queues,
        frozenset(machine.relayed),
        frozenset(machine.consulted),
        _passed_over(machine),
        frozenset(mark_of(machine, each) for each in commands if is_general and machine.inputs),
        1 << machine.clock.bit_length(),
        1
        << (
            (machine.steps + len(machine.plan.steps if machine.plan else ())) // STEPS_PER_COST
            + machine.cost
        ).bit_length(),
        machine.is_whole and (machine.plan is None or machine.plan.is_whole),
        machine.is_reflective,
        machine.rests_on_a_cut(escape.holes),
    )
    if summary.ticks > MAX_TICKS:
        summary = Summary(
            program=(program.Forget(None),) * bool(commands), result=machine.unknown()
        )
        stakes = {}
    if machine.is_script or not (is_general or machine.forms):
        return summary, None
    left_to_callers = _in_transit(machine, whole, commands)
    if not is_general:
        left_to_callers |= {c for c in commands if c in stakes or mark_of(machine, c) in known}
    if len(left_to_callers) < len(commands) or (
        _declares(whole) if is_general else any(dropped.values())
    ):
        return summary, resolution_of(machine, whole, commands, left_to_callers, result)
    return summary, None


def _passed_over(machine: Machine) -> frozenset[str]:
    """The parameters and captured variables that it reads only where it has not looked."""
    if machine.plan is None or machine.function is None:
        return frozenset()
    skipped = (step for at, step in machine.plan.steps.items() if at not in machine.plan.reach)
    names = set().union(*(step.reads for step in skipped if step.calls or step.writes))
    names -= machine.watched
    own = names.intersection(each.name for each in machine.function.parameters)
    outer = names - machine.function.local_names if machine.definition.enclosing else ()
    return frozenset({*own, *(f"{CLOSURE}.{name}" for name in outer)})


def _in_transit(machine: Machine, nodes: Program, commands: list[Command]) -> set[Command]:
    """Its callees' commands, to which neither it nor any caller so far has added anything."""
    if not machine.in_transit:
        return set()
    readers = (
        n for n in program.nodes_in(nodes) if isinstance(n, (program.Decode, program.DeadTypeCheck))
    )
    idle = machine.in_transit - {each.command.reply.identity for each in readers}
    return {each for each in commands if each.reply.identity in idle}


def _note_interest(
    machine: Machine, commands: list[Command], stakes: Collection[Stake], result: Value | None
) -> None:
    """Whether its callers, and the subclasses that inherit it, are worth analysing."""
    name, receiver = machine.definition.name, machine.receiver
    openings = (each for each in machine.openings if is_given(each))
    is_open = any(
        varies_by_caller(machine, each) for each in openings
    ) and not machine.project.sources.is_test(machine.module)
    callers = callers_for(machine, stakes, result)
    callers = Callers.HOLDERS if is_open and callers is not Callers.CLIENTS else callers
    if callers is not None and (
        callers <= Callers.ALL or not machine.project.sources.is_test(machine.module)
    ):
        machine.note("lead", name, receiver.name if receiver else "", callers.value)
    if receiver is not None and receiver.name == machine.definition.home:
        machine.note("heirs", name, " ".join(_changed_by_heirs(machine, commands)))


def _changed_by_heirs(machine: Machine, commands: list[Command]) -> list[str]:
    """The members that a subclass has to redefine to change its commands."""
    if any(news[0] == "wanted" for news in machine.news):
        return sorted({BUILT, *machine.consulted})
    if not commands:
        urgent = machine.project.fact("urgent", machine.definition.name)
        return sorted(
            name for name in machine.consulted if f".{name}" in urgent or machine.openings
        )
    keys = (key.text for each in commands for key in key_arguments(each.name, each.arguments))
    spelled = " ".join(part for key in keys for part in key if isinstance(part, str))
    held = (
        v for each in machine.inputs.values() if each.parent for v in alternatives(each.assumed)
    )
    texts = (part for each in held if isinstance(each, Text) for part in each.parts)
    is_built = any(isinstance(part, str) and part in spelled for part in texts)
    return sorted(machine.consulted | {BUILT} if is_built else machine.consulted)


def callers_for(
    machine: Machine, stakes: Collection[Stake], result: Value | None
) -> Callers | None:
    if result is not None and _hands_out_a_carrier(machine, result):
        return Callers.CLIENTS
    if any(each.is_wrapped for each in stakes):
        return Callers.HOLDERS
    if any(each.is_pressing and each.is_contested for each in stakes):
        return Callers.ALL
    if any(each.values or each.parts or each.is_open for each in stakes):
        return Callers.NOT_TESTS
    if any(each.is_pressing for each in stakes):
        return Callers.PAIRS
    return Callers.DECODERS if stakes else None


def entry_program(machine: Machine) -> Program:
    """That of an evaluation which nothing calls."""
    own, left = _queues(machine, Escape(machine))
    rest = (program.Detached(queue.commands.nodes) for queue in left)
    return (*_dead_checks(machine), *own, *rest, *_sent(machine))


def resolution_of(
    machine: Machine,
    nodes: Program,
    commands: list[Command],
    passed_on: set[Command],
    result: Value | None,
) -> Resolution:
    function = machine.definition.function
    place = machine.place(function.span) if function else None
    name = machine.definition.name
    return Resolution(nodes, commands, passed_on, name, function, machine.receiver, place, result)


def note_wanted_by(machine: Machine, commands: list[Command]) -> None:
    """The parameters of constructors whose values would tell more of a key or a store."""
    project = machine.project
    for command in commands:
        for key in key_arguments(command.name, command.arguments):
            family = family_of(key.text)
            interest, *words = (project.fact("interest", family) if family else ()) or (0,)
            is_followed = project.request.maps_keys or interest in (
                Interest.SCANNED,
                Interest.CONTESTED,
            )
            unsure = [command.store.db] * is_followed
            unsure += key.text[:1] if is_followed or not has_fixed_text(key.text) else ()
            for hole in holes(tuple(unsure)):
                note_wanted(machine, hole)
            for hole in holes(key.text) if words and interest == Interest.VAGUE else ():
                note_wanted(machine, hole, " ".join(words))


def _sent(machine: Machine) -> Program:
    nodes = tuple(machine.nodes)
    return with_fallbacks_expected(nodes) if machine.has_handlers and machine.effects > 1 else nodes


def _declares(nodes: Program) -> bool:
    return any(isinstance(n, (program.Declare, program.Start)) for n in program.nodes_in(nodes))


def _result(machine: Machine, escape: Escape) -> Value | None:
    function = machine.function
    if function is None:
        return machine.unknown()
    if machine.is_manager:
        yielded = [item.value for item in machine.yields]
        return machine.any_of(yielded) if yielded else machine.unknown()
    if function.is_generator:
        return escape.value(trimmed(machine, Seq(tuple(machine.yields), "generator")))
    if machine.left_by == RAISED and not is_stub(function):
        if _ends_abruptly(function):
            return None
        # It never returns, or checks something that we got wrong: let the caller go on either way.
        unsure = (program.Forget(None),)
        machine.nodes = [program.Branch(machine.any_condition(), tuple(machine.nodes), unsure)]
    machine.left_by = None
    machine.retract(0)
    if is_stub(function):
        machine.nodes, machine.returns = [], []
    result = machine.choose(machine.returns) if machine.returns else machine.unknown()
    if isinstance(result, Text) and not machine.is_script:
        result = replace(result, maker=machine.definition.name)
    if function.returns is not None:
        result = refined(machine, result, function.returns, machine.module)
    return escape.value(trimmed(machine, result))


def _ends_abruptly(node: tree.Function) -> bool:
    last = node.body[-1] if node.body else None
    is_exit = isinstance(last, tree.Evaluate) and last_name(last.value) in ("abort", "exit")
    return (
        is_exit or isinstance(last, tree.Raise) or last_name(node.returns) in ("NoReturn", "Never")
    )


def _hands_out_a_carrier(machine: Machine, result: Value) -> bool:
    result = result.items[0].value if isinstance(result, Seq) and result.items else result
    own = machine.receiver
    return any(
        carries(machine.project, each)
        and not (isinstance(each, Function) and each.scope is None)
        and not (own and getattr(each, "cls", None) == own and each.hole.input)
        for each in alternatives(result)
    )


def _queues(machine: Machine, escape: Escape) -> tuple[Program, list[Queue]]:
    """The commands of pipelines that no caller can execute, and the state of the others."""
    lost: list[program.Node] = []
    left = []
    for identity, hole in machine.pipelines.items():
        nodes = pipelines.queued(machine, hole)
        replies, watching = (
            pipelines.state_of(machine, hole, part)
            for part in (pipelines.REPLIES, pipelines.WATCHING)
        )
        is_untouched = nodes == (program.Gap(hole, False),) and watching is None
        if identity not in machine.own_pipelines or identity in escape.pipelines:
            left += [] if is_untouched else [Queue(hole, Queued(nodes), replies, watching)]
        elif nodes:
            lost.append(program.Detached(nodes))
    return tuple(lost), left


def _dead_checks(machine: Machine) -> list[program.DeadTypeCheck]:
    """Comparing with both spellings, as str and as bytes, is deliberate."""
    return [
        check
        for check in machine.dead_checks
        for word in [check.compared_with]
        if (check.command.reply, word if isinstance(word, str) else word.decode(errors="replace"))
        not in machine.live_checks
    ]


def notes_of(machine: Machine, resolution: Resolution | None, is_root: bool) -> list[str]:
    """A line of news, and then what the type checker makes of the program; none if it is idle."""
    project, unit = machine.project, machine.unit
    if is_root:
        _note_definitions(machine)
        _note_unvisited(machine)
        for slot, value in machine.slots.items() if machine.clients else ():
            if (
                type(slot) is tuple
                and type(value) is Symbol
                and value.hole.origin in machine.clients
            ):
                machine.note("attribute", slot[1], machine.module)
    if unit is not None and getattr(unit.chunk, "is_broken", False):
        machine.note("broken", machine.module)
    if not (resolution or machine.news or machine.applied):
        return []
    if unit is not None and machine.effects:
        places_in(project, unit.name)  # now, while its tree is at hand
    checked = project.check(resolution) if resolution else []
    return [to_json([list(machine.news), list(machine.applied)]), *checked]


def _note_definitions(machine: Machine) -> None:
    """What it has defined for others to call, such as the routes of an app factory."""
    for name, (value, guard) in machine.defined.items():
        is_top = "/" not in name.partition("\0")[2]
        if name and not is_top and (isinstance(value, Class) or carries(machine.project, value)):
            detachment = Detachment(machine)
            known = detachment.value(value), detachment.guard(guard)
            machine.note("nested", name, CODEC.encode(known))


def _note_unvisited(machine: Machine) -> None:
    """Calls that only Redis has, on paths that were not taken."""
    steps = machine.plan.steps.values() if machine.plan else ()
    for step in steps:
        for call in () if isinstance(step.node, (tree.Function, tree.Class)) else step.calls:
            callee = call.callee
            if isinstance(callee, tree.Attribute) and callee.name in DISTINCTIVE:
                place = machine.place(call.span)
                is_own = dotted(callee.owner) in ("self", "super")
                if place and call.span not in machine.visited and not is_own:
                    machine.note("unvisited", place.path, place.line, callee.name)
