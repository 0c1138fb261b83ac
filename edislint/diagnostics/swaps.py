"""Signs that an unknown argument stands where its partner, a number, belongs."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from edislint.typestate.terms import keys
from edislint.typestate.terms.facts import NumericArgument, Use
from edislint.typestate.terms.types import CODECS


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", text))


_LIFETIMES = _vocabulary(
    "ttl timeout expire expires expiry expiration lifetime duration seconds secs ms age"
)
_SCORES = _vocabulary("score weight priority rating points amount increment delta timestamp ts now")
_NUMBERS = (
    _LIFETIMES
    | _SCORES
    | _vocabulary("time count num number rank total size delay at")
    | _vocabulary("window period interval step by n t ex exp")
)
_CONTENT = _vocabulary(
    "member element payload data body content message msg text html json token name url title "
    "word tag field serialized"
)
# These are sometimes numbers, so they need a stronger sign on the partner's side.
_MAYBE_CONTENT = _vocabulary("value val id item entry result response")


def is_suspected(number: NumericArgument, uses: Iterable[Use]) -> bool:
    partner = number.partner
    if partner is None or partner.text == number.argument.text:
        return False
    if partner.value.kind == "timedelta" or names_are_swapped(number):
        return True
    if number.argument.value.kind in CODECS and partner_fits(number):
        return True
    if _is_unmistakable(number) and _NUMBERS.isdisjoint(_words(number.argument.label)):
        return True
    return bool(partner.value.is_number) and _is_member_elsewhere(number, uses)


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


def names_are_swapped(number: NumericArgument) -> bool:
    """Whether the argument is named like content while its partner fits its place."""
    words = _words(number.argument.label)
    if not words or not _NUMBERS.isdisjoint(words) or not partner_fits(number):
        return False
    if words[-1] in _MAYBE_CONTENT:
        return _named_for_role(number) or _is_telling_literal(number)
    return words[-1] in _CONTENT


def _named_for_role(number: NumericArgument) -> bool:
    if number.partner is None or number.partner.value.is_number is False:
        return False
    fitting = _LIFETIMES if number.role == "lifetime" else _SCORES
    return not fitting.isdisjoint(_words(number.partner.label)[-1:])


def _is_telling_literal(number: NumericArgument) -> bool:
    """A stored 0 or 1 is a usual flag, and a member that is a constant 1 is a usual step."""
    if number.partner is None or not number.partner.value.is_number:
        return False
    literal = number.partner.value.literal
    if number.role == "lifetime":
        return literal not in (None, "0", "1")
    return number.command.name != "ZADD" and literal in ("1", "-1")


def _is_unmistakable(number: NumericArgument) -> bool:
    """Nobody ranks the member 1, and few store a round number of minutes."""
    literal = number.partner.value.literal if number.partner else None
    if literal is None or not _is_telling_literal(number):
        return False
    is_round = literal.isdecimal() and int(literal) % 60 == 0
    return number.command.name == "ZINCRBY" or (number.role == "lifetime" and is_round)


def _is_member_elsewhere(number: NumericArgument, uses: Iterable[Use]) -> bool:
    text = number.argument.text
    if not keys.holes(text) or not _NUMBERS.isdisjoint(_words(number.argument.label)):
        return False
    own = {argument.text for argument in number.command.arguments[:1]}
    return any(
        member.text == text
        for use in uses
        if use.command.site != number.command.site and use.key.text in own
        for member in use.members
    )


@cache
def _words(label: str) -> tuple[str, ...]:
    return tuple(word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", label))
