"""What a command's own words say, whatever its keys hold."""

from __future__ import annotations

from edislint.typestate.commands.rows import Effect, Reply
from edislint.typestate.commands.words import NUMBERS, Words
from edislint.typestate.terms import values
from edislint.typestate.terms.facts import NumericArgument, Stored
from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.program import Argument, Command
from edislint.typestate.terms.types import UNKNOWN_VALUE
from edislint.typestate.terms.values import sent_value
from edislint.typestate.transfer.effects import Transfers
from edislint.typestate.transfer.replies import reply_of
from edislint.typestate.transfer.steps import Step

_STORING = (Effect.ADD, Effect.INSERT, Effect.OVERWRITE, Effect.SHIFT)
_READING = (Effect.READ, Effect.EXPIRE_MEMBERS)


def field_name(field: Argument | None) -> str | None:
    return None if field is None else literal_text(field.text)


class Call:
    """A command with its words understood."""

    __slots__ = ("command", "effect", "transfers", "words")

    def __init__(self, command: Command, words: Words, *, is_heard: bool) -> None:
        self.command = command
        self.words = words
        self.effect = words.row.effect
        self.transfers = Transfers(command, words, is_heard=is_heard)

    @property
    def reply(self) -> Reply:
        return reply_of(self.words)

    def stores(self, step: Step) -> tuple[Stored, ...]:
        words = self.words
        if self.effect is Effect.SET:
            given = words.values_of_keys()
            return (Stored(None, sent_value(given[step.position]) if given else UNKNOWN_VALUE),)
        if self.effect is Effect.APPEND:
            added = map(sent_value, words.all("value"))
            return tuple(Stored(None, values.appended(UNKNOWN_VALUE, value)) for value in added)
        if self.effect is Effect.COUNT:
            return (self._counted(),)
        if self.effect not in _STORING or (self.effect is Effect.SHIFT and not step.is_result):
            return ()
        if fields := words.all("field"):
            pairs = zip(fields, words.all("value"), strict=False)
            stored = [Stored(field_name(field), sent_value(value)) for field, value in pairs]
        else:
            elements = words.all("member") or words.all("value")
            stored = [Stored(None, sent_value(element)) for element in elements]
        return tuple(dict.fromkeys(stored))

    @property
    def counts(self) -> Stored | None:
        return self._counted() if self.effect is Effect.COUNT else None

    def _counted(self) -> Stored:
        is_integer = self.words.first("fraction") is None
        number = values.INTEGER if is_integer else values.FLOAT
        return Stored(field_name(self.words.first("field")), number)

    @property
    def reads_fields(self) -> tuple[str, ...]:
        if self.effect not in _READING and self.command.name != "HGETDEL":
            return ()
        names = map(field_name, self.words.all("field"))
        return tuple(name for name in names if name is not None)

    @property
    def fetches(self) -> bool:
        """Whether its purpose is to return what the key holds, and not to wait for it."""
        if self.effect is Effect.SET:
            return False
        fetching = (Reply.VALUE, Reply.PART, Reply.WHOLE, Reply.SOME)
        return self.reply in fetching or self.command.name in ("HMGET", "MGET")

    @property
    def waits(self) -> bool:
        return self.words.first("timeout") is not None or self.words.flag("BLOCK") is not False

    def numbers(self) -> list[NumericArgument]:
        if not self.words.numbers:
            return []
        # Under BYSCORE or BYLEX the ends of a range are not indexes.
        has_indexes = self.words.flag("BY") is False
        return [
            NumericArgument(self.command, word, *NUMBERS[role], partner)
            for word, role, partner in self.words.numbers
            if has_indexes or role != "index"
        ]
