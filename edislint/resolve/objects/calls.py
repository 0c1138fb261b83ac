"""Calling the project's own functions, by running their bodies in place."""

from __future__ import annotations

from collections.abc import Callable

from edislint.model.results import Notice
from edislint.resolve.domain.unknowns import combine, renamed, scanned_root, typed
from edislint.resolve.domain.values import (
    NONE,
    Arguments,
    Cells,
    Class,
    Client,
    Function,
    Instance,
    Map,
    Member,
    Option,
    Pipeline,
    Scope,
    Script,
    Seq,
    Symbol,
    Value,
    alternatives,
    is_data,
)
from edislint.resolve.objects import inlining
from edislint.resolve.objects.annotations import refined
from edislint.resolve.objects.parameters import bind_arguments
from edislint.resolve.reading.slicing import Slice, Slicer
from edislint.resolve.sending.replay import replay
from edislint.resolve.sending.wire import calling_frames
from edislint.resolve.state.machine import RAISED, Frame, Machine
from edislint.resolve.state.profiles import Profile, Recording, is_text
from edislint.resolve.state.trace import KeyCall
from edislint.syntax import tree
from edislint.syntax.spelling import is_stub, last_name
from edislint.typestate.terms import program
from edislint.typestate.terms.keys import Lifetime, holes, lineage

MAX_REPLAYED = 24  # commands


def call_function(
    machine: Machine,
    function: Function,
    arguments: Arguments,
    on_yield: Callable[[Value], None] | None = None,
) -> Value:
    caller = machine.frame
    is_warm = inlining.is_warm(machine, function, arguments)
    if not (is_warm or on_yield or inlining.may_build_key(machine, function, arguments)):
        leads_on = machine.project.focus.mentions_sought(function.text)
        return _skipped(machine, function, arguments, may_use_store=leads_on)
    if on_yield is None and (stand_in := inlining.stand_in(machine, function, arguments)):
        if stand_in.keys and stand_in.profile.recording:
            replay(machine, stand_in.profile.recording, stand_in.keys)
        return _as_before(machine, function, arguments, stand_in.profile)
    if excess := inlining.excess(machine, function, arguments):
        if caller.span and is_warm:
            message = f"did not follow the call of `{function.qualified_name}`: {excess}"
            machine.project.limits.add(Notice(caller.span.path, caller.span.line, message))
        return _skipped(machine, function, arguments, may_use_store=is_warm)
    node = function.node
    if node is None or is_stub(node):
        return _skipped(machine, function, arguments, may_use_store=node is None)
    steps, effects = machine.steps, machine.trace.effects
    first_node, first_call = len(machine.nodes), len(machine.trace.calls)
    body, needed = _body_of(machine, function, node)
    frame = _new_frame(machine, function, node, arguments, needed)
    frame.on_yield, frame.asides = on_yield, 0 if is_warm else caller.asides + 1
    result = _run(machine, frame, node, body)
    if frame.asides == 1:
        machine.aside_steps += machine.steps - steps
    if node.returns is not None and not node.is_generator:
        result = refined(machine, result, node.returns, function.module)
    if function.scope is None and on_yield is None:
        subject = inlining.subject_of(function, arguments)
        profile = machine.project.profiles.setdefault(subject, Profile())
        profile.has_commands |= machine.trace.effects > effects
        if profile.decisive is None:
            profile.cost, profile.result = machine.steps - steps, result
        if function is machine.entry and machine.birth is None:
            _complete(machine, profile, frame)
            calls = machine.trace.calls[first_call:]
            profile.recording = _recording(machine, frame, tuple(machine.nodes[first_node:]), calls)
    return result


def _complete(machine: Machine, profile: Profile, frame: Frame) -> None:
    """Note what the function did when its caller was unknown."""
    trace = machine.trace
    words = (word for call in trace.calls for word in call.command.arguments)
    used = {root.origin for word in words for hole in holes(word.text) for root in lineage(hole)}
    used |= trace.doubts | trace.asked

    def is_decisive(value: Value) -> bool:
        if isinstance(value, Map):  # `**options` rarely holds a key
            return profile.has_commands and len(trace.calls) == 1
        if isinstance(value, Seq):
            return profile.has_commands
        if isinstance(value, Symbol):
            return value.hole.origin in used
        return profile.has_commands and any(isinstance(v, Member) for v in alternatives(value))

    names = ((("**" if isinstance(value, Map) else name), value) for name, value in frame.arguments)
    profile.decisive = frozenset(name for name, value in names if is_decisive(value))
    profile.forms.add(frozenset())
    if isinstance(frame.receiver, Instance):
        profile.sets = machine.all_rebound(frame.receiver.cells)


def _recording(
    machine: Machine, frame: Frame, nodes: program.Program, calls: list[KeyCall]
) -> Recording | None:
    in_keys = {hole for call in calls for key in call.keys for hole in holes(key.text)}
    given = {name: value.hole for name, value in frame.arguments if isinstance(value, Symbol)}
    key_parameters = {name: hole for name, hole in given.items() if hole in in_keys}
    # A key that is computed from a parameter, and not just built around it, needs a run.
    is_computed = any(
        root in key_parameters.values() for hole in in_keys for root in list(lineage(hole))[1:]
    )
    if not key_parameters or is_computed or len(calls) > MAX_REPLAYED:
        return None
    return Recording(nodes, calls, len(calling_frames(machine, "")), key_parameters)


