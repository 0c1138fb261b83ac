"""Path patterns, in the syntax of .gitignore."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from edislint.base.location import relative
from edislint.project.errors import UserError
from edislint.project.wildcards import compile_wildcards

MOST_ALTERNATIVES = 1000
TOO_MANY = f"has braces that stand for more than {MOST_ALTERNATIVES:,} patterns; use `*`"
_WILDCARDS = re.compile(r"\[.*|\\.|[*?/!\s]")
_ALTERNATIVES = re.compile(r"\{([^{},]*,[^{}]*+)\}")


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

    def reaches(self, path: str, is_folder: bool = False) -> bool:
        """Whether a path, or a folder on the way to it, matches."""
        parts = self._name(path).split("/")
        return any(
            self._verdict("/".join(parts[:end]), is_folder or end < len(parts))
            for end in range(1, len(parts) + 1)
        )

    def _name(self, path: str) -> str:
        if path.startswith(self._prefix):
            return path[len(self._prefix) :].replace(os.sep, "/")
        return relative(path, self.base)

    def _verdict(self, name: str, is_folder: bool) -> bool | None:
        for needle, line in self._needles:
            if needle in name and name != ".":
                rule = _compile(line)
                if (is_folder or not rule.folders_only) and rule.regex.fullmatch(f"{name}/"):
                    return not rule.negated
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
    lines = []
    for text in written:
        if (expanded := alternatives(text)) is None:
            raise UserError(f"the pattern `{text}` {TOO_MANY}")
        lines += [_anchored(base, line) for line in expanded]
    return Patterns(base, lines)


def _anchored(base: Path, line: str) -> str:
    line = line.replace(os.sep, "/")
    for prefix in ("./", f"{base.as_posix()}/"):
        if line.startswith(prefix):
            return "/" + line.removeprefix(prefix)
    return line


def alternatives(text: str) -> list[str] | None:
    """What a pattern with `{a,b}` stands for, or None if that is too much."""
    done: list[str] = []
    pending = [text]
    while pending:
        line = pending.pop()
        if group := _ALTERNATIVES.search(line):
            choices = group[1].split(",")
            if len(done) + len(pending) + len(choices) > MOST_ALTERNATIVES:
                return None
            pending += (line[: group.start()] + it + line[group.end() :] for it in choices[::-1])
        else:
            done.append(line)
    return done


class _Rule(NamedTuple):
    regex: re.Pattern[str]
    negated: bool
    folders_only: bool


@cache
def _compile(line: str) -> _Rule:
    line = line if line.endswith("\\ ") else line.rstrip()
    regex = compile_wildcards(line.removeprefix("!").removesuffix("/"))
    return _Rule(regex, line.startswith("!"), line.endswith("/"))
