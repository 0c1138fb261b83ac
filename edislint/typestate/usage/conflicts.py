"""Uses of one key that disagree, wherever in the project they are."""

from __future__ import annotations

from enum import Enum, IntEnum, auto
from typing import NamedTuple

from edislint.typestate.terms.facts import Use
from edislint.typestate.terms.keys import Template
from edislint.typestate.terms.program import Decode


class Clash(Enum):
    TYPES = auto()
    SCAN = auto()
    NUMBER = auto()
    CODEC = auto()


class Ground(IntEnum):
    """The evidence that uses meet, the weakest first."""

    NONE = 0
    ONE_NAME = 1  # the code calls what fills their holes the same
    ORPHAN = 2  # nothing writes the type of the one, and something writes the other's
    ONE_BUILDER = 3
    ONE_SOURCE = 4
    FIXED_KEY = 5


class Conflict(NamedTuple):
    clash: Clash
    key: Template
    odd: tuple[Use, ...]  # the uses to change, the main one first
    others: tuple[Use, ...]  # what they disagree with, the best evidence first
    decode: Decode | None = None
    ground: Ground = Ground.NONE
