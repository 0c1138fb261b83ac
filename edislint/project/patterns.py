"""Path patterns, in the syntax of .gitignore."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from edislint.base.location import relative

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_WILDCARDS = re.compile(r"\[.*\]|\\.|[*?/!\s]")
# Pathspec lets a line match all that is inside a folder, so `!docs/` would bring back every file
# there. With this mark after both the line and the path, only the path's last name can match.
_END = "\0"
_ALTERNATIVES = re.compile(r"\{([^{}]*,[^{}]*)\}")


class Patterns:
    """Patterns that are relative to one folder; a later one overrides an earlier.

    Most lines of a .gitignore match nothing in a given project, and compiling them would take
    longer than a cached run. So a line is compiled only once a path contains its fixed text.
    """

    def __init__(self, base: Path, lines: Iterable[str]) -> None:
        self.base = base
        self.lines = tuple(line for line in lines if line.strip() and not line.startswith("#"))
        self._prefix = os.path.join(base, "")
        self._needles = [(max(_WILDCARDS.split(line), key=len), line) for line in self.lines[::-1]]

    def verdict(self, path: str, is_folder: bool = False) -> bool | None:
        """True if an absolute path itself matches, False if a `!` line takes it back, else None."""
        return self._verdict(self._name(path), is_folder)

    def reaches(self, file: str) -> bool:
        """Whether a file, or a folder on the way to it, matches."""
        parts = self._name(file).split("/")
        return any(
            self._verdict("/".join(parts[:end]), is_folder=end < len(parts))
            for end in range(1, len(parts) + 1)
        )

    def _name(self, path: str) -> str:
        if path.startswith(self._prefix):
            return path[len(self._prefix) :].replace(os.sep, "/")
        return relative(path, self.base)

    def _verdict(self, name: str, is_folder: bool) -> bool | None:
        for needle, line in self._needles:
            if needle in name and name != ".":
                spec, folders_only = _compile(line)
                if is_folder or not folders_only:
                    verdict = spec.check_file(name + _END).include
                    if verdict is not None:
                        return verdict
        return None

    def sparing(self, folder: Path) -> Patterns:
        """Without the lines that match this folder."""
        return Patterns(
            self.base,
            (
                line
                for line in self.lines
                if not Patterns(self.base, [line]).verdict(str(folder), is_folder=True)
            ),
        )


def setting_patterns(base: Path, written: Iterable[str]) -> Patterns:
    """Patterns from a setting or a flag, which may also use `./`, `{a,b}` and a full path."""
    return Patterns(base, (_anchored(base, line) for text in written for line in _expand(text)))


def _anchored(base: Path, line: str) -> str:
    line = line.replace(os.sep, "/")
    for prefix in ("./", f"{base.as_posix()}/"):
        if line.startswith(prefix):
            return "/" + line.removeprefix(prefix)
    return line


def _expand(text: str) -> list[str]:
    group = _ALTERNATIVES.search(text)
    if group is None:
        return [text]
    before, after = text[: group.start()], text[group.end() :]
    return [line for choice in group[1].split(",") for line in _expand(before + choice + after)]


@cache
def _compile(line: str) -> tuple[GitIgnoreSpec, bool]:
    """A line's matcher, and whether it is for folders only."""
    from pathspec import GitIgnoreSpec

    line = line if line.endswith("\\ ") else line.rstrip()
    pattern = line.removesuffix("/")
    if pattern.endswith("/**"):
        pattern += "/*"
    try:
        GitIgnoreSpec.from_lines([line])
        spec = GitIgnoreSpec.from_lines([pattern + _END])
    except (ValueError, re.error):
        spec = GitIgnoreSpec.from_lines([])  # as in git, a malformed line matches nothing
    return spec, line.endswith("/")
