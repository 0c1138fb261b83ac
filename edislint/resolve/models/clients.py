"""The methods of clients and pipelines. A pipeline's commands land where it is executed."""

from __future__ import annotations

from collections.abc import Callable

from edislint.resolve.data.containers import extended
from edislint.resolve.domain.records import replace
from edislint.resolve.domain.unknowns import named
from edislint.resolve.domain.values import (
    FALSE,
    NONE,
    TRUE,
    Arguments,
    Client,
    Item,
    Pipeline,
    Queued,
    Script,
    Seq,
    Value,
    alternatives,
    is_vague,
    literal,
    positional,
    unknown_client,
)
from edislint.resolve.models.scripts import run_eval, run_script
from edislint.resolve.redispy import METHODS, NAMESPACES
from edislint.resolve.sending.commands import call_method, call_raw, expecting_errors, scan
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms import program

_QUEUE, _REPLIES, _WATCHING = "<queue>", "<replies>", "<watching>"
_RETURNS_ITSELF = frozenset({"__aenter__", "__enter__", "client", "initialize"})
_EVALS = frozenset({"eval", "eval_ro", "evalsha", "evalsha_ro"})
SCANS = frozenset({"keys", "scan", "scan_iter"})


def client_method(
    machine: Machine, receiver: Client | Pipeline, name: str, arguments: Arguments
) -> Value:
    client = receiver.client if isinstance(receiver, Pipeline) else receiver
    first = arguments.get(0, "script", "func")
    if machine.frame.span is not None:
        machine.trace.visited.add(machine.frame.span)
    if name in _RETURNS_ITSELF:
        return receiver
    if name in NAMESPACES and not client.namespace:
        inner = replace(client, namespace=f"{name}.")
        return replace(receiver, client=inner) if isinstance(receiver, Pipeline) else inner
    if name == "pipeline":
        return _new_pipeline(machine, client)
    if name == "transaction" and first is not None:
        return _transaction(machine, client, first, len(arguments.positional) > 1)
    if name in ("register_script", "script_load") and first is not None:
        return Script(first, receiver if name == "register_script" else None)
    if (
        isinstance(receiver, Pipeline)
        and arguments.get(0, "raise_on_error") == FALSE
        and name == "execute"
    ):
        nodes, replies = machine.capture(lambda: _execute(machine, receiver))
        machine.emit(expecting_errors(nodes))
        return replies or NONE
    if name == "lock" and (key := arguments.get(0, "name")) is not None:
        taken = Arguments((Item(key), Item(machine.unknown("token"))), (("nx", TRUE),))
        call_method(machine, client, "set", taken, spelled=name)
        return machine.unknown("lock")
    if isinstance(receiver, Pipeline) and name in _CONTROLS:
        return _CONTROLS[name](machine, receiver)
    if name in ("info", "config_get", "module_list"):
        return replace(named(f"server {name}"), path="", foreign=True)  # the same at every call
    send = _sender(machine, client, name, arguments)
    return machine.unknown() if send is None else _through(machine, receiver, send)


def call_script(machine: Machine, script: Script, arguments: Arguments) -> Value:
    given = arguments.get(2, "client")
    target = script.client if given is None or is_vague(given) else given
    keys, values = arguments.get(0, "keys"), arguments.get(1, "args")
    if arguments.more_keywords or any(item.since is not None for item in arguments.positional):
        keys, values = keys or machine.unknown("keys"), values or machine.unknown("args")

    def run(receiver: Value) -> Value:
        if not isinstance(receiver, (Client, Pipeline)):
            fallback = alternatives(script.client or NONE)[0]
            if not isinstance(fallback, (Client, Pipeline)):
                hole = machine.hole("client")
                fallback = unknown_client(hole)
            receiver = fallback
        client = receiver.client if isinstance(receiver, Pipeline) else receiver
        return _through(
            machine, receiver, lambda: run_script(machine, client, "evalsha", script, keys, values)
        )

    return machine.each(machine.options(target or NONE), run)


