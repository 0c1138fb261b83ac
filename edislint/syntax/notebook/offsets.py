"""Where a cell's characters stand in the notebook's JSON."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

_DECODER = json.JSONDecoder()
_GAP = re.compile(r"[\s,:]*")
# A surrogate pair is one character.
_CHARACTER = re.compile(r"\\ud[89ab]..\\ud[c-f]..|\\u....|\\.|.", re.IGNORECASE | re.DOTALL)

Range = tuple[int, int]


def cells_in(text: str) -> list[Range]:
    """Of a valid notebook's cells."""
    return list(_values(text, _member(text, text.index("{"), "cells")[0]))


def pieces_of(text: str, cell: Range) -> list[Range]:
    """The strings that make up a cell's source, with their quotes."""
    start, end = _member(text, cell[0], "source")
    return list(_values(text, start)) if text[start] == "[" else [(start, end)]


def characters_of(text: str, pieces: list[Range]) -> list[Range]:
    """Each with its escape, if it has one."""
    found = (_CHARACTER.finditer(text, start + 1, end - 1) for start, end in pieces)
    return [character.span() for piece in found for character in piece]


def _member(text: str, opening: int, name: str) -> Range:
    parts = list(_values(text, opening))
    names = (json.loads(text[start:end]) for start, end in parts[::2])
    return dict(zip(names, parts[1::2], strict=True))[name]


def _values(text: str, opening: int) -> Iterator[Range]:
    """An array's items, or an object's names and values by turns."""
    end = opening + 1
    while (gap := _GAP.match(text, end)) and text[gap.end()] not in "]}":
        end = _DECODER.raw_decode(text, gap.end())[1]
        yield gap.end(), end
