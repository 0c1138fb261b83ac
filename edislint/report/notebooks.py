"""Places in notebooks. The analysis counts the lines of all cells together, which nobody sees."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, cast

from edislint.base.location import Span
from edislint.base.repairs import Edit
from edislint.base.source_files import is_notebook
from edislint.base.storage import bytes_of
from edislint.model.results import Finding, Notice

if TYPE_CHECKING:
    from edislint.syntax.notebook import Cell, Notebook

T = TypeVar("T")


class CellPath(str):
    """Reads `n.ipynb:cell 3`, so whatever shows a path and a line shows the cell too."""

    file: str
    cell: Cell

    @classmethod
    def of(cls, file: str, cell: Cell) -> Self:
        path = cls(f"{file}:cell {cell.number}")
        path.file, path.cell = file, cell
        return path

    def __lt__(self, other: str) -> bool:
        if isinstance(other, CellPath):
            return (self.file, self.cell.number) < (other.file, other.cell.number)
        return super().__lt__(other)


def file_of(path: str) -> str:
    return path.file if isinstance(path, CellPath) else path


def path_members(path: str) -> dict[str, object]:
    """For JSON."""
    if isinstance(path, CellPath):
        return {"path": path.file, "cell": path.cell.number}
    return {"path": path}


class Notebooks:
    """Each is read once. Places in a damaged one are those of the file already."""

    def __init__(self, contents: Mapping[str, bytes], start: Path = Path()) -> None:
        self._start = start  # of the paths
        self._contents = contents
        self._read: dict[str, Notebook | None] = {}

    def in_cells(self, value: T) -> T:
        """Records or lists of them, with every place in a notebook given by cell and line."""
        return _mapped(value, {Span: self._in_cell})

    def in_files(self, finding: Finding) -> Finding:
        """For code hosts, which know only the lines of the JSON. The messages name the cell."""
        related = (each._replace(message=self._named(*each[:2])) for each in finding.related)
        message = self._named(finding.span, finding.message)
        named = finding._replace(message=message, related=tuple(related))
        return _mapped(named, {Span: self.in_file, Edit: self._edit_in_file})

    def in_file(self, span: Span) -> Span:
        notebook = self._notebook(span.path)
        return notebook.in_file(span) if notebook else span

    def where(self, notice: Notice) -> str:
        """Its path, and its line if it has one."""
        if not notice.line:
            return notice.path
        span = self.in_cells(Span(notice.path, notice.line, 1, notice.line, 1))
        return f"{span.path}:{span.line}"

    def _in_cell(self, span: Span) -> Span:
        if not (notebook := self._notebook(span.path)):
            return span
        cell, own = notebook.in_cell(span)
        return own._replace(path=CellPath.of(span.path, cell))

    def _edit_in_file(self, edit: Edit) -> Edit:
        notebook = self._notebook(edit.span.path)
        return notebook.edit_in_file(edit) if notebook else edit

    def _named(self, span: Span, message: str) -> str:
        own = self._in_cell(span)
        if isinstance(own.path, CellPath):
            return f"cell {own.path.cell.number}, line {own.line}: {message}"
        return message

    def _notebook(self, path: str) -> Notebook | None:
        if is_notebook(path) and path not in self._read:
            from edislint.syntax.notebook import Notebook  # most reports do without

            self._read[path] = None
            with suppress(OSError, ValueError):
                given = self._contents.get(path)
                notebook = Notebook(bytes_of(self._start / path) if given is None else given)
                self._read[path] = notebook if notebook.cells else None
        return self._read.get(path)


def _mapped(value: T, changes: Mapping[type, Callable[[Any], Any]]) -> T:
    """With the records of some types changed, however deep in tuples and lists they lie."""
    if change := changes.get(type(value)):
        return cast(T, change(value))
    if not isinstance(value, tuple | list):
        return value
    build: Callable[[Any], Any] = getattr(value, "_make", type(value))
    return cast(T, build(_mapped(part, changes) for part in value))
