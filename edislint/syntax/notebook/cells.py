"""A notebook as one module, and the way back from that module's lines to its cells."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from edislint.base.location import Span
from edislint.base.repairs import Edit
from edislint.syntax.notebook.document import BYTE_ORDER_MARK, python_cells, text_of
from edislint.syntax.notebook.magics import python_lines
from edislint.syntax.notebook.offsets import Range, cells_in, characters_of, pieces_of

_LINE_END = re.compile(r"\r\n?|\n")
_HEADER = "# coding: utf-8"  # a cell's own declaration says nothing about the JSON


class Cell(NamedTuple):
    number: int  # from 1, counting cells of every kind
    source: str
    first_line: int  # in the module

    @property
    def lines(self) -> list[str]:
        return _LINE_END.split(self.source)

    def offset(self, line: int, column: int) -> int:
        starts = [0, *(end.end() for end in _LINE_END.finditer(self.source))]
        return min(starts[line - 1] + column - 1, len(self.source))


class Notebook:
    """Raises SourceError, with a place in the JSON, if the data is no notebook."""

    def __init__(self, data: bytes) -> None:
        self._text = text_of(data)
        self._mark = BYTE_ORDER_MARK * data.startswith(BYTE_ORDER_MARK.encode())
        self.cells: list[Cell] = []  # those with Python in them
        module = [_HEADER]
        for number, source in python_cells(self._text):
            lines = python_lines(_LINE_END.split(source))
            if lines is not None and source.strip():
                # IPython runs a cell that is indented, which must not join the block above.
                module.append("if True:" if _is_indented(lines) else "")
                self.cells.append(Cell(number, source, len(module) + 1))
                module += lines
        self.code = "\n".join([*module, ""]).encode("utf-8", "replace")

    def in_cell(self, span: Span) -> tuple[Cell, Span]:
        """The cell in which a span of the module starts, and the span with that cell's lines."""
        index = bisect_right(self.cells, span.line, key=lambda cell: cell.first_line)
        cell = self.cells[max(index - 1, 0)]
        lines = cell.lines

        def place(line: int, column: int) -> tuple[int, int]:
            line = max(line - cell.first_line + 1, 1)
            return (line, column) if line <= len(lines) else (len(lines), len(lines[-1]) + 1)

        start, end = place(span.line, span.column), place(span.end_line, span.end_column)
        return cell, Span(span.path, *start, *end, span.lines_before)

    def in_file(self, span: Span) -> Span:
        """Where a span of the module stands in the JSON."""
        start, end = self._range(span)
        return Span(span.path, *self._position(start), *self._position(end))

    def edit_in_file(self, edit: Edit) -> Edit:
        return Edit(self.in_file(edit.span), self._escaped(edit))

    def edited(self, edits: Iterable[Edit]) -> bytes:
        """The JSON is edited as text, so its layout and the cells' outputs stay as they are."""
        text = self._text
        for edit in sorted(edits, reverse=True):
            start, end = self._range(edit.span)
            text = text[:start] + self._escaped(edit) + text[end:]
        return (self._mark + text).encode()

    @cached_property
    def _cell_ranges(self) -> list[Range]:
        return cells_in(self._text)

    def _pieces(self, cell: Cell) -> list[Range]:
        return pieces_of(self._text, self._cell_ranges[cell.number - 1])

    def _range(self, span: Span) -> Range:
        cell, own = self.in_cell(span)
        characters = characters_of(self._text, self._pieces(cell))
        first, last = cell.offset(own.line, own.column), cell.offset(own.end_line, own.end_column)
        start = characters[first][0] if first < len(characters) else characters[-1][1]
        return start, characters[last - 1][1] if last > first else start

    def _position(self, offset: int) -> tuple[int, int]:
        return self._text.count("\n", 0, offset) + 1, offset - self._text.rfind("\n", 0, offset)

    def _escaped(self, edit: Edit) -> str:
        """Where the source has a string for each line, so has the new text."""
        cell = self.in_cell(edit.span)[0]
        pieces, ending = self._pieces(cell), _LINE_END.search(cell.source)
        between = self._text[pieces[0][1] - 1 : pieces[1][0] + 1] if pieces[1:] else ""
        line_end = json.dumps(ending[0] if ending else "\n")[1:-1] + between
        is_ascii = self._text.isascii()
        lines = (json.dumps(line, ensure_ascii=is_ascii)[1:-1] for line in edit.text.split("\n"))
        return line_end.join(lines)


def _is_indented(lines: list[str]) -> bool:
    code = (line for line in lines if line.strip() and not line.lstrip().startswith("#"))
    return next(code, "").startswith((" ", "\t"))
