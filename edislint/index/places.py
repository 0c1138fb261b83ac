"""Places that hold no line, so that a summary outlives edits above and inside its function.

A place is a Span whose path is a unit's name and whose line is the ordinal of a node in that unit.
"""

from __future__ import annotations

import re

from edislint.base.location import Span
from edislint.index.codebase import Codebase
from edislint.index.units import Unit, path_of, script_of
from edislint.queries.engine import plain_query
from edislint.syntax.decode import decode
from edislint.syntax.notebook import python_in

HOLE_MARK = re.compile(r"edislint_hole_(\d+)_")  # stands in a script's text for an unknown part


def place_of(unit: Unit, span: Span) -> Span:
    return Span(unit.name, unit.ordinals.get(span, 0), 0, 0, 0)


@plain_query
def places_in(codebase: Codebase, name: str) -> dict[str, list[int]]:
    """For each ordinal its span, with lines counted from the unit's first."""
    unit = codebase.unit(name)
    return (
        {
            str(ordinal): [line - unit.line, column, end_line - unit.line, end_column, before]
            for (_, line, column, end_line, end_column, before), ordinal in unit.ordinals.items()
        }
        if unit
        else {}
    )


@plain_query
def first_lines(codebase: Codebase, path: str) -> dict[str, int]:
    return {name.partition("\0")[2]: unit.line for name, unit in codebase.open(path).items()}


@plain_query
def script_lines(codebase: Codebase, name: str) -> dict[str, list[int]]:
    """For each line of a script, its line in the file that holds it and how far it is shifted."""
    holder, source = script_of(name) or ("", "")
    path, first = path_of(holder), 1
    if path == holder:
        whole = codebase.engine.read(("data", path)) or ""
    else:
        first = unit.line if (unit := codebase.open(path).get(holder)) else 1
        try:
            whole = decode(python_in(path, codebase.sources.read(path)))
        except (OSError, ValueError):
            return {}
    start = sum(map(len, whole.split("\n")[: first - 1])) + first - 1
    position = max(whole.find(source.strip(), start), start)
    lines = {}
    for number, line in enumerate(source.split("\n"), 1):
        piece = HOLE_MARK.split(line)[0].strip()
        found = whole.find(piece, position) if piece else -1
        found = whole.find(piece) if piece and found < 0 else found
        if found >= 0:
            column = found - (whole.rfind("\n", 0, found) + 1)
            lines[str(number)] = [whole.count("\n", 0, found) + 1, column - line.index(piece)]
            position = found + len(piece)
    return lines


class Locator:
    """Turns places into spans of the files as they are now."""

    def __init__(self, codebase: Codebase) -> None:
        self._codebase = codebase
        self._spans: dict[tuple[str, int], Span] = {}

    def __call__(self, place: Span) -> Span:
        return self.span(place.path, place.line) if "\0" in place.path else place

    def span(self, unit: str, ordinal: int) -> Span:
        if (unit, ordinal) not in self._spans:
            self._spans[unit, ordinal] = self._locate(unit, ordinal)
        return self._spans[unit, ordinal]

    def _locate(self, unit: str, ordinal: int) -> Span:
        path, _, local = unit.partition("\0")
        relative = places_in(self._codebase, unit).get(str(ordinal), (0, 1, 0, 1, 0))
        line, column, end_line, end_column, before = relative
        if script := script_of(unit):
            lines = script_lines(self._codebase, unit)
            start, end = lines.get(str(line)), lines.get(str(end_line))
            if start is None:
                return self.span(script[0], 0) if script[0] != path else Span(path, 1, 1, 1, 1)
            if end is None or end[0] < start[0]:
                end, end_column = start, column + 1
            columns = max(1, column + start[1]), max(2, end_column + end[1])
            return Span(path, start[0], columns[0], end[0], columns[1])
        first = first_lines(self._codebase, path).get(local, 1)
        return Span(path, first + line, column, first + end_line, end_column, before)
