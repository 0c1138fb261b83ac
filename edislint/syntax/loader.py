"""Load modules on demand, and keep account of the files that could not be read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from edislint.base.location import Span
from edislint.base.source_files import is_notebook
from edislint.syntax.decode import decode
from edislint.syntax.errors import SourceError
from edislint.syntax.limits import check_size
from edislint.syntax.module import Module, Shelf
from edislint.syntax.notebook import Notebook, python_in
from edislint.syntax.outline import Outline, Piece, outline

__all__ = ["Loader", "Module", "Problem"]


class Problem(NamedTuple):
    span: Span
    message: str


class Loader:
    def __init__(self, read: Callable[[str], bytes]) -> None:
        self.problems: dict[str, Problem] = {}  # the first in each file
        self.faults: dict[str, str] = {}  # our own failures
        self.shelf = Shelf()
        self._read = read
        self._modules: dict[str, Module | None] = {}

    def load(self, path: str) -> Module | None:
        """None if the file cannot be read; `problems` or `faults` then says why."""
        if path not in self._modules:
            self._modules[path] = None
            try:
                self._modules[path] = self._open(path)
            except SourceError as error:
                self.reject(path, error)
            except Exception as error:
                self.fault(path, f"{type(error).__name__}: {error}")
        return self._modules[path]

    def wreck(self, path: str) -> Module:
        """A file that does not load, as one broken statement: it shows if it may have mattered."""
        try:
            code = python_in(path, self._read(path)).decode(errors="replace")
        except (OSError, SourceError):
            code = ""
        whole = Piece("other", (), 1, 0, len(code))
        module = Module(path, Outline(code, (whole,), ()), self, self.shelf)
        module.chunks[0].give_up()
        return module

    def forget(self, path: str) -> None:
        """The file has changed."""
        for known in (self._modules, self.problems, self.faults):
            known.pop(path, None)
        self.shelf.parsed.clear()  # which would keep the old text alive

    def reject(self, path: str, error: SourceError) -> None:
        span = Span(path, error.line, error.column, error.line, error.column + 1)
        if path not in self.problems or span < self.problems[path].span:
            self.problems[path] = Problem(span, error.cause)

    def fault(self, path: str, description: str) -> None:
        self.faults.setdefault(path, description)

    def _open(self, path: str) -> Module:
        try:
            data = python_in(path, saved := self._read(path))
        except PermissionError:
            raise SourceError("permission denied; make the file readable or exclude it") from None
        except OSError as error:
            raise SourceError(f"the file cannot be read: {error.strerror or error}") from None
        check_size(data)
        try:
            outlined = outline(decode(data))
        except SourceError:
            if not is_notebook(path):
                raise
            outlined = outline(self._sound_cells(path, Notebook(saved)))
        return Module(path, outlined, self, self.shelf)

    def _sound_cells(self, path: str, notebook: Notebook) -> str:
        """Each cell runs by itself, so an open bracket in one does not keep the others from it."""
        lines = notebook.code.decode().split("\n")
        for cell in notebook.cells:
            own = slice(cell.first_line - 2, cell.first_line - 1 + len(cell.lines))
            try:
                outline(decode("\n".join([*lines[own], ""]).encode()))
            except SourceError as error:
                self.reject(path, SourceError(error.cause, own.start + error.line, error.column))
                lines[own] = [""] * len(lines[own])
        return "\n".join(lines)
