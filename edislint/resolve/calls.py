"""Calling the project's own functions, by running their bodies in place."""

from __future__ import annotations

from collections.abc import Callable

from edislint.resolve.annotations import refined
from edislint.resolve.classes import extends_client
from edislint.resolve.machine import RAISED, Frame, Machine
from edislint.resolve.parameters import bind_arguments
from edislint.resolve.spelling import is_stub
from edislint.resolve.stores import as_client
from edislint.resolve.unknowns import combine, scanned_root
from edislint.resolve.values import (
    NONE,
    Arguments,
    Cells,
    Class,
    Client,
    Const,
    Function,
    Instance,
    Option,
    Pipeline,
    Scope,
    Seq,
    Symbol,
    Value,
    alternatives,
)
from edislint.results import Notice
from edislint.syntax import tree
from edislint.typestate import program

MAX_DEPTH = 40
MAX_STEPS = 30_000  # statements and calls, for one entry point
MAX_REENTRY = 3
# Code that seems to have nothing to do with Redis may still build a key, if it is short.
TINY_TEXT, SHORT_TEXT = 500, 2500
MAX_ASIDE_DEPTH, MAX_ASIDE_STEPS = 6, 1500


def call_function(
    machine: Machine,
    function: Function,
    arguments: Arguments,
    on_yield: Callable[[Value], None] | None = None,
) -> Value:
    caller = machine.frame
    is_warm = caller.is_script or _is_warm(machine, function, arguments)
    if not is_warm and on_yield is None and not _may_build_key(machine, function, arguments):
        return _skipped(machine, function, arguments, may_use_store=False)
    if excess := _excess(machine, function, arguments):
        span = caller.span
        if span and is_warm:
            message = f"did not follow the call of `{function.qualified_name}`: {excess}"
            machine.project.limits.add(Notice(span.path, span.line, message))
        return _skipped(machine, function, arguments, may_use_store=is_warm)
    node = function.node
    if node is None or is_stub(node):
        return _skipped(machine, function, arguments, may_use_store=node is None)
    steps = machine.steps
    frame = _new_frame(machine, function, node, arguments)
    frame.on_yield, frame.asides = on_yield, 0 if is_warm else caller.asides + 1
    result = _run(machine, frame, node)
    if frame.asides == 1:
        machine.aside_steps += machine.steps - steps
    if node.returns is not None and not node.is_generator:
        return refined(machine, result, node.returns, function.module)
    return result


def clients_among(machine: Machine, arguments: Arguments) -> list[Client]:
    clients = []
    for given in arguments.values():
        for value in alternatives(given):
            if isinstance(value, Pipeline):
                clients.append(value.client)
            elif isinstance(value, Client):
                clients.append(value)
            elif isinstance(value, Symbol) and (client := as_client(machine, value)):
                clients.append(client)
    return clients


def _is_warm(machine: Machine, function: Function, arguments: Arguments) -> bool:
    first = arguments.get(0)
    return (
        machine.frame.depth == 0 == machine.steps
        or function.scope is not None
        or machine.project.focus.is_relevant(function.text, function.module.path or "")
        or bool(clients_among(machine, arguments))
        or (isinstance(first, Instance) and extends_client(first.cls))
    )


def _may_build_key(machine: Machine, function: Function, arguments: Arguments) -> bool:
    caller, first, size = machine.frame, arguments.get(0), len(function.text)
    if isinstance(first, Instance) and not first.is_built:
        is_cheap = size <= SHORT_TEXT and machine.aside_steps <= MAX_ASIDE_STEPS
        return is_cheap or first.cls.node.name in machine.project.focus.hot or first.is_typical
    if (
        caller.call is not None and caller.call is caller.discarded
    ) or caller.asides > MAX_ASIDE_DEPTH:
        return False
    return size <= (SHORT_TEXT if machine.aside_steps <= MAX_ASIDE_STEPS else TINY_TEXT)


def _excess(machine: Machine, function: Function, arguments: Arguments) -> str | None:
    if machine.frame.depth >= MAX_DEPTH:
        return f"calls are nested {MAX_DEPTH} deep"
    if machine.steps > MAX_STEPS * (2 if len(function.text) <= TINY_TEXT else 1):
        return "its entry point has used up its budget"
    active = []
    frame: Frame | None = machine.frame
    while frame is not None:
        if frame.function is function:
            active.append(frame)
        frame = frame.caller
    if not active:
        return None
    # Recursion is followed while it visibly goes somewhere: to another object or number.
    before = [value for _, value in active[0].arguments]
    moves_on = any(
        isinstance(new, (Const, Class, Instance)) and type(new) is type(old) and new != old
        for new, old in zip(arguments.values(), before, strict=False)
    )
    return None if moves_on and len(active) <= MAX_REENTRY else "it is recursive"


def _skipped(
    machine: Machine, function: Function, arguments: Arguments, *, may_use_store: bool
) -> Value:
    if may_use_store:
        machine.emit(program.Forget(None))
    hole = machine.hole(origin=(function.module.name, function.qualified_name))
    if scanned := [
        v.hole for v in arguments.values() if isinstance(v, Symbol) and scanned_root(v.hole)
    ]:
        hole = combine(hole.identity, scanned)
    if function.chunk is None and function.node and function.node.returns is not None:
        return refined(machine, Symbol(hole), function.node.returns, function.module)
    return Symbol(hole)


def _new_frame(
    machine: Machine, function: Function, node: tree.Function, arguments: Arguments
) -> Frame:
    caller = machine.frame
    bound = bind_arguments(machine, function, node, arguments)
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


def _run(machine: Machine, frame: Frame, node: tree.Function) -> Value:
    def body() -> None:
        machine.execute(node.body)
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
    if machine.left_by == RAISED and not (node.body and isinstance(node.body[-1], tree.Raise)):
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