def _as_before(
    machine: Machine, function: Function, arguments: Arguments, profile: Profile
) -> Value:
    receiver = arguments.get(0)
    if isinstance(receiver, Instance):
        for name, value in profile.sets.items():
            if machine.rebound(receiver.cells, name) is not None or not is_data(value):
                machine.write(
                    receiver.cells, name, _any_like(machine, value) or machine.unknown(name)
                )
    unknown = _skipped(machine, function, arguments, may_use_store=profile.has_commands)
    if profile.result and not arguments.values() and is_text(profile.result):
        return renamed(profile.result, lambda hole: hole.lifetime is Lifetime.LOCAL, machine.hole())
    return (profile.result and _any_like(machine, profile.result)) or unknown


def _any_like(machine: Machine, value: Value) -> Value | None:
    """What another run would give, if that does not depend on its arguments."""
    for each in alternatives(value):
        if isinstance(each, Instance):
            return Instance(each.cls, Cells(), machine.hole(), is_view=True)
        if isinstance(each, (Class, Client, Pipeline, Script)):
            return each.client if isinstance(each, Pipeline) else each
    if isinstance(value, Symbol) and value.type.kind != "unknown":
        return typed(machine.hole(), value.type._replace(literal=None))
    return None


def _skipped(
    machine: Machine, function: Function, arguments: Arguments, *, may_use_store: bool
) -> Value:
    if may_use_store:
        machine.emit(program.Forget(None))
        machine.trace.effects += 1
    hole = machine.hole(origin=(function.module.name, function.qualified_name))
    if scanned := [
        v.hole for v in arguments.values() if isinstance(v, Symbol) and scanned_root(v.hole)
    ]:
        hole = combine(hole.identity, scanned)
    if function.chunk is None and function.node and function.node.returns is not None:
        return refined(machine, Symbol(hole), function.node.returns, function.module)
    return Symbol(hole)


def _new_frame(
    machine: Machine,
    function: Function,
    node: tree.Function,
    arguments: Arguments,
    needed: frozenset[str] | None,
) -> Frame:
    caller = machine.frame
    bound = bind_arguments(machine, function, node, arguments, needed)
    cells = machine.new_cells()
    cells.values.update(bound)
    receiver = arguments.get(0) if function.home else None
    if isinstance(receiver, Instance) and not receiver.is_built:
        receiver.built_by.add(function.name)
    machine.trace.inlined.add(function)
    return Frame(
        function.module,
        Scope(cells, node.local_names, function.scope),
        function,
        caller,
        receiver if isinstance(receiver, (Instance, Class)) else None,
        tuple(bound.items()),
        caller.depth + 1,
        machine.tick(),
        len(machine.assumed),
        span=node.span,
        is_script=caller.is_script,
    )


def _ends_abruptly(node: tree.Function) -> bool:
    last = node.body[-1] if node.body else None
    is_exit = isinstance(last, tree.Evaluate) and last_name(last.value) in ("abort", "exit")
    return (
        is_exit or isinstance(last, tree.Raise) or last_name(node.returns) in ("NoReturn", "Never")
    )


def _body_of(machine: Machine, function: Function, node: tree.Function) -> Slice:
    focus, size = machine.project.focus, len(function.text)
    is_wrapper = function.scope is not None and size <= 2 * inlining.SHORT_TEXT
    is_whole = machine.frame.is_script or is_wrapper or size <= inlining.TINY_TEXT
    if is_whole or not focus.is_sliced(function.module.path or ""):
        return Slice(node.body, None)
    is_unused = machine.frame.is_discarding or (function is machine.entry and machine.birth is None)
    may_connect = focus.has_client(function.text) and size <= 2 * inlining.SHORT_TEXT
    is_building = function.name in ("__init__", "__post_init__") and function is not machine.entry
    keeps_result = not is_unused or may_connect or is_building
    key = ("slice", id(node), keeps_result, len(focus.hot), len(focus.sought))
    given = {parameter.name for parameter in node.parameters}

    def leads_on(call: tree.Call) -> bool:
        is_callback = isinstance(call.callee, tree.Name) and call.callee.name in given
        return is_callback or focus.leads_on(call)

    slicer = Slicer(leads_on, keeps_result=keeps_result)
    return machine.project.once(key, lambda: slicer.cut(node.body)) or Slice(node.body, None)


def _run(machine: Machine, frame: Frame, node: tree.Function, statements: tree.Body) -> Value:
    def body() -> None:
        machine.execute(statements)
        if machine.left_by is None:
            frame.returns.append(Option(tuple(machine.assumed[frame.first_fact :]), NONE))

    def whole() -> None:
        machine.block(frame.label, body, finished=cells)

    caller, loops = machine.frame, machine.open_loops
    cells: Cells | None = frame.scope.cells if frame.scope else None
    machine.frame = frame
    try:
        nodes, _ = machine.capture(whole)
    finally:
        machine.frame, machine.open_loops = caller, loops
    if machine.left_by == RAISED and not _ends_abruptly(node):
        # It never returns, or checks something that we got wrong: let the caller go on either way.
        machine.left_by = None
        machine.retract(frame.first_fact)
        nodes = (program.Branch(machine.any_condition(), nodes, (program.Forget(None),)),)
    if node.is_generator and frame.on_yield is None:
        if nodes:
            machine.nodes.append(program.Detached(nodes))
        return Seq(tuple(frame.yields), "generator")
    machine.nodes += nodes
    return machine.choose(frame.returns) if frame.returns else machine.unknown()
