"""The project's files as bytes, and a search of them that needs no parser."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from edislint.request import Request

# Bytes of names stay, among them all of UTF-8's; the rest become spaces.
_NAMES_ONLY = bytes(b if b > 127 or chr(b).isalnum() or b == ord("_") else 32 for b in range(256))
MAX_SCRIPT_BYTES = 1 << 20


def words_of(data: bytes) -> set[bytes]:
    return set(data.translate(_NAMES_ONLY).split())


class Sources:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._words: dict[str, bytes] = {}
        self._tests: dict[str, bool] = {}
        self.sizes: dict[str, int] = {}
        self.inputs: set[str] = set()  # the other files that were looked for, and folders listed

    def read(self, path: str) -> bytes:
        given = self._request.contents.get(path)
        if given is not None:
            return given
        with open(path, "rb") as file:
            return file.read()

    def scan(self) -> Iterator[tuple[str, bytes | None, set[bytes]]]:
        """Each file with its bytes, None if it cannot be read, and the words in it."""
        for path in self._request.files:
            try:
                data = self.read(path)
            except OSError:
                yield path, None, set()
                continue
            words = words_of(data)
            self.sizes[path] = len(data)
            self._words[path] = b" ".join(words)  # a tenth of the memory of a set
            yield path, data, words

    def mentioning(self, names: Iterable[str]) -> dict[str, set[str]]:
        """For each file that has any of the names, those that it has."""
        wanted = {name.encode() for name in names}
        found = ((path, wanted.intersection(words.split())) for path, words in self._words.items())
        return {path: {word.decode() for word in words} for path, words in found if words}

    def mentions(self, path: str, name: str) -> bool:
        return b" %b " % name.encode() in b" %b " % self._words.get(path, b"")

    def script(self, place: str) -> tuple[str, str] | None:
        """The path and text of a Lua file inside the project."""
        root = Path(self._request.root).resolve()
        try:
            candidates = [Path(place), root / place]
            for file in candidates:
                if file.suffix != ".lua" or not file.resolve().is_relative_to(root):
                    continue
                path = Path(os.path.relpath(file)).as_posix()
                self.inputs.add(path)
                if file.is_file() and file.stat().st_size <= MAX_SCRIPT_BYTES:
                    return path, file.read_text("utf-8-sig", errors="replace")
        except (OSError, ValueError):
            pass
        return None

    def scripts_in(self, folder: str) -> list[str]:
        """The Lua files of a folder inside the project."""
        try:
            if Path(folder).resolve().is_relative_to(Path(self._request.root).resolve()):
                self.inputs.add(Path(os.path.relpath(folder or ".")).as_posix())
                return sorted(map(str, Path(folder).glob("*.lua")))
        except (OSError, ValueError):
            pass
        return []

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
