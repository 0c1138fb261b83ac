"""redis-py's locks. One holds a string under its name while it is taken."""

from __future__ import annotations

from edislint.resolve.domain.values import (
    NONE,
    TRUE,
    Arguments,
    Bound,
    Client,
    Item,
    Method,
    Value,
    positional,
)
from edislint.resolve.sending.commands import call_method
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.program import LOCK

_TAKING = ("acquire", "__enter__", "__aenter__")
_FREEING = ("release", "__exit__", "__aexit__")


def new_lock(machine: Machine, client: Client, key: Value) -> Value:
    """It may be taken where we do not see."""
    machine.detached(lambda: _take(machine, client, key))
    return Bound(Method(client, LOCK), positional(key))


def is_lock(value: Value) -> bool:
    return type(value) is Bound and type(value.function) is Method and value.function.name == LOCK


def lock_method(machine: Machine, lock: Bound, name: str) -> Value:
    assert isinstance(lock.function, Method)
    client, key = lock.function.receiver, lock.arguments.get(0) or NONE
    if isinstance(client, Client) and name in _TAKING:
        _take(machine, client, key)
    elif isinstance(client, Client) and name in _FREEING:
        call_method(machine, client, "delete", positional(key), spelled=LOCK)
    return machine.unknown()


def _take(machine: Machine, client: Client, key: Value) -> Value:
    taken = Arguments((Item(key), Item(machine.unknown("token"))), (("nx", TRUE),))
    return call_method(machine, client, "set", taken, spelled=LOCK)
