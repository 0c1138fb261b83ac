"""Brackets and logical lines in a scanned text's shape."""

import re
from collections.abc import Iterator

_NEWLINE = re.compile("\n")
_SPACE = re.compile(r"[ \t\f\n]*")


def outside_brackets(
    pattern: re.Pattern[str], shape: str, start: int, end: int
) -> Iterator[re.Match[str]]:
    """The matches that no bracket opened since `start` encloses."""
    depth, count = 0, shape.count
    for match in pattern.finditer(shape, start, end):
        found = match.start()
        depth += count("(", start, found) - count(")", start, found)
        start = found
        if depth == 0:
            yield match


def logical_lines(shape: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Where each logical line that is not blank starts, with its indentation, and ends."""
    for newline in outside_brackets(_NEWLINE, shape, start, end):
        if shape[start : newline.start()].strip():
            yield start, newline.start()
        start = newline.end()
    if shape[start:end].strip():
        yield start, end


def header(shape: str, start: int, end: int) -> tuple[int, int]:
    """The first logical line that is no decorator, from its first token."""
    for first, last in logical_lines(shape, start, end):
        first = skip_space(shape, first)
        if shape[first] != "@":
            return first, last
    return end, end


def skip_space(shape: str, start: int) -> int:
    match = _SPACE.match(shape, start)
    return match.end() if match else start


def indentation(shape: str, token: int) -> str:
    """What stands before a line's first token; a form feed starts the count afresh."""
    return shape[shape.rfind("\n", 0, token) + 1 : token].rpartition("\f")[2]
