"""What the project stores in each family, as far as the code that reads it may misjudge that."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from edislint.typestate.terms.facts import Use
from edislint.typestate.terms.types import ValueType
from edislint.typestate.usage.kinship import family_of

_LONGEST_FLAG = len("False")


class Writing(NamedTuple):
    family: str
    field: str | None
    kind: str  # as in a ValueType, and so are the next two
    of: str
    literal: str | None  # if it is short
    unit: str  # with the next, the place of the command
    ordinal: int


def writings_of(uses: Iterable[Use]) -> list[Writing]:
    found = []
    for use in uses:
        stored = (*use.stores, *([use.counts] if use.counts else ()))
        if stored and (family := family_of(use.key.text)):
            place = use.command.site.span
            found += [
                Writing(family, field, value.kind, value.of, _short(value), place.path, place.line)
                for field, value in stored
            ]
    return list(dict.fromkeys(found))


def _short(value: ValueType) -> str | None:
    return value.literal if len(value.literal or "") <= _LONGEST_FLAG else None
