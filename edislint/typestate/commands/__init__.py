"""The server's commands: which words are keys, what each requires and what it does."""

from __future__ import annotations

from edislint.typestate.commands.rows import Effect, Reply
from edislint.typestate.commands.table import PARENTS, TABLE
from edislint.typestate.commands.words import Words, read_words
from edislint.typestate.keys import literal_text
from edislint.typestate.program import Argument


def is_known(name: str) -> bool:
    name = name.upper()
    return name in TABLE or name in PARENTS


def parse(name: str, arguments: tuple[Argument, ...]) -> Words | None:
    """The command's words by role, or None if the table has no row for it."""
    name = name.upper()
    if name in PARENTS and arguments:
        name = f"{name} {(literal_text(arguments[0].text) or '').upper()}"
        arguments = arguments[1:]
    row = TABLE.get(name)
    return None if row is None else read_words(row, arguments)


def is_overlong(name: str, arguments: tuple[Argument, ...]) -> bool:
    """Whether a command that takes a bare key has more words: it is for another kind of server."""
    words = parse(name, arguments)
    if words is None or not words.surplus or words.row.words != "key":
        return False
    # Most rows leave out the words that do not matter; these commands have none.
    return words.row.effect is Effect.COUNT or words.row.reply in (Reply.SIZE, Reply.WHOLE)


def key_arguments(name: str, arguments: tuple[Argument, ...]) -> tuple[Argument, ...]:
    """The command's keys, in the order in which they are sent."""
    words = parse(name, arguments)
    return () if words is None else tuple(words.keys)
