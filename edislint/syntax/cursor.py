"""Positions, found by following the text while its tree is walked in source order.

libcst's nodes have no positions, and its metadata costs twice the parse. So the lowering passes
each name, literal, keyword, operator and bracket here as it meets it; only `,:;=.` go unmentioned.
"""

import re
from bisect import bisect_right
from itertools import accumulate

from edislint.base.location import Span
from edislint.syntax.errors import SourceError

_NEXT_TOKEN = re.compile(r"[^\s\\,:;=]|\Z")


class Cursor:
    def __init__(self, code: str, path: str, first_line: int) -> None:
        self.code = code
        self.path = path
        self.first_line = first_line
        self.at = 0  # the end of the last token passed
        self._line_starts = [0, *accumulate(len(line) + 1 for line in code.split("\n"))]

    def take(self, token: str) -> None:
        self.at = self.code.index(token, self.at) + len(token)

    def token_after(self, offset: int) -> int:
        match = _NEXT_TOKEN.search(self.code, offset)
        return match.start() if match else offset

    def line(self, offset: int) -> int:
        return bisect_right(self._line_starts, offset) - 1 + self.first_line

    def span(self, start: int, lines_before: int = 0) -> Span:
        """From an offset to the end of the last token passed."""
        starts, end, first = self._line_starts, self.at, self.first_line
        row = bisect_right(starts, start) - 1
        end_row = bisect_right(starts, end, row) - 1
        column, end_column = start - starts[row] + 1, end - starts[end_row] + 1
        return Span(self.path, first + row, column, first + end_row, end_column, lines_before)

    def error(self, offset: int, cause: str) -> SourceError:
        return SourceError.at(self.code, offset, cause)


class PinnedCursor(Cursor):
    """For text quoted inside the source, all of which stands where its string does."""

    def __init__(self, code: str, place: Span) -> None:
        super().__init__(code, place.path, place.line)
        self._place = place

    def span(self, start: int, lines_before: int = 0) -> Span:
        return self._place
