"""Signs that an unknown argument stands where its partner, a number, belongs."""

from __future__ import annotations

import re
from functools import cache

from edislint.base.conventions import CONTENT, LIFETIME, MAYBE_CONTENT, NUMBER, SCORE
from edislint.typestate.terms.facts import NumericArgument
from edislint.typestate.terms.keys import holes, lineage
from edislint.typestate.terms.types import CODECS

_FLAGS = ("0", "1")


def is_suspected(number: NumericArgument) -> bool:
    partner = number.partner
    if partner is None or partner.text == number.argument.text:
        return False
    if partner.value.kind == "timedelta" or names_are_swapped(number):
        return True
    if number.argument.value.kind in CODECS and partner_fits(number):
        return True
    return _is_unmistakable(number) and not _names_a_number(number.argument.label)


def partner_fits(number: NumericArgument) -> bool:
    """Whether the partner is, or is named like, the number that is needed."""
    partner = number.partner
    if partner is None:
        return False
    return (
        bool(partner.value.is_number)
        or partner.value.kind == "timedelta"
        or _named_for_role(number)
    )


def partner_is_sure(number: NumericArgument) -> bool:
    """Whether the code shows the partner to be such a number, and no flag that is to be stored."""
    value = number.partner.value if number.partner else None
    if value is None or value.inferred:
        return False
    if number.role == "lifetime":
        return value.kind == "timedelta" or (value.kind == "int" and value.literal not in _FLAGS)
    return value.kind == "int" or (value.kind == "float" and not number.integer)


def names_are_swapped(number: NumericArgument) -> bool:
    """Whether the argument is named like content while its partner fits its place."""
    words = _words(number.argument.label)
    if not words or _names_a_number(number.argument.label) or not partner_fits(number):
        return False
    if MAYBE_CONTENT.fits(words[-1]):
        return _named_for_role(number) or _is_telling_literal(number) or _is_a_moment(number)
    return CONTENT.fits(words[-1])


def _named_for_role(number: NumericArgument) -> bool:
    if number.partner is None or number.partner.value.is_number is False:
        return False
    fitting = LIFETIME if number.role == "lifetime" else SCORE
    return any(map(fitting.fits, _words(number.partner.label)[-1:]))


def _is_telling_literal(number: NumericArgument) -> bool:
    """A stored 0 or 1 is a usual flag, and a member that is a constant 1 is a usual step."""
    if number.partner is None or not number.partner.value.is_number:
        return False
    literal = number.partner.value.literal
    if number.role == "lifetime":
        return literal not in (None, *_FLAGS)
    return number.command.name != "ZADD" and literal in ("1", "-1")


def _is_unmistakable(number: NumericArgument) -> bool:
    """Nobody ranks the member 1, and few store a round number of minutes."""
    literal = number.partner.value.literal if number.partner else None
    if literal is None or not _is_telling_literal(number):
        return False
    is_round = literal.isdecimal() and int(literal) % 60 == 0
    return number.command.name == "ZINCRBY" or (number.role == "lifetime" and is_round)


def _is_a_moment(number: NumericArgument) -> bool:
    """A float that was computed, such as the time, is a score far more often than a member."""
    partner = number.partner
    if partner is None or not partner.value.is_number or partner.value.literal is not None:
        return False
    sources = (each for hole in holes(partner.text) for each in lineage(hole))
    return partner.value.kind == "float" or any(each.kind == "float" for each in sources)


def _names_a_number(label: str) -> bool:
    return any(each.fits(word) for word in _words(label) for each in (LIFETIME, SCORE, NUMBER))


@cache
def _words(label: str) -> tuple[str, ...]:
    return tuple(word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", label))
