"""From a span in the text that was analysed to a range in the text that the editor has now."""

from __future__ import annotations

import re
from bisect import bisect_right
from difflib import SequenceMatcher
from functools import cached_property
from typing import NamedTuple

from lsprotocol import types
from pygls.workspace import PositionCodec

from edislint.base.location import Span

# Python and the protocol agree on these. `str.splitlines` also breaks at a form feed or U+2028.
_LINE_END = re.compile(r"\r\n?|\n")
_BYTE_ORDER_MARK = "\ufeff"  # which spans do not count


class _Kept(NamedTuple):
    """A run of lines that no edit has touched, counted from 0."""

    was: int
    now: int
    length: int


class Text:
    def __init__(self, text: str, analysed: str | None, codec: PositionCodec) -> None:
        self.text = text
        self.is_as_analysed = analysed is None or analysed == text
        self._analysed, self._codec = analysed or "", codec

    @cached_property
    def lines(self) -> list[str]:
        return _LINE_END.split(self.text)

    @property
    def line_end(self) -> str:
        first = _LINE_END.search(self.text)
        return first[0] if first else "\n"

    def moved(self, span: Span) -> Span | None:
        """Where the span is now; None if its first or its last line has been edited."""
        line, end_line = self._line_now(span.line), self._line_now(span.end_line)
        return span._replace(line=line, end_line=end_line) if line and end_line else None

    def range(self, span: Span) -> types.Range:
        """If its lines have been edited, the place where that edit begins."""
        if moved := self.moved(span):
            return self.range_now(moved)
        kept = self._kept_before(span.line)
        start = self._position(self._line_now(span.line) or kept.now + kept.length + 1, 1)
        return types.Range(start, start)

    def range_now(self, span: Span) -> types.Range:
        """Of a span in the text as it is now."""
        start, end = (span.line, span.column), (span.end_line, span.end_column)
        return types.Range(self._position(*start), self._position(*end))

    def _position(self, line: int, column: int) -> types.Position:
        index = max(min(line, len(self.lines)) - 1, 0)
        text = self.lines[index]
        column += index == 0 and text.startswith(_BYTE_ORDER_MARK)
        before = text[: column - 1] if line <= len(self.lines) else text
        units = len(before) if before.isascii() else self._codec.client_num_units(before)
        return types.Position(index, units)

    def _line_now(self, line: int) -> int | None:
        if self.is_as_analysed:
            return line
        kept = self._kept_before(line)
        return line - kept.was + kept.now if line <= kept.was + kept.length else None

    def _kept_before(self, line: int) -> _Kept:
        return self._kept[max(bisect_right(self._kept, line - 1, key=lambda run: run.was) - 1, 0)]

    @cached_property
    def _kept(self) -> list[_Kept]:
        """The common ends are cut off first, since matching is quadratic."""
        old, new = _LINE_END.split(self._analysed), self.lines
        head = _common(old, new)
        tail = _common(old[head:][::-1], new[head:][::-1])
        matcher = SequenceMatcher(None, old[head : len(old) - tail], new[head : len(new) - tail])
        middle = (_Kept(head + a, head + b, n) for a, b, n in matcher.get_matching_blocks() if n)
        return [_Kept(0, 0, head), *middle, _Kept(len(old) - tail, len(new) - tail, tail)]


def _common(first: list[str], second: list[str]) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    return next((at for at, (a, b) in pairs if a != b), min(len(first), len(second)))
