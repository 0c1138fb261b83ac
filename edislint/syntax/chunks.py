"""What passes between a module's outline and the parser."""

from typing import NamedTuple

from edislint.base.location import Span
from edislint.syntax.outline import Kind
from edislint.syntax.scan import Note
from edislint.syntax.tree import Body, Directive


class Fragment(NamedTuple):
    """Whole lines that parse by themselves. Their tree is the same wherever they stand."""

    text: str
    notes: tuple[Note, ...]  # with lines counted from 0 at the first of the text


class ParsedChunk:
    """A member of a class that had to be parsed as a whole."""

    __slots__ = ("binds", "kind", "statements", "text")

    def __init__(self, kind: Kind, binds: frozenset[str], text: str, statements: Body) -> None:
        self.kind = kind
        self.binds = binds
        self.text = text
        self.statements = statements


def directive(note: Note, path: str, lines_down: int = 0) -> Directive:
    line = note.line + lines_down
    return Directive(note.text, Span(path, line, note.column, line, note.column + len(note.text)))
