"""The edit whose cost is measured: a new statement in a function that sends a command."""

import ast
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.corpus import RunFailed

# No other common library has these names.
_COMMANDS = frozenset({"hset", "hget", "hgetall", "lpush", "rpush", "sadd", "smembers", "zadd"})


class Spot(NamedTuple):
    """Where the last statement of a function's body starts."""

    path: Path
    line: int

    def edit(self, number: int) -> None:
        lines = self.path.read_bytes().splitlines(keepends=True)
        last = lines[self.line - 1]
        indent = last[: len(last) - len(last.lstrip())]
        lines.insert(self.line - 1, b"%bedited = %d\n" % (indent, number))
        self.path.write_bytes(b"".join(lines))


def middle_spot(tree: Path) -> Spot:
    """Of all such functions outside the tests, in the order of their files."""
    paths = (path for path in tree.rglob("*.py") if "test" not in str(path.relative_to(tree)))
    spots = sorted(spot for path in paths for spot in _spots_in(path))
    if not spots:
        raise RunFailed("no function sends a command")
    return spots[len(spots) // 2]


def _spots_in(path: Path) -> Iterator[Spot]:
    source = path.read_bytes()
    if not any(f".{name}(".encode() in source for name in _COMMANDS):
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(source)
    except SyntaxError:
        return
    lines = source.splitlines()
    for node in ast.walk(module):
        if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
            last = node.body[-1]
            starts_its_line = not lines[last.lineno - 1][: last.col_offset].strip()
            names = {each.attr for each in ast.walk(node) if isinstance(each, ast.Attribute)}
            if starts_its_line and not getattr(last, "decorator_list", ()) and names & _COMMANDS:
                yield Spot(path, last.lineno)
