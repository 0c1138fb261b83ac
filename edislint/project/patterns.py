"""Path patterns, in the syntax of .gitignore."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from edislint.project.paths import relative

if TYPE_CHECKING:
    from pathspec import GitIgnoreSpec

_WILDCARDS = re.compile(r"\[.*\]|\\.|[*?/!\s]")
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
        self._needles = [(max(_WILDCARDS.split(line), key=len), line) for line in self.lines]
        self._specs: dict[tuple[str, ...], GitIgnoreSpec] = {}

    def verdict(self, path: str, is_folder: bool = False) -> bool | None:
        """True if an absolute path matches, False if a `!` line takes it back, else None."""
        if path.startswith(self._prefix):
            name = path[len(self._prefix) :].replace(os.sep, "/")
        elif (name := relative(path, self.base)) == ".":
            return None
        lines = tuple([line for needle, line in self._needles if needle in name])
        if not lines:
            return None
        if lines not in self._specs:
            self._specs[lines] = _compile(lines)
        return self._specs[lines].check_file(f"{name}/" if is_folder else name).include

    def sparing(self, folder: Path) -> Patterns:
        """Without the lines that match this folder, and so everything in it."""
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


def _compile(lines: tuple[str, ...]) -> GitIgnoreSpec:
    from pathspec import GitIgnoreSpec

    try:
        return GitIgnoreSpec.from_lines(lines)
    except (ValueError, re.error):
        # As in git, a malformed line matches nothing.
        valid = [line for line in lines if len(lines) > 1 and len(_compile((line,)))]
        return GitIgnoreSpec.from_lines(valid)
