"""The project's files as bytes, and a search of them that needs no parser."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from edislint.base.location import relative
from edislint.base.storage import bytes_of
from edislint.model.request import Request
from edislint.resolve.reading.skims import code_of, skim_all
from edislint.workers import Workers

MAX_SCRIPT_BYTES = 1 << 20


class Sources:
    """All that an analysis learns of the files goes through here, and is noted.

    Of `skims`, others may read only the marks and the sum of sizes, which a footprint covers.
    """

    def __init__(self, request: Request, workers: Workers) -> None:
        self._request = request
        self._tests: dict[str, bool] = {}
        self._codes: dict[str, frozenset[int]] = {}
        self.skims = skim_all(request, self._bytes_of, workers)
        self.opened: set[str] = set()
        self.searched: set[str] = set()
        self.hits: dict[str, set[str]] = {}  # for each file, the searched words that it has
        self.inputs: set[str] = set()  # the other files that were looked for, and folders listed

    def read(self, path: str) -> bytes:
        self.opened.add(path)
        return self._bytes_of(path)

    def size(self, path: str) -> int:
        self.opened.add(path)
        return self.skims[path].size

    def mentions(self, path: str, name: str) -> bool:
        self.opened.add(path)
        if path not in self._codes:
            self._codes[path] = frozenset(self.skims[path].codes())
        return code_of(name) in self._codes[path]

    def mentioning(self, names: Iterable[str]) -> dict[str, set[str]]:
        """For each file that has any of the names, those that it has."""
        self.searched.update(names := set(names))
        by_code: dict[int, list[str]] = {}
        for name in names:
            by_code.setdefault(code_of(name), []).append(name)
        wanted, places = set(by_code), {}
        for path, skim in self.skims.items() if wanted else ():
            if codes := wanted.intersection(skim.codes()):
                places[path] = {name for code in codes for name in by_code[code]}
                self.hits.setdefault(path, set()).update(places[path])
        return places

    def _bytes_of(self, path: str) -> bytes:
        given = self._request.contents.get(path)
        return bytes_of(path) if given is None else given

    def script(self, place: str, reader: str | None) -> tuple[str, str] | None:
        """The path and text of a Lua file inside the project, as the reading file names it."""
        starts = (self._request.scope_of(reader).folder, ".", self._request.root)
        try:
            for file in (Path(start, place) for start in starts):
                if file.suffix != ".lua" or not (path := self._input(file)):
                    continue
                if file.is_file() and file.stat().st_size <= MAX_SCRIPT_BYTES:
                    return path, file.read_text("utf-8-sig", errors="replace")
        except (OSError, ValueError):
            pass
        return None

    def scripts_in(self, folder: str) -> list[str]:
        """The Lua files of a folder inside the project."""
        try:
            if self._input(Path(folder)):
                return sorted(map(str, Path(folder).glob("*.lua")))
        except (OSError, ValueError):
            pass
        return []

    def _input(self, place: Path) -> str | None:
        """Its path as spans spell it; None if it leads out of the project, as a link may today."""
        root = Path(self._request.root)
        is_inside = place.resolve().is_relative_to(root.resolve())
        path = relative(place)
        if is_inside or Path(os.path.abspath(place)).is_relative_to(os.path.abspath(root)):
            self.inputs.add(path)
        return path if is_inside else None

    def is_test(self, path: str | None) -> bool:
        """Judged by the path inside the project, which may itself lie in a folder of tests."""
        if path is None:
            return False
        if path not in self._tests:
            *folders, name = Path(os.path.relpath(path, self._request.root)).parts
            self._tests[path] = (
                name.startswith("test_")
                or name.endswith(("_test.py", "_tests.py"))
                or name in ("conftest.py", "tests.py")
                or not {"test", "tests"}.isdisjoint(folders)
            )
        return self._tests[path]
