"""Finding the command's name when flags come before it, as in `edislint -v keys`."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress

import click

from edislint.base.source_files import SOURCE_SUFFIXES

_ONLY_FOR_THE_SERVER = frozenset({"--stdio", "-h", "--help"})
_GREETING = b"content-"  # how each message of the Language Server Protocol begins
_GREETING_SECONDS = 10


def follows_only_flags(before: Sequence[str], commands: Iterable[click.Command]) -> bool:
    """Whether the word after these is the first that is neither a flag nor a flag's value."""
    valued = {
        name
        for command in commands
        for option in command.params
        if isinstance(option, click.Option) and not option.is_flag
        for name in option.opts
    }
    is_value = False
    for word in before:
        if not is_value and (word in ("-", "--") or not word.startswith("-")):
            return False
        is_value = not is_value and _awaits_value(word, valued)
    return not is_value


def _awaits_value(flag: str, valued: set[str]) -> bool:
    if flag.startswith("--"):
        return flag in valued
    # In `-vj2`, the first letter that takes a value takes the rest of the word.
    places = (place for place, letter in enumerate(flag) if f"-{letter}" in valued)
    return next(places, None) == len(flag) - 1


def holds_code(path: str) -> bool:
    return os.path.isfile(path) or any(
        name.endswith(SOURCE_SUFFIXES) for _, _, names in os.walk(path) for name in names
    )


def means_the_folder(word: str, rest: Sequence[str]) -> bool:
    """Scripts run `edislint server` to check a package, and editors to start the command."""
    return _ONLY_FOR_THE_SERVER.isdisjoint(rest) and holds_code(word) and not _editor_is_calling()


def _editor_is_calling() -> bool:
    """An editor speaks first, and at once."""
    from select import select

    peek = getattr(sys.stdin and sys.stdin.buffer, "peek", None)
    if peek is None or sys.stdin.isatty():
        return False
    with suppress(OSError):  # Windows cannot wait for a pipe in this way
        if not select([sys.stdin], [], [], _GREETING_SECONDS)[0]:
            return False
    start: bytes = peek()[: len(_GREETING)].lower()
    return bool(start) and _GREETING.startswith(start)
