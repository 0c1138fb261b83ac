"""Calling the project's own functions, by applying their summaries."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from edislint.base.records import replace
from edislint.index.codebase import changers
from edislint.index.units import is_script
from edislint.resolve.data.containers import any_number
from edislint.resolve.domain.rewriting import holes_within
from edislint.resolve.domain.summary import REACH, SHALLOW, Context, Queue, Stake, Summary
from edislint.resolve.domain.unknowns import code, combine, holes_in, token
from edislint.resolve.domain.values import (
    NONE,
    UNREAD,
    Arguments,
    Choice,
    Class,
    Const,
    Function,
    Instance,
    Module,
    Pipeline,
    Queued,
    Seq,
    Symbol,
    Text,
    Value,
    alternatives,
    is_data,
)
from edislint.resolve.state import carriers, pipelines
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.paths import RAISED
from edislint.resolve.summaries.contexts import Call, Fit, fitting_summary, summary_key
from edislint.resolve.summaries.inheritance import alters
from edislint.resolve.summaries.matching import Match, plain
from edislint.resolve.summaries.reduction import Dropped, reduced
from edislint.resolve.summaries.signatures import bind_arguments, signature_of
from edislint.resolve.summaries.substitution import ScriptCall, Substitution
from edislint.resolve.summaries.trimming import is_of_use
from edislint.syntax.spelling import last_name
from edislint.typestate.terms import program
from edislint.typestate.terms.keys import BORN_GENERIC, BORN_GLOBAL, Hole
from edislint.typestate.terms.program import Gap, Program

MAX_COST_FOR_A_VALUE = 1
SETTING_REACH = 2  # for a call that only decides a path, or that is given a reply


class Manner(NamedTuple):
    """What sets a call apart from the usual."""

    body: Callable[[Value], None] | None = None  # of the `with` that enters a context manager
    building: Instance | None = None  # the object as it will be when this constructor is done
    is_late: bool = False  # the constructor runs only now that an attribute is needed
    is_probe: bool = False  # only whether it returns matters
    script: ScriptCall | None = None
    only: str = ""  # as in a context


USUAL = Manner()


def call_function(
    machine: Machine, function: Function, arguments: Arguments, manner: Manner = USUAL
) -> Value:
    project, values = machine.project, arguments.values()
    first = arguments.get(0)
    others = (
        values[1:]
        if isinstance(first, (Instance, Class)) and "." in function.name.rpartition("\0")[2]
        else values
    )
    is_warm = (
        is_script(function.name)
        or (
            (machine.reach or _is_sought(machine, function)) and carriers.is_warm(project, function)
        )
        or any(carriers.carries(project, each) for each in others)
    )
    reach = machine.reach if is_warm else _reach_for(machine, function, first, others, manner) - 1
    signature = signature_of(project, function.name) if reach >= 0 else None
    if signature is None:
        return _cut(machine, skipped(machine, function, values, may_use_store=False))
    given = {
        name: each and plain(machine, each)
        for name, each in bind_arguments(machine, signature, arguments).items()
    }
    cls = first.cls if isinstance(first, Instance) else first
    is_method = isinstance(cls, Class) and signature.home in cls.ancestors and signature.parameters
    context = Context(function.name, cls.name if is_method and isinstance(cls, Class) else "")
    receiver = signature.parameters[0][0] if is_method else ""
    is_unwanted = machine.node is not None and machine.node is machine.unwanted and manner == USUAL
    is_unwanted |= manner.is_probe
    if not is_warm:
        is_valued = not is_unwanted or isinstance(first, Instance)
        context = context._replace(reach=0, is_warm=False, is_valued=is_valued)
    if manner.only:
        context = context._replace(reach=REACH - 1, is_warm=False, is_valued=True, only=manner.only)
    call = Call(
        function,
        given,
        receiver,
        manner != USUAL
        or (
            not is_unwanted and (machine.reach > 0 or not is_warm or _is_sought(machine, function))
        ),
    )
    if (
        isinstance(first, Instance)
        and first.state != "new"
        and context.receiver not in ("", signature.home)
    ):
        context = _as_inherited(machine, context, first.cls, signature.home)
    fit = fitting_summary(machine, call, context)
    if fit is not None and fit.match is None and manner == USUAL:
        return _pass_by(machine, function, fit, first, values)
    if fit is not None and not is_unwanted and (better := _fuller(fit.summary, context, reach)):
        if fit.summary.is_noteworthy and not (manner.is_late or fit.key[-1]):
            machine.applied[fit.key] = None
        if isinstance(first, Instance) and better.receiver not in ("", first.cls.name):
            better = _as_inherited(
                machine, better._replace(receiver=first.cls.name), first.cls, signature.home
            )
        fit = fitting_summary(machine, call, better)
    if fit is None:
        return skipped(machine, function, values, may_use_store=is_warm)
    machine.is_whole &= fit.summary.is_whole or machine.node is machine.discarded
    if manner.building is not None:
        for identity, actual in fit.match.bound.items():
            if isinstance(actual, Instance) and actual.hole == manner.building.hole:
                fit.match.bound[identity] = manner.building
    owner = manner.building if manner.is_late else None
    substitution = Substitution(
        machine, fit.match, fit.summary, given, function, owner, manner.script
    )
    return _apply(machine, function, fit, substitution, manner, signature.is_generator)


def _pass_by(
    machine: Machine, function: Function, fit: Fit, first: Value | None, given: list[Value]
) -> Value:
    summary = fit.summary
    if summary.is_noteworthy:
        machine.applied[fit.key] = None
    if isinstance(first, Instance):
        for each in summary.writes:
            if (
                isinstance(each.owner, Instance)
                and is_data(machine.slots.get((first.hole.identity, each.name), NONE))
                and not is_of_use(each.value)
            ):
                machine.set_field(first, first.hole.identity, each.name, machine.unknown(each.name))
    result = _cut(machine, skipped(machine, function, given, may_use_store=bool(summary.program)))
    if summary.result is None:
        machine.leave(RAISED)
    return result


def _as_inherited(machine: Machine, context: Context, heir: Class, home: str) -> Context:
    """The summary for its own class serves each subclass that changes nothing which it reads."""
    engine, inherited = machine.project.engine, context._replace(receiver=home)
    base, summary = engine.ask(("class_of", home)), engine.ask(summary_key(inherited))
    if base is None or summary is None or (not summary.is_whole and context.is_valued):
        return context
    return context if alters(machine.project, heir, base, summary.consulted) else inherited


def _is_sought(machine: Machine, function: Function) -> bool:
    """Whether its commands may concern the running code, and not only its result."""
    if machine.node is None or function.scope is not None:
        return True
    leads, name = machine.project.leads(machine.definition.name), last_name(machine.node)
    return name != function.title or name in leads or f".{name}" in leads


def _fuller(summary: Summary, context: Context, reach: int) -> Context | None:
    """The context that tells more of the result, if the caller reaches that far."""
    is_modest = not context.is_warm or summary.cost <= MAX_COST_FOR_A_VALUE
    is_worth_it = reach > SHALLOW or (is_modest and reach)
    if (summary.is_cut and reach > context.reach) or (not summary.is_whole and is_worth_it):
        return context._replace(reach=reach, is_valued=True)
    return None


def _cut(machine: Machine, result: Symbol) -> Value:
    machine.cuts.add(result.hole.identity)
    return result


def _reach_for(
    machine: Machine, function: Function, first: Value | None, others: list[Value], manner: Manner
) -> int:
    """For a callee that leads to no command: 0 if nothing that it does is needed."""
    if manner.is_probe:
        return min(1, machine.most_reach)
    if manner.is_late or (isinstance(first, Instance) and first.state == "new"):
        return max(machine.reach, 1)
    if any(map(carriers.is_reply, others)) or (not machine.reach and all(map(token, others))):
        return max(machine.reach, min(SETTING_REACH, machine.most_reach))
    if manner == USUAL and machine.node is not None and machine.node is machine.discarded:
        is_changed = function.scope is not None or (
            isinstance(first, Instance)
            and (first.state == "new" or _assigns(machine, function, first))
        )
        return machine.reach if is_changed else 0
    return machine.reach


def _assigns(machine: Machine, method: Function, instance: Instance) -> bool:
    home = next((each for each in instance.cls.ancestors if method.name.startswith(each)), None)
    changes = changers(machine.project, home).values() if home else ()
    return any(method.name in names for names in changes)


def skipped(
    machine: Machine, function: Function, given: list[Value], *, may_use_store: bool
) -> Symbol:
    if may_use_store:
        machine.emit(program.Forget(None))
        machine.effects += 1
    return Symbol(unknown_result(machine, code(function.name), given))


def unknown_result(machine: Machine, origin: int, given: list[Value]) -> Hole:
    """What code that we do not follow makes of its arguments: another value each time."""
    hole = machine.hole(origin=origin)
    sources = [each for value in given for each in holes_in(value) if each.birth != BORN_GLOBAL]
    if not sources:
        return hole
    return replace(combine("call", [hole, *sources[:4]]), origin=origin)


def _apply(
    machine: Machine,
    function: Function,
    fit: Fit,
    substitution: Substitution,
    manner: Manner,
    is_generator: bool,
) -> Value:
    summary = fit.summary
    if summary.is_noteworthy and not manner.is_late:
        machine.applied[fit.key] = None
    machine.relayed |= summary.relayed
    if machine.receiver is not None and fit.key[2] in machine.receiver.ancestors:
        machine.consulted |= summary.consulted
    is_used = machine.node is None or machine.node is not machine.discarded
    wanted = {each.reply: _interest(each, fit.match, is_used) for each in summary.stakes}
    dropped = {reply: False for reply, interest in wanted.items() if interest is None}
    machine.effects += bool(summary.program or summary.queues)
    result = None if summary.result is None else substitution.value(summary.result)
    if (
        result is not None
        and machine.reach <= SHALLOW
        and any(each.is_decisive and each.path in fit.match.misfits for each in summary.inputs)
    ):
        machine.cuts.update(hole.identity for hole in holes_within(result))
    _write_back(machine, function, summary, substitution)
    if manner.is_late:
        return NONE
    gaps: dict[Gap, Program] = {}
    if manner.body is not None:
        gaps = _run_body(machine, manner.body, result or machine.unknown())
    substitution.fill = lambda gap: (
        gaps.pop(gap, ())
        if gap.is_in_body or not gap.pipeline
        else pipelines.queued(machine, gap.pipeline)
    )
    nodes = substitution.program(reduced(summary.program, dropped) if dropped else summary.program)
    queues = [_queue_of(substitution, each, dropped) for each in summary.queues]
    machine.in_transit.update(
        substitution.reply_for(reply) for reply, interest in wanted.items() if interest is False
    )
    for (pipeline, commands, replies, watching), queue in zip(queues, summary.queues, strict=True):
        if (
            not queue.pipeline.input
            and queue.pipeline.birth > BORN_GENERIC
            and queue.pipeline.recipe is None
        ):
            machine.own_pipelines.add(pipeline.identity)
        _leave_queue(machine, pipeline, commands, replies, watching)
    if manner.body is not None:
        machine.nodes += nodes + gaps.get(Gap(None, True), ())
    elif is_generator and nodes:
        machine.emit(program.Detached(nodes))
    else:
        machine.emit(*nodes)
        if result is None and not is_generator:
            machine.leave(RAISED)
    return result or NONE


def _interest(stake: Stake, match: Match, is_used: bool) -> bool | None:
    """Whether the caller adds something to the command; None if no caller of its own can either."""
    if stake.is_pressing:
        return True
    actuals = [match.bound.get(each) for each in stake.values]
    for each in actuals:
        if not (
            each is None
            or isinstance(each, Hole)
            or (type(each) is Symbol and each.type.kind == "unknown")
        ):
            return True
    parts = [match.bound.get(each) for each in stake.parts]
    if any(isinstance(each, (Text, Const)) for each in parts):
        return True
    holes = (each.hole if isinstance(each, Symbol) else each for each in actuals + parts)
    is_relayed = any(isinstance(each, Hole) and each.input for each in holes)
    return False if is_relayed or (stake.is_handed_back and is_used) else None


def _queue_of(substitution: Substitution, queue: Queue, dropped: Dropped) -> Queue:
    commands = Queued(substitution.program(reduced(queue.commands.nodes, dropped)))
    replies, watching = map(substitution.optional, (queue.replies, queue.watching))
    return Queue(substitution.hole(queue.pipeline), commands, replies, watching)


def _leave_queue(
    machine: Machine,
    pipeline: Hole,
    commands: Queued,
    replies: Value | None,
    watching: Value | None,
) -> None:
    earlier = pipelines.state_of(machine, pipeline, pipelines.REPLIES)
    if replies is None and isinstance(earlier, Seq):
        replies = Seq((*earlier.items, any_number(machine, machine.unknown)))
    states = (
        (pipelines.QUEUE, commands),
        (pipelines.REPLIES, replies),
        (pipelines.WATCHING, watching),
    )
    for part, value in states:
        if value is not None:
            pipelines.set_state(machine, pipeline, part, value)


def _run_body(
    machine: Machine, body: Callable[[Value], None], entered: Value
) -> dict[Gap, Program]:
    """What the body of a `with` sends, and what it queues on a pipeline that it is handed."""
    parts = [item.value for item in entered.items] if isinstance(entered, Seq) else [entered]
    handed = [each.hole for part in parts for each in alternatives(part) if type(each) is Pipeline]
    earlier = {hole: pipelines.queued(machine, hole) for hole in handed}
    for hole in earlier:
        pipelines.set_state(machine, hole, pipelines.QUEUE, Queued(()))
    gaps = {Gap(None, True): machine.capture(lambda: body(entered))[0]}
    for hole, nodes in earlier.items():
        gaps[Gap(hole, True)] = pipelines.queued(machine, hole)
        pipelines.set_state(machine, hole, pipelines.QUEUE, Queued(nodes))
    return gaps


def _write_back(
    machine: Machine, function: Function, summary: Summary, substitution: Substitution
) -> None:
    for written in summary.writes:
        owner = function if written.owner == NONE else substitution.value(written.owner)
        value = substitution.value(written.value)
        identity = identity_of(owner)
        if identity is None:
            continue
        is_variable = identity == machine.scope.identity
        if UNREAD in alternatives(value):
            held = machine.stored(owner, written.name)[0] if is_variable else None
            before = held or machine.slots.get((identity, written.name), UNREAD)
            options = value.options if isinstance(value, Choice) else ()
            value = machine.choose(
                [o._replace(value=before) if o.value == UNREAD else o for o in options]
            )
        if is_variable:
            machine.bind(written.name, value)
        else:
            machine.set_field(owner, identity, written.name, value)


def identity_of(owner: Value) -> int | None:
    """Under what the machine holds the attributes that are written to it."""
    if isinstance(owner, Instance):
        return owner.hole.identity
    if isinstance(owner, Function):
        return owner.scope and owner.scope.identity
    if isinstance(owner, Module):
        return code(owner.path)
    return code(owner.name) if isinstance(owner, Class) else None
