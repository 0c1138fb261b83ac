"""Refuse text on which the parser would overflow its stack or run for minutes."""

import re

from edislint.syntax.errors import SourceError
from edislint.syntax.shapes import logical_lines, skip_space

MAX_FILE_BYTES = 10_000_000
MAX_BRACKETS = 100
MAX_BLOCKS = 99  # Python's own limit, which the parser enforces too
MAX_CHAIN = 1_000
MAX_STRINGS = 2_900  # the parser gives up at 3,000
MAX_ELIFS = 2_000
MAX_MANAGERS = 100  # each one nests in our own tree
MAX_MARKS = 500_000

_MARK = re.compile(r'[(),;:.]|"+|[-+~]|[*/%@&|^<>]+|\b(?:and|or|not|if|for|lambda|await)\b')
_BRANCH = re.compile(r"(\s*)(elif\b)?")
_REMEDY = "simplify it or exclude the file"


def too_deep(what: str, limit: int) -> str:
    return f"{what} are nested more than {limit:,} deep; {_REMEDY}"


def too_many(what: str, limit: int) -> str:
    return f"more than {limit:,} {what}; {_REMEDY}"


def check_size(data: bytes) -> None:
    if len(data) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // 1_000_000
        raise SourceError(f"the file is larger than {limit} MB; split it or exclude it")


def check_limits(code: str, shape: str) -> None:
    """Raise if the statement is past a limit. Most are too short to need a closer look."""
    if len(shape) > MAX_MARKS and sum(1 for _ in _MARK.finditer(shape)) > MAX_MARKS:
        cause = too_many("strings and punctuation marks in one statement", MAX_MARKS)
        raise SourceError.at(code, skip_space(shape, 0), cause)
    if _may_exceed(shape, 0, len(shape)):
        for start, end in logical_lines(shape, 0, len(shape)):
            if _may_exceed(shape, start, end):
                _check_expressions(code, shape, start, end)
    if shape.count("elif") > MAX_ELIFS:
        _check_branches(code, shape)


def _may_exceed(shape: str, start: int, end: int) -> bool:
    return end - start > MAX_CHAIN or shape.count("(", start, end) > MAX_BRACKETS


class _Level:
    """An upper bound on the height of the tree inside one pair of brackets."""

    __slots__ = ("clauses", "height", "lambdas", "operand", "operators", "strings", "tallest")

    def __init__(self) -> None:
        self.height = 0  # of the items before the last comma
        self.clauses = 0  # of a comprehension, whose targets may hold commas
        self.lambdas = 0  # that are still in their parameters, where a comma ends nothing
        self.start_item()

    def start_item(self) -> None:
        self.operators = 0
        self.tallest = 0  # of the item's operands
        self.operand = 0  # the height of the current one, which each trailer raises
        self.strings = 0

    def item_height(self) -> int:
        return self.clauses + self.operators + max(self.tallest, self.operand)


def _check_expressions(code: str, shape: str, start: int, end: int) -> None:
    level = _Level()
    outer: list[_Level] = []
    for match in _MARK.finditer(shape, start, end):
        mark, cause = match[0], None
        if mark == "(":
            outer.append(level)
            level = _Level()
            if len(outer) > MAX_BRACKETS:
                cause = too_deep("brackets", MAX_BRACKETS)
        elif mark == ")" and outer:
            inner = max(level.height, level.item_height())
            level = outer.pop()
            level.operand = max(level.operand, inner) + 1
        elif mark == ".":
            level.operand += 1
        elif mark == ";":
            level = _Level()
        elif mark == ",":
            if not level.lambdas:
                level.height = max(level.height, level.item_height())
                level.start_item()
        elif mark == ":":
            level.lambdas = max(level.lambdas - 1, 0)
        else:
            level.tallest = max(level.tallest, level.operand)
            level.operand = 0
            if mark[0] == '"':
                # Text that goes on after a field of an f-string is no new string.
                level.strings += shape[match.start() - 1] != ")"
                if level.strings > MAX_STRINGS:
                    cause = too_many("adjacent strings", MAX_STRINGS)
            elif mark == "for":
                level.clauses += 1
            else:
                level.operators += 1
                level.lambdas += mark == "lambda"
        if level.item_height() > MAX_CHAIN:
            cause = too_many("calls, attributes or operators in one chain", MAX_CHAIN)
        if cause:
            raise SourceError.at(code, match.start(), cause)


def _check_branches(code: str, shape: str) -> None:
    """Each `elif` nests in the one before it, and so do the chains in its block."""
    chains: dict[int, int] = {}  # by indentation
    for start, _ in logical_lines(shape, 0, len(shape)):
        line = _BRANCH.match(shape, start)
        assert line is not None
        indent = len(line[1])
        length = chains.get(indent, 0) + 1 if line[2] else 0
        chains = {outer: count for outer, count in chains.items() if outer < indent}
        chains[indent] = length
        if sum(chains.values()) > MAX_ELIFS:
            raise SourceError.at(code, line.end(1), too_many("`elif`s in one chain", MAX_ELIFS))
