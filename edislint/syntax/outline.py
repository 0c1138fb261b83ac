"""Split a module into its statements, and each class into its members, without parsing."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from edislint.syntax.bindings import DEFINITION, IMPORT, bound_names
from edislint.syntax.diagnosis import check_brackets, check_merge_markers
from edislint.syntax.errors import SourceError
from edislint.syntax.limits import MAX_BLOCKS, too_deep
from edislint.syntax.literals import identifier
from edislint.syntax.scan import NAME_CHARACTER, Note, Scan, scan
from edislint.syntax.shapes import header, indentation, outside_brackets, skip_space

Kind: TypeAlias = Literal["def", "class", "import", "other"]

_CLAUSE = re.compile(rf"(?:elif|else|except|finally)(?!{NAME_CHARACTER})")
_IN_FLOW = re.compile(r"(?:start|declare)\b")
_EMPTY = ('""', "pass")


class Piece(NamedTuple):
    """Where a statement stands in the code, and what can be told of it from afar."""

    kind: Kind
    binds: tuple[str, ...]
    line: int
    start: int
    end: int
    notes: tuple[Note, ...] = ()  # the `start` and `declare` comments in it
    header_end: int = 0  # of a class whose members are pieces of their own
    members: tuple[Piece, ...] = ()


class Outline(NamedTuple):
    code: str
    pieces: tuple[Piece, ...]
    notes: tuple[Note, ...]


def outline(text: str) -> Outline:
    """Raises SourceError if the text cannot even be told apart into statements."""
    try:
        scanned = scan(text)
    except SourceError:
        check_merge_markers(text, text)
        raise
    code, shape, notes = scanned
    check_merge_markers(code, shape)
    check_brackets(code, shape)
    first = skip_space(shape, 0)
    if first < len(shape) and indentation(shape, first):
        raise SourceError.at(code, first, "unexpected indentation")
    return Outline(code, _Splitter(scanned).block(first, len(shape), "", 0), notes)


def describe(shape: str, start: int, end: int) -> tuple[Kind, tuple[str, ...]]:
    """The kind of the statement between two offsets, and the names that it binds."""
    first = header(shape, start, end)[0] if shape[start] == "@" else start
    if definition := DEFINITION.match(shape, first, end):
        return "def" if definition[1] == "def" else "class", (identifier(definition[2]),)
    parts = shape[start:end].rstrip(";").split(";") if IMPORT.match(shape, start, end) else [""]
    imports = all(map(IMPORT.match, parts))
    return "import" if imports else "other", bound_names(shape, start, end)


@cache
def _line_start(indent: str) -> re.Pattern[str]:
    return re.compile(rf"\n(?:[ \t\f]*\f)?{indent}(?=[^ \t\f\n])")


class _Splitter:
    def __init__(self, scanned: Scan) -> None:
        self.code, self.shape, notes = scanned
        self.notes = deque(note for note in notes if _IN_FLOW.match(note.text))
        self.offset = 0
        self.line = 1

    def block(self, first: int, end: int, indent: str, depth: int) -> tuple[Piece, ...]:
        """The pieces from the token at `first` to the next token at `end`."""
        if depth > MAX_BLOCKS:
            raise SourceError.at(self.code, first, too_deep("blocks", MAX_BLOCKS))
        pieces: list[Piece] = []
        for start, following in self._statements(first, end, indent):
            if self.notes:
                self._take_notes(pieces, self._line_at(header(self.shape, start, following)[1]))
            if piece := self._piece(start, following, indent, depth):
                pieces.append(piece)
        if self.notes:
            self._take_notes(pieces, self._line_before(end), len(indent) if depth else 0)
        return tuple(pieces)

    def _statements(self, start: int, end: int, indent: str) -> Iterator[tuple[int, int]]:
        """Each statement's first token, and that of what follows it."""
        shape, previous = self.shape, start
        for match in outside_brackets(_line_start(indent), shape, start, end):
            token = match.end()
            if shape[previous] != "@" and not _CLAUSE.match(shape, token):
                yield start, token
                start = token
            previous = token
        if start < end:
            yield start, end

    def _piece(self, start: int, following: int, indent: str, depth: int) -> Piece | None:
        shape = self.shape
        text = shape[start:following].rstrip(" \t\f\n")
        if text in _EMPTY:
            return None
        end = start + len(text)
        kind, binds = describe(shape, start, end)
        piece = Piece(kind, binds, self._line_at(start), shape.rfind("\n", 0, start) + 1, end)
        if kind != "class" and not self.notes:
            return piece
        header_end = header(shape, start, end)[1]
        if header_end == end:
            return piece
        body = skip_space(shape, header_end)
        inner = indentation(shape, body)
        opens_block = shape[start:header_end].rstrip().endswith(":") and len(inner) > len(indent)
        if kind == "class" and opens_block:
            members = self.block(body, following, inner, depth + 1)
            return piece._replace(header_end=header_end, members=members)
        notes = self._notes_until(self._line_at(end))
        notes += self._notes_until(self._line_before(following), len(indent) + 1)
        return piece._replace(notes=notes)

    def _take_notes(self, pieces: list[Piece], line: int, indent: int = 0) -> None:
        """Make a piece of the comments that stand in no statement's block."""
        if notes := self._notes_until(line, indent):
            pieces.append(Piece("other", (), notes[0].line, 0, 0, notes))

    def _notes_until(self, line: int, indent: int = 0) -> tuple[Note, ...]:
        taken = []
        while self.notes and self.notes[0].line <= line and self.notes[0].indent >= indent:
            taken.append(self.notes.popleft())
        return tuple(taken)

    def _line_before(self, token: int) -> int:
        return self._line_at(token) - (token < len(self.code))

    def _line_at(self, offset: int) -> int:
        count = self.code.count
        self.line += count("\n", self.offset, offset) - count("\n", offset, self.offset)
        self.offset = offset
        return self.line
