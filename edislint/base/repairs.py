"""What a rule wants changed in the code. `syntax.repairs` works out the edits."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from edislint.base.location import Span
from edislint.base.records import record


@record
class Respell:
    """Write the literals that a comparison or a `case` holds a value against as bytes, or text."""

    as_bytes: bool
    # The word that a literal was meant to be; None if nobody can tell, and nothing is changed.
    meaning: Callable[[str], str | None] = str


Change: TypeAlias = Respell


class Repair(NamedTuple):
    title: str  # what it does, as an order
    span: Span  # of the call, subscript, comparison or pattern to change
    change: Change
    is_safe: bool = False  # the code raises as it stands, and can have meant nothing else


class Edit(NamedTuple):
    span: Span  # empty for an insertion
    text: str  # with "\n" for line ends
