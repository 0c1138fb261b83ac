"""The methods of clients and pipelines. A pipeline's commands land where it is executed."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from edislint.base.records import replace
from edislint.resolve.data.containers import extended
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
from edislint.resolve.handling.calls import on_client, on_script
from edislint.resolve.models.locks import new_lock
from edislint.resolve.models.scripts import run_eval, run_script
from edislint.resolve.redispy import METHODS, NAMESPACES
from edislint.resolve.sending.commands import call_method, call_raw, expecting_errors, scan
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.pipelines import (
    QUEUE,
    REPLIES,
    WATCHING,
    is_watching,
    new_pipeline,
    queued,
    set_state,
    state_of,
)
from edislint.typestate.terms import program

_RETURNS_ITSELF = frozenset({"__aenter__", "__enter__", "client", "initialize"})
_EVALS = frozenset({"eval", "eval_ro", "evalsha", "evalsha_ro"})
SCANS = frozenset({"keys", "scan", "scan_iter"})


def client_method(
    machine: Machine, receiver: Client | Pipeline, name: str, arguments: Arguments
) -> Value:
    call = partial(_method, machine, receiver, name, arguments)
    return on_client(machine, receiver, name, arguments, call)


def _method(
    machine: Machine, receiver: Client | Pipeline, name: str, arguments: Arguments
) -> Value:
    client = receiver.client if isinstance(receiver, Pipeline) else receiver
    if (
        isinstance(receiver, Pipeline)
        and receiver.namespace
        and client.namespace + name not in METHODS
    ):
        client = replace(client, namespace="")  # a module's pipeline has the core's commands too
    first = arguments.get(0, "script", "func")
    if machine.span is not None:
        machine.visited.add(machine.span)
    if name in _RETURNS_ITSELF:
        return receiver
    if name in NAMESPACES and not client.namespace:
        inner = replace(client, namespace=f"{name}.")
        return replace(receiver, client=inner) if isinstance(receiver, Pipeline) else inner
    if name == "pipeline":
        return new_pipeline(machine, client)
    if name == "transaction" and first is not None:
        return _transaction(machine, client, first, len(arguments.positional) > 1)
    if name in ("register_script", "script_load") and first is not None:
        machine.inspect(first)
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
        return new_lock(machine, client, key)
    if isinstance(receiver, Pipeline) and name in _CONTROLS:
        return _CONTROLS[name](machine, receiver)
    if name in ("info", "config_get", "module_list"):
        return replace(named(f"server {name}"), path="", foreign=True)  # the same at every call
    send = _sender(machine, client, name, arguments)
    reply = machine.unknown() if send is None else _through(machine, receiver, send)
    # What `bitfield` returns is a builder, whose `get`, `set` and `incrby` are no commands.
    return replace(machine.unknown(), foreign=True) if name == "bitfield" else reply


def call_script(machine: Machine, script: Script, arguments: Arguments) -> Value:
    given = arguments.get(2, "client")
    machine.inspect(given or NONE)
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
        on_script(machine, receiver, keys, values)
        return _through(
            machine, receiver, lambda: run_script(machine, client, "evalsha", script, keys, values)
        )

    return machine.each(machine.options(target or NONE), run)


def _sender(
    machine: Machine, client: Client, name: str, arguments: Arguments
) -> Callable[[], Value] | None:
    if name == "execute_command":
        machine.inspect(arguments.get(0) or NONE)
        verb = (literal(arguments.get(0)) or "").lower()
        if verb not in _EVALS and verb != "keys":
            return lambda: call_raw(machine, client, name, arguments)
        rest = Arguments(arguments.positional[1:])
        if verb == "keys":
            return lambda: scan(machine, client, verb, rest)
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
    if machine.uses_method("delete", "unlink"):
        # Deleting what a scan finds clears keys that we know by other names.
        machine.emit(program.Forget(client.store))
    return scan(machine, client, name, arguments)


def _through(machine: Machine, receiver: Client | Pipeline, send: Callable[[], Value]) -> Value:
    if isinstance(receiver, Client) or is_watching(machine, receiver):
        return send()
    nodes, reply = machine.capture(send)
    pipeline = receiver.hole
    set_state(machine, pipeline, QUEUE, Queued(queued(machine, pipeline) + nodes))
    if isinstance(replies := state_of(machine, pipeline, REPLIES), Seq):
        set_state(machine, pipeline, REPLIES, extended(machine, replies, (Item(reply or NONE),)))
    return replace(receiver, client=replace(receiver.client, namespace=receiver.namespace))


def _reset(machine: Machine, pipeline: Pipeline) -> Value:
    for part, value in ((QUEUE, Queued(())), (REPLIES, Seq(())), (WATCHING, FALSE)):
        set_state(machine, pipeline.hole, part, value)
    return NONE


def _execute(machine: Machine, pipeline: Pipeline) -> Value:
    replies = state_of(machine, pipeline.hole, REPLIES)
    machine.emit(*queued(machine, pipeline.hole))
    machine.effects += 1
    _reset(machine, pipeline)
    content = replies if isinstance(replies, Seq) and replies.items else None
    return replace(machine.unknown("replies"), content=content)


def _set_watching(watching: Value) -> Callable[[Machine, Pipeline], Value]:
    def control(machine: Machine, pipeline: Pipeline) -> Value:
        set_state(machine, pipeline.hole, WATCHING, watching)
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
    pipeline = new_pipeline(machine, client)
    set_state(machine, pipeline.hole, WATCHING, TRUE if watches else FALSE)
    machine.aside(function, positional(pipeline))
    _execute(machine, pipeline)
    return machine.unknown()