def unexecuted(machine: Machine) -> program.Program:
    """The commands of pipelines that this entry point did not execute; someone else may."""
    queues = (machine.read(pipeline.cells, _QUEUE) for pipeline in machine.trace.pipelines)
    return tuple(program.Detached(q.nodes) for q in queues if isinstance(q, Queued) and q.nodes)


def _sender(
    machine: Machine, client: Client, name: str, arguments: Arguments
) -> Callable[[], Value] | None:
    if name == "execute_command":
        verb = (literal(arguments.get(0)) or "").lower()
        if verb not in _EVALS and verb != "keys":
            return lambda: call_raw(machine, client, name, arguments)
        rest = Arguments(arguments.positional[1:])
        if verb == "keys":
            return lambda: scan(machine, verb, rest)
        return lambda: run_eval(machine, client, name, rest)
    if name in _EVALS:
        return lambda: run_eval(machine, client, name, arguments)
    if name in SCANS and not client.namespace:
        return lambda: _scan(machine, client, name, arguments)
    if client.namespace + name in METHODS:
        return lambda: call_method(machine, client, name, arguments)
    if name == "select":
        machine.emit(program.Forget(client.store))
    return None


def _scan(machine: Machine, client: Client, name: str, arguments: Arguments) -> Value:
    text = machine.running_text()
    if ".delete(" in text or ".unlink(" in text:
        # Deleting what a scan finds clears keys that we know by other names.
        machine.emit(program.Forget(client.store))
    return scan(machine, name, arguments)


def _through(machine: Machine, receiver: Client | Pipeline, send: Callable[[], Value]) -> Value:
    if isinstance(receiver, Client) or machine.read(receiver.cells, _WATCHING) == TRUE:
        return send()
    nodes, reply = machine.capture(send)
    cells = receiver.cells
    if cells.maker != machine.number and receiver not in machine.trace.pipelines:
        machine.trace.pipelines.append(receiver)
        machine.seed(cells, _QUEUE, Queued(()))
    queued, replies = machine.read(cells, _QUEUE), machine.read(cells, _REPLIES)
    earlier = queued.nodes if isinstance(queued, Queued) else ()
    machine.write(cells, _QUEUE, Queued(earlier + nodes))
    if isinstance(replies, Seq):
        machine.write(cells, _REPLIES, extended(machine, replies, (Item(reply or NONE),)))
    return replace(receiver, client=replace(receiver.client, namespace=""))


def _new_pipeline(machine: Machine, client: Client) -> Pipeline:
    pipeline = Pipeline(client, machine.new_cells())
    _reset(machine, pipeline)
    machine.trace.pipelines.append(pipeline)
    return pipeline


def _reset(machine: Machine, pipeline: Pipeline) -> Value:
    machine.write(pipeline.cells, _QUEUE, Queued(()))
    machine.write(pipeline.cells, _REPLIES, Seq(()))
    machine.write(pipeline.cells, _WATCHING, FALSE)
    return NONE


def _execute(machine: Machine, pipeline: Pipeline) -> Value:
    queued, replies = machine.read(pipeline.cells, _QUEUE), machine.read(pipeline.cells, _REPLIES)
    if isinstance(queued, Queued):
        machine.emit(*queued.nodes)
    _reset(machine, pipeline)
    content = replies if isinstance(replies, Seq) and replies.items else None
    return replace(machine.unknown("replies"), content=content)


def _set_watching(watching: Value) -> Callable[[Machine, Pipeline], Value]:
    def control(machine: Machine, pipeline: Pipeline) -> Value:
        machine.write(pipeline.cells, _WATCHING, watching)
        return NONE

    return control


_CONTROLS = {
    "execute": _execute,
    "reset": _reset,
    "discard": _reset,
    "watch": _set_watching(TRUE),
    "multi": _set_watching(FALSE),
    "unwatch": _set_watching(FALSE),
}


def _transaction(machine: Machine, client: Client, function: Value, watches: bool) -> Value:
    pipeline = _new_pipeline(machine, client)
    machine.write(pipeline.cells, _WATCHING, TRUE if watches else FALSE)
    machine.call(function, positional(pipeline))
    _execute(machine, pipeline)
    return machine.unknown()
