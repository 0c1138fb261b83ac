"""Wrong commands to plant, found with `ast` alone so that the analyzer does not pick its own."""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

COMMANDS_OF_TYPE = {
    "hash": "hdel hexists hget hgetall hincrby hkeys hlen hmget hmset hset hsetnx hvals",
    "list": "lindex llen lpop lpush lrange lrem lset ltrim rpop rpush",
    "set": "sadd scard sismember smembers spop srandmember srem",
    "zset": "zadd zcard zcount zincrby zrange zrangebyscore zrank zrem zremrangebyscore "
    "zrevrange zscore",
}
WRONG_QUERY = {"hash": "llen", "list": "scard", "set": "zcard", "zset": "hlen"}
REPLACEMENT = {
    command: WRONG_QUERY[kind]
    for kind, commands in COMMANDS_OF_TYPE.items()
    for command in commands.split()
}


class Mutant(NamedTuple):
    path: str
    method: ast.Attribute
    call: ast.Call

    @property
    def line(self) -> int:
        """The line of the method's name, which is where the analyzer reports a call."""
        return self.method.end_lineno or self.method.lineno

    def __str__(self) -> str:
        return f"{self.path}:{self.line} {self.method.attr}({ast.unparse(self.call.args[0])})"

    def planted_in(self, source: bytes) -> bytes:
        """The source with the call turned into a length query of another type on the same key."""
        lines = source.splitlines(keepends=True)

        def end_of(node: ast.expr) -> int:
            return sum(map(len, lines[: (node.end_lineno or 1) - 1])) + (node.end_col_offset or 0)

        start, end = end_of(self.method) - len(self.method.attr), end_of(self.call)
        same_line_numbers = "\n" * source.count(b"\n", start, end)
        key = ast.unparse(self.call.args[0])
        query = f"{REPLACEMENT[self.method.attr]}({key}{same_line_numbers})"
        return source[:start] + query.encode() + source[end:]


def is_test(path: Path) -> bool:
    return path.name.startswith(("test_", "tests.")) or bool({"test", "tests"} & set(path.parts))


def mutants(folder: Path) -> Iterator[Mutant]:
    """Every call outside tests that is named like a typed command and has a positional key."""
    for file in sorted(folder.rglob("*.py")):
        path = file.relative_to(folder)
        if is_test(path):
            continue
        try:
            tree = ast.parse(file.read_bytes())
        except SyntaxError:
            continue
        for node in ast.walk(tree):
            match node:
                case ast.Call(func=ast.Attribute() as method, args=[key, *_]) if (
                    method.attr in REPLACEMENT and not isinstance(key, ast.Starred)
                ):
                    yield Mutant(path.as_posix(), method, node)
