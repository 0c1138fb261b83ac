"""What a command's reply shows of its key."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import NamedTuple

from edislint.typestate.commands.rows import Effect, Reply
from edislint.typestate.commands.words import Words
from edislint.typestate.domain import contents
from edislint.typestate.domain.contents import ANYTHING, SOMETHING
from edislint.typestate.domain.possibilities import Possibility, guarded, missing
from edislint.typestate.terms.conditions import FALSY, Fact
from edislint.typestate.terms.program import Command
from edislint.typestate.terms.values import integer_of


class Answer(NamedTuple):
    """The reply is among the values, or is not."""

    values: frozenset[Hashable]
    holds: bool = True


NIL = Answer(frozenset({None}))
NOT_NIL = Answer(NIL.values, False)
ZERO = Answer(frozenset({0}))
ONE = Answer(frozenset({1}))
EMPTY = Answer(FALSY)
NOT_EMPTY = Answer(FALSY, False)
_NO_KEY = frozenset({-2})

# For a missing key, and for one that exists.
_ANSWERS: Mapping[Reply, tuple[Answer | None, Answer | None]] = {
    Reply.VALUE: (NIL, NOT_NIL),
    Reply.PART: (NIL, None),
    Reply.WHOLE: (EMPTY, NOT_EMPTY),
    Reply.SOME: (EMPTY, None),
    Reply.SIZE: (ZERO, NOT_EMPTY),
    Reply.ANSWER: (ZERO, None),
    Reply.FOUND: (ZERO, ONE),
    Reply.LIFETIME: (Answer(_NO_KEY), Answer(_NO_KEY, False)),
}


def reply_of(words: Words) -> Reply:
    """The row's kind of reply, as the command's options leave it."""
    reply = words.row.reply
    if words.row.effect is Effect.SET and words.flag("GET"):
        return Reply.VALUE
    if reply is Reply.RANGE:
        ends = [integer_of(word) for word in words.all("index")]
        is_plain = words.flag("BY") is False and words.flag("LIMIT") is False
        return Reply.WHOLE if ends == [0, -1] and is_plain else Reply.SOME
    if reply is Reply.FOUND and words.flag("IF") is not False:
        return Reply.ANSWER
    if reply in (Reply.VALUE, Reply.PART, Reply.WHOLE) and (
        words.first("count") is not None or words.flag("COUNT") is not False
    ):
        wants_some = reply is not Reply.PART and integer_of(words.first("count"))
        return Reply.WHOLE if wants_some else Reply.SOME
    return reply


def answering(one: Possibility, command: Command, answer: Answer | None) -> Possibility:
    return one if answer is None else guarded(one, [Fact(command.reply, *answer)])


def observe(one: Possibility, command: Command, words: Words, reply: Reply) -> list[Possibility]:
    """The possibility, split and guarded by the replies that it can give."""
    if reply is Reply.TYPE:
        if one.key_type is not None and (one.exists or one.is_missing):
            return [answering(one, command, Answer(frozenset(one.key_type.replies)))]
        content = SOMETHING if one.exists else ANYTHING
        return [Possibility(None, command, content, one.guard, mortal=one.mortal)]
    if reply not in _ANSWERS:
        return [one]
    if_missing, if_present = _ANSWERS[reply]
    if len(words.all("key")) > 1:
        if_missing, if_present = None, NOT_EMPTY
    if one.is_missing:
        return [answering(one, command, if_missing)]
    if one.exists:
        field = words.first("field") if reply is Reply.PART and not one.mortal else None
        held = None if field is None else contents.has(one.content, field)
        return [answering(one, command, if_present if held is None else NOT_NIL if held else NIL)]
    if if_present is None:
        return [one]
    # A key that may have been emptied stays in doubt, lest asking about it cause a warning.
    present = one._replace(content=SOMETHING) if one.key_type is None else one
    absent = missing(None, one.guard)
    return [answering(absent, command, if_missing), answering(present, command, if_present)]
