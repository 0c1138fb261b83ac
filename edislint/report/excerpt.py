"""Source lines as a terminal shows them, with the cells that a span covers."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from rich.cells import cell_len

from edislint.base.location import Span
from edislint.report.notebooks import CellPath
from edislint.report.plain import printable
from edislint.syntax.decode import DecodeError, decode

_TAB = "    "
_LONGEST = 160  # characters; of a longer line, only the part around the spans is shown
_MARGIN = 40
_CUT = "..."


class Sources:
    """The lines of files, read once."""

    def __init__(self, contents: Mapping[str, bytes]) -> None:
        self._contents = contents
        self._lines: dict[str, list[str]] = {}

    def line(self, path: str, number: int) -> str | None:
        if path not in self._lines:
            self._lines[path] = self._read(path)
        lines = self._lines[path]
        return lines[number - 1] if 0 < number <= len(lines) else None

    def _read(self, path: str) -> list[str]:
        if isinstance(path, CellPath):
            return path.cell.lines
        try:
            data = self._contents[path] if path in self._contents else Path(path).read_bytes()
        except OSError:
            return []
        try:
            text = decode(data)
        except DecodeError:
            text = "" if b"\0" in data else data.decode("utf-8-sig", "replace")
        # Not splitlines(): a form feed ends no line of Python.
        return re.split(r"\r\n?|\n", text) if text else []


class Line(NamedTuple):
    """The part of a source line that is shown."""

    source: str
    start: int
    end: int

    @classmethod
    def around(cls, source: str, column: int) -> "Line":
        if len(source) <= _LONGEST:
            return cls(source, 0, len(source))
        start = max(0, column - 1 - _MARGIN)
        return cls(source, start, min(len(source), start + _LONGEST))

    def shown(self) -> str:
        return (self._up_to(self.end) + (_CUT if self.end < len(self.source) else "")).rstrip()

    def cells(self, span: Span, number: int) -> tuple[int, int]:
        """Where the underline of a span starts on this line, and its length."""
        indent = len(self.source) - len(self.source.lstrip())
        first = span.column - 1 if number == span.line else indent
        last = span.end_column - 1 if number == span.end_line else len(self.source.rstrip())
        left, right = (cell_len(self._up_to(min(index, self.end))) for index in (first, last))
        return left, max(1, right - left)

    def _up_to(self, index: int) -> str:
        text = self.source[self.start : index].replace("\t", _TAB).replace("\f", "")
        return (_CUT if self.start else "") + printable(text)
