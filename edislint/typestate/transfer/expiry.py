"""When the lifetime that a command gives runs out."""

from __future__ import annotations

from enum import Enum, auto

from edislint.typestate.commands.words import Words
from edislint.typestate.terms.values import integer_of

# Deadlines in seconds: one before the first has passed, and one before the second may have.
_PAST, _FAR_FUTURE = 1_700_000_000, 4_000_000_000


class Expiry(Enum):
    NEVER = auto()
    LATER = auto()
    PERHAPS_NOW = auto()
    NOW = auto()


def expiry_of(words: Words) -> Expiry:
    if (lifetime := words.first("lifetime")) is not None:
        number = integer_of(lifetime)
        return Expiry.NOW if number is not None and number <= 0 else Expiry.LATER
    for role, per_second in (("deadline", 1), ("deadline_ms", 1000)):
        if (deadline := words.first(role)) is not None:
            number = integer_of(deadline)
            if number is None or number > _FAR_FUTURE * per_second:
                return Expiry.LATER
            return Expiry.NOW if number < _PAST * per_second else Expiry.PERHAPS_NOW
    return Expiry.LATER if words.flag("EX") is None else Expiry.NEVER
