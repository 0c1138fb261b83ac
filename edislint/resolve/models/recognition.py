"""Telling from a call on an unknown value whether it is a client."""

from __future__ import annotations

import re
import sys

from edislint.resolve.data.strings import STRING_METHODS
from edislint.resolve.domain.values import (
    Arguments,
    Client,
    Symbol,
    Text,
    literal,
    unknown_client,
)
from edislint.resolve.models.clients import SCANS
from edislint.resolve.objects.ducks import EVERYONES
from edislint.resolve.redispy import METHODS
from edislint.resolve.redispy.vocabulary import NEARLY_TELLING, TELLING
from edislint.resolve.sending.commands import wire_of
from edislint.resolve.sending.stores import (
    as_client,
    is_named_like_client,
    may_be_client,
)
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import last_name
from edislint.typestate.terms.keys import BORN_GENERIC, has_fixed_text

_SETTINGS_OF_A_CLIENT = re.compile(r"host|port|db|url|uri|user(name)?|password|ssl.*|enabled", re.I)


def client_by_use(
    machine: Machine, owner: Symbol, name: str, arguments: Arguments
) -> Client | None:
    if owner.answers is not None and name in METHODS and name not in STRING_METHODS:
        # Only a pipeline's reply takes commands; a value that was read may have methods, too.
        is_chained = machine.frame.call and isinstance(machine.frame.call.callee, tree.Attribute)
        is_value = owner.reading is not None or owner.content is not None
        if is_chained and (not is_value or name in TELLING):
            return Client(owner.answers.store)
    if not may_be_client(owner) or owner.path.partition(".")[0] in sys.stdlib_module_names:
        return None
    if known := as_client(machine, owner):
        return known
    hole, call = owner.hole, machine.frame.call
    if name in METHODS and name not in ("eval", "evalsha") and not _fits(machine, name, arguments):
        return None
    if name in TELLING or (not owner.path and _is_telling_call(name, arguments)):
        machine.project.clients.add(hole.origin)
        machine.project.clients.add_place(_place(machine, owner))
        return unknown_client(hole)
    if _takes_a_key(owner, arguments):
        if machine.project.clients.has_place(_place(machine, owner)):
            return unknown_client(hole)
        machine.trace.doubts.add(hash(_place(machine, owner)))
    spelled = (
        last_name(call.callee.owner) if call and isinstance(call.callee, tree.Attribute) else ""
    )
    if is_named_like_client(owner, spelled) and not _reads_settings(name, arguments):
        return unknown_client(hole)
    if name == "pipeline" and not arguments.positional and not owner.path:
        # Its commands show whether it is one of ours.
        source = machine.running_text()
        if ".execute(" in source or ".watch(" in source:
            machine.project.clients.add(hole.origin)
            return unknown_client(hole)
    machine.trace.doubts.add(hole.origin)
    if hole.birth == BORN_GENERIC and name not in EVERYONES - {"get"}:
        machine.trace.blanks.add(hole.origin)
    return None


def _place(machine: Machine, symbol: Symbol) -> tuple[str, str]:
    """How it is spelled: as an attribute of something, or as a name in one module."""
    within = symbol.owner.hole.name if symbol.owner else machine.frame.module.name
    return within, symbol.hole.name


def _takes_a_key(owner: Symbol, arguments: Arguments) -> bool:
    key = arguments.get(0)
    if owner.hole.name == "value" or not isinstance(key, Text) or not has_fixed_text(key.parts):
        return False
    is_structured = any(isinstance(part, str) and ":" in part for part in key.parts)
    return is_structured or (owner.owner is not None and owner.owner.hole.name != "self")


def _fits(machine: Machine, name: str, arguments: Arguments) -> bool:
    if name == "get" and len(arguments.positional) > 1:
        return False  # by far the commonest look-alike
    return name in ("append", "get") or wire_of(machine, name, arguments) is not None


def _is_telling_call(name: str, arguments: Arguments) -> bool:
    """A common name, called as only redis-py's method is."""
    if name in NEARLY_TELLING:
        key = arguments.get(0)
        is_named = isinstance(key, Text) and has_fixed_text(key.parts)
        return len(arguments.positional) > 1 and (is_named or name.endswith("bit"))
    if name == "eval":
        source = arguments.get(0)
        return isinstance(source, Text) and bool(source.source)
    return name == "set" and arguments.get(None, "ex", "px", "nx", "xx", "keepttl") is not None


def _reads_settings(name: str, arguments: Arguments) -> bool:
    """`redis.get("host")` asks a section of the configuration, as `redis.keys()` does."""
    if name in SCANS:
        return not arguments.values()
    is_setting = _SETTINGS_OF_A_CLIENT.fullmatch(literal(arguments.get(0)) or "")
    return name in ("append", "copy", "sort") or (name == "get" and is_setting is not None)
