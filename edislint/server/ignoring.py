"""Where an ignore comment can go."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from edislint.base.location import Span
from edislint.base.repairs import Edit
from edislint.model.results import Comment
from edislint.syntax.errors import SourceError
from edislint.syntax.scan import Note, scan
from edislint.triage.ignores import read_ignores


def add_ignore(lines: Sequence[str], span: Span, code: str) -> Edit | None:
    """On a line of the call that ends in no string, backslash or other directive, if it has one."""
    for line, column, end_column, text in _candidates(lines, span, code, _notes(lines)):
        old = lines[line - 1]
        new = old[: column - 1] + text + old[end_column - 1 :]
        notes = _notes([*lines[: line - 1], new, *lines[line:]])
        if any(note.line == line and code in (_listed(note, span) or ()) for note in notes):
            return Edit(Span(span.path, line, column, line, end_column), text)
    return None


def _candidates(
    lines: Sequence[str], span: Span, code: str, notes: Sequence[Note]
) -> Iterator[tuple[int, int, int, str]]:
    """A line, the columns to replace in it, and the new text. A list of codes is extended first."""
    above = range(span.line - 1, span.line - span.lines_before - 1, -1)
    numbers = [n for n in (*range(span.line, span.end_line + 1), *above) if 0 < n <= len(lines)]
    for note in notes:
        if note.line in numbers and _listed(note, span):
            column = note.column + len(note.text.partition("]")[0].rstrip(", "))
            yield note.line, column, column, f", {code}"
    for number in sorted(set(numbers) - {note.line for note in notes}, key=numbers.index):
        if not (line := lines[number - 1]).endswith("\\"):
            yield number, len(line.rstrip()) + 1, len(line) + 1, f"  # edislint: ignore[{code}]"


def _listed(note: Note, span: Span) -> frozenset[str] | None:
    """The codes that a comment ignores on its own line."""
    ignores, _ = read_ignores([Comment(note.text, span)])
    return ignores[0].codes if ignores and not ignores[0].whole_file else None


def _notes(lines: Sequence[str]) -> Sequence[Note]:
    try:
        return scan("\n".join(lines) + "\n").notes
    except SourceError:
        return ()
