"""The names that a reply of `TYPE` is held against."""

from __future__ import annotations

from collections.abc import Iterable

from edislint.base.location import Span
from edislint.resolve.domain.values import Member, Symbol, Text, Value, literal
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.program import DeadTypeCheck
from edislint.typestate.terms.types import TYPES_BY_REPLY

_MODULE_TYPE_LENGTH = 9


def is_type_reply(symbol: Symbol) -> bool:
    return symbol.reading is not None and symbol.reading.command.name == "TYPE"


def live_type_names(
    machine: Machine, reply: Symbol, constants: Iterable[Value], span: Span | None
) -> list[str]:
    """Those that it may equal. If there is none, the test is noted as dead."""
    assert reply.reading is not None
    command, place = reply.reading.command, machine.place(span)
    is_bytes = {"bytes": True, "str": False}.get(reply.type.kind)
    live, dead = [], []
    for constant in constants:
        constant = constant.value if isinstance(constant, Member) else constant
        if isinstance(constant, Text) and (word := literal(constant)) is not None:
            is_modules = len(word) == _MODULE_TYPE_LENGTH and not word.islower()
            if (word in TYPES_BY_REPLY or is_modules) and is_bytes in (None, constant.is_bytes):
                live.append(word)
            elif place is not None:
                spelled = word.encode(errors="replace") if constant.is_bytes else word
                dead.append(DeadTypeCheck(command, spelled, is_bytes, place))
    machine.live_checks.update((command.site, word) for word in live)
    if not live:
        machine.dead_checks += dead[:1]
    return live
