"""Finding and reading the configuration file, and pointing into it."""

from __future__ import annotations

import os
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from edislint.base.location import Span, relative
from edislint.project.errors import UserError
from edislint.project.file_names import CONFIGURATION_FILES, PYPROJECT
from edislint.project.paths import upward
from edislint.project.text import read_bytes, read_text

if TYPE_CHECKING:
    from edislint.project.toml_positions import Position, Route

_SECTION = ("tool", "edislint")
# What a copy of a pyproject.toml has beside our section.
_FOREIGN_TABLES = ("tool", "project", "build-system", "dependency-groups")


class Configuration:
    """One TOML file. Routes start at our own table, which is `None` if the file has none."""

    def __init__(self, path: Path, *, named: bool = False) -> None:
        self.path = path
        self._name = relative(path)
        self._text = read_text(path, named=named)
        document = self._parse()
        tool = document.get("tool")
        self.table: Any = None if path.name == PYPROJECT else document
        if isinstance(tool, dict) and "edislint" in tool:
            top = self.table or {}
            ours = {name: value for name, value in top.items() if name not in _FOREIGN_TABLES}
            self.table = _overlaid(ours, tool["edislint"])

    def span(self, *route: str | int) -> Span:
        """From a key to the end of its value."""
        position = self._position(route)
        return Span(self._name, *self._place(position.key), *self._place(position.end))

    def key_error(self, route: Route, message: str, offset: int | None = None) -> UserError:
        """An error at a key, or at an offset into the text that the key quotes."""
        return self._error(self._position(route).key, offset, message)

    def value_error(self, route: Route, message: str, offset: int | None = None) -> UserError:
        return self._error(self._position(route).value, offset, message)

    def _error(self, start: int, offset: int | None, message: str) -> UserError:
        if offset is not None:
            quotes = re.match(r"""(?:"{3}\n?|'{3}\n?|["'])?""", self._text[start : start + 4])
            character = r"(?s)\\u.{4}|\\U.{8}|\\.|." if self._text[start] == '"' else "(?s)."
            start += len(quotes[0]) if quotes else 0
            start += sum(map(len, re.findall(character, self._text[start:])[:offset]))
        line, column = self._place(start)
        return UserError(f"{self._name}:{line}:{column}: {message}")

    def _place(self, offset: int) -> tuple[int, int]:
        return self._text.count("\n", 0, offset) + 1, offset - self._text.rfind("\n", 0, offset)

    def _position(self, route: Route) -> Position:
        return self._positions.get(_SECTION + route) or self._positions[route]

    @cached_property
    def _positions(self) -> dict[Route, Position]:
        from edislint.project.toml_positions import positions

        return positions(self._text)

    def _parse(self) -> dict[str, Any]:
        import tomllib

        try:
            return tomllib.loads(self._text)
        except RecursionError:
            raise UserError(f"{self._name}: not valid TOML: it is nested too deeply") from None
        except ValueError as error:
            raise self._syntax_error(str(error)) from error

    def _syntax_error(self, message: str) -> UserError:
        cause, _, where = message.partition(" (at ")
        line, column = map(int, re.findall(r"\d+", where) or self._place(len(self._text.rstrip())))
        found = self._text.split("\n")[line - 1][column - 1 : column]
        if found == "`" and column == 1:
            cause = "this line is the fence of a Markdown block; remove it"
        elif not (found.isascii() and found.isprintable()):
            import unicodedata

            # A word processor's quotes and spaces look like the right ones.
            cause += f", at U+{ord(found):04X} {unicodedata.name(found, '')}".rstrip()
        return UserError(f"{self._name}:{line}:{column}: not valid TOML: {cause}")


def _overlaid(top: Any, section: Any, depth: int = 2) -> Any:
    """The settings of both places, and the entries of both tables; the section's win."""
    if not (depth and isinstance(top, dict) and isinstance(section, dict)):
        return section
    return top | {name: _overlaid(top.get(name), it, depth - 1) for name, it in section.items()}


def find_configuration(root: Path) -> Configuration | None:
    """The nearest file with our settings, from the root to the top of its repository."""
    return next(filter(None, map(configuration_in, upward(root))), None)


def configuration_in(folder: Path, mentioning: str = "") -> Configuration | None:
    """The folder's file with our settings; None too, without a parse, if it lacks that word."""
    for name in CONFIGURATION_FILES:
        path = folder / name
        if not os.path.exists(path):
            continue
        data = read_bytes(path).replace(b"\0", b"")
        # What is wrong in a pyproject.toml that never names us is for other tools to say.
        if mentioning.encode() not in data or (name == PYPROJECT and b"edislint" not in data):
            return None
        configuration = Configuration(path)
        return None if configuration.table is None else configuration
    return None
