"""Load modules on demand, and keep account of the files that could not be read."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from edislint.base.location import Span
from edislint.base.storage import digest
from edislint.syntax.cache import Entry, TreeCache
from edislint.syntax.decode import decode
from edislint.syntax.errors import SourceError
from edislint.syntax.limits import check_size
from edislint.syntax.module import Module
from edislint.syntax.outline import outline
from edislint.workers import Workers

__all__ = ["Loader", "Module", "Problem"]

FEW_FILES = 2


class Problem(NamedTuple):
    span: Span
    message: str


class Loader:
    def __init__(
        self,
        read: Callable[[str], bytes],
        cache_dir: Path | None = None,
        workers: Workers | None = None,
    ) -> None:
        self.problems: dict[str, Problem] = {}  # the first in each file
        self.faults: dict[str, str] = {}  # our own failures
        self._read = read
        self._cache = None if cache_dir is None else TreeCache(cache_dir / "trees")
        self._workers = workers or Workers()
        self._unseen = 0  # files whose content the cache did not know
        self._modules: dict[str, Module | None] = {}

    @property
    def is_parsing_ahead(self) -> bool:
        """Whether there are workers, and more for them than the odd edited file."""
        return self._workers.are_allowed and self._unseen > FEW_FILES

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

    def save(self) -> None:
        if self._cache is None:
            return
        wrote = False
        for path, module in self._modules.items():
            if module is not None and (entry := module.unsaved()):
                self._cache.write(path, entry)
                wrote = True
        if wrote:
            self._cache.expire()

    def reject(self, path: str, error: SourceError) -> None:
        span = Span(path, error.line, error.column, error.line, error.column + 1)
        if path not in self.problems or span < self.problems[path].span:
            self.problems[path] = Problem(span, error.cause)

    def fault(self, path: str, description: str) -> None:
        self.faults.setdefault(path, description)

    def _open(self, path: str) -> Module:
        try:
            data = self._read(path)
        except PermissionError:
            raise SourceError("permission denied; make the file readable or exclude it") from None
        except OSError as error:
            raise SourceError(f"the file cannot be read: {error.strerror or error}") from None
        check_size(data)
        content = digest(data)
        stored = self._cache.read(path) if self._cache else None
        if stored is not None and stored.content == content:
            return Module(path, stored, True, self, self._workers)
        self._unseen += 1
        entry = Entry(content, outline(decode(data)), stored.trees if stored else {})
        return Module(path, entry, False, self, self._workers)
