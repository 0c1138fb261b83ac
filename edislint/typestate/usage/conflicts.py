"""Uses of one key that disagree, wherever in the project they are."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from edislint.typestate.terms.facts import Use
from edislint.typestate.terms.keys import Template
from edislint.typestate.terms.program import Decode


class Clash(Enum):
    TYPES = auto()
    SCAN = auto()
    NUMBER = auto()
    CODEC = auto()


class Conflict(NamedTuple):
    clash: Clash
    key: Template
    odd: tuple[Use, ...]  # the uses to change, the main one first
    others: tuple[Use, ...]  # what they disagree with, the best evidence first
    decode: Decode | None = None
