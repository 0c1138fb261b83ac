"""Templates cut at their separators, as declarations match them: a hole stays in one segment."""

from __future__ import annotations

import re
from collections.abc import Iterable

from edislint.typestate.terms.keys import SEPARATORS

HOLE = "\U0010ffff"  # a noncharacter, so in no key
_SEPARATOR = re.compile(f"([{re.escape(SEPARATORS)}])")


def spelled(shape: Iterable[str | None]) -> str:
    return "".join(part or HOLE for part in shape)


def segments_of(text: str) -> tuple[str, tuple[str, ...]]:
    """Its separators, and what stands between them."""
    pieces = _SEPARATOR.split(text)
    return "".join(pieces[1::2]), tuple(pieces[::2])


def is_filled_as(segment: str, text: str, least: int) -> bool:
    """Whether the text is the segment with at least so many characters in each hole.

    Each fixed piece may as well match at its first chance, so nothing is tried twice.
    """
    first, *rest = segment.split(HOLE)
    if not rest or not text.startswith(first):
        return segment == text
    end = len(first)
    for piece in rest[:-1]:
        if (start := text.find(piece, end + least)) < 0:
            return False
        end = start + len(piece)
    return text.endswith(rest[-1]) and end + least + len(rest[-1]) <= len(text)
