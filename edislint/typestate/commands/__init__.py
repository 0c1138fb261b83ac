"""The server's commands: which words are keys, what each requires and what it does."""

from __future__ import annotations

from edislint.typestate.commands.rows import Effect, Reply, Row
from edislint.typestate.commands.table import PARENTS, TABLE
from edislint.typestate.commands.words import Words, read_keys, read_words
from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.program import Argument


def is_known(name: str) -> bool:
    name = name.upper()
    return name in TABLE or name in PARENTS


def _look_up(name: str, arguments: tuple[Argument, ...]) -> tuple[Row | None, tuple[Argument, ...]]:
    """The command's row, and the words that it describes."""
    name = name.upper()
    if name in PARENTS and arguments:
        return TABLE.get(f"{name} {(literal_text(arguments[0].text) or '').upper()}"), arguments[1:]
    return TABLE.get(name), arguments


def parse(name: str, arguments: tuple[Argument, ...]) -> Words | None:
    """The command's words by role, or None if the table has no row for it."""
    row, arguments = _look_up(name, arguments)
    return None if row is None else read_words(row, arguments)


def is_overlong(name: str, arguments: tuple[Argument, ...]) -> bool:
    """Whether a command that takes a bare key has more words: it is for another kind of server."""
    row, arguments = _look_up(name, arguments)
    if row is None or row.words != "key" or all(word.repeated for word in arguments[1:]):
        return False
    # Most rows leave out the words that do not matter; these commands have none.
    return row.effect is Effect.COUNT or row.reply in (Reply.SIZE, Reply.WHOLE)


def key_arguments(name: str, arguments: tuple[Argument, ...]) -> tuple[Argument, ...]:
    """The command's keys, in the order in which they are sent."""
    row, arguments = _look_up(name, arguments)
    return () if row is None else read_keys(row, arguments)
