"""Where the keys and values of a TOML document stand, which tomllib does not say."""

import re
import tomllib
from typing import NamedTuple

Route = tuple[str | int, ...]  # the keys and indexes that lead to a value

_TOKEN = re.compile(
    r"""\#.*
    | "{3}(?:\\[\s\S]|[^\\])*?"{3,5} | '{3}[\s\S]*?'{3,5} | "(?:\\.|[^"\\])*" | '[^']*'
    | [\[\]{}=,.\n] | [^\s\[\]{}=,.\#"']+""",
    re.VERBOSE,
)


class Position(NamedTuple):
    """Offsets into the text. A table's header is both its key and its value."""

    key: int
    value: int
    end: int


def positions(text: str) -> dict[Route, Position]:
    """The text must be valid TOML. Of an array of tables, the first one counts."""
    return _Scanner(text).document()


class _Scanner:
    def __init__(self, text: str) -> None:
        tokens = [token for token in _TOKEN.finditer(f"{text}\n") if token[0][0] != "#"]
        self._ahead = tokens[::-1]
        self._end = 0
        self._found: dict[Route, Position] = {}

    def document(self) -> dict[Route, Position]:
        table: Route = ()
        while self._skip("\n"):
            if self._next == "[":
                self._skip("[")
                table = self._key(())
                self._skip("]")
            else:
                self._pair(table)
        return self._found

    @property
    def _next(self) -> str:
        return self._ahead[-1][0]

    def _take(self) -> re.Match[str]:
        token = self._ahead.pop()
        self._end = token.end()
        return token

    def _skip(self, *marks: str) -> bool:
        while self._ahead and self._next in marks:
            self._take()
        return bool(self._ahead)

    def _key(self, route: Route) -> Route:
        while self._next not in ("=", "]"):
            token = self._take()
            if token[0] != ".":
                quoted = token[0][0] in "\"'"
                route += (tomllib.loads(f"k={token[0]}")["k"] if quoted else token[0],)
                self._found.setdefault(route, Position(token.start(), *token.span()))
        return route

    def _pair(self, table: Route) -> None:
        route = self._key(table)
        self._take()
        self._value(route, self._found[route].key)

    def _value(self, route: Route, key: int) -> None:
        first = self._take()
        if closer := {"[": "]", "{": "}"}.get(first[0]):
            index = 0
            while self._skip("\n", ",") and self._next != closer:
                if closer == "}":
                    self._pair(route)
                else:
                    self._value((*route, index), self._ahead[-1].start())
                index += 1
            self._take()
        else:
            while self._next not in ("\n", ",", "]", "}"):  # floats and dates are several tokens
                self._take()
        self._found[route] = Position(key, first.start(), self._end)
