"""What each effect of the command table does to one possibility of one key."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from edislint.typestate.commands.rows import Effect
from edislint.typestate.commands.words import Words
from edislint.typestate.domain import contents
from edislint.typestate.domain.contents import ANYTHING, MANY, NOTHING, SOMETHING, Content, Written
from edislint.typestate.domain.possibilities import UNKNOWN, Possibility, blend, doubted, missing
from edislint.typestate.terms import values
from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.program import Argument, Command
from edislint.typestate.terms.types import UNKNOWN_VALUE, KeyType, ValueType
from edislint.typestate.terms.values import integer_of, sent_value
from edislint.typestate.transfer.expiry import Expiry, expiry_of
from edislint.typestate.transfer.replies import EMPTY, NOT_EMPTY, Answer, answering

Transfer = Callable[[Possibility], Sequence[Possibility]]

_WITH_MEMBERS = (KeyType.LIST, KeyType.SET, KeyType.ZSET, KeyType.HASH)
_HYPERLOGLOG_VALUE = ValueType("bytes", is_integer=False, is_number=False)


def created_type(words: Words) -> KeyType | None:
    """The type of the keys that the command makes, if it is always the same."""
    row = words.row
    if row.effect is Effect.SET:
        return KeyType.STRING
    if row.makes is not None or row.accepts is None:
        return row.makes
    return KeyType.STRING if KeyType.STRING in row.accepts else min(row.accepts)


def value_of(one: Possibility, field: Argument | None = None) -> Written | None:
    """The string's value, or the field's, if it is known."""
    if field is not None:
        return one.content.members.get(field.text) if contents.is_one(field) else None
    return one.content.values[0] if one.content.values else None


def _pieced(value: ValueType, word: Argument | None) -> ValueType:
    """Only bytes, or text that spells its header, can be a piece of a HyperLogLog's copy."""
    piece = word.value if word else UNKNOWN_VALUE
    is_text = piece.kind in ("str", "int", "float", "json") or piece.literal is not None
    is_plain = is_text and not (piece.literal or "").startswith("HYLL")
    return value._replace(of=values.PIECED) if is_plain and value.kind == "unknown" else value


class Transfers:
    """The changes that one command can make. Each takes a possibility that it accepts."""

    def __init__(self, command: Command, words: Words, *, is_heard: bool) -> None:
        self.command = command
        self.words = words
        self.is_heard = is_heard  # some condition tests the reply
        self.key_type = created_type(words)

    def answering(self, one: Possibility, answer: Answer) -> Possibility:
        return answering(one, self.command, answer) if self.is_heard else one

    def written(self, word: Argument) -> Written:
        return Written(sent_value(word), self.command)

    def _holding(self, one: Possibility, content: Content) -> Possibility:
        """After a typed write that succeeded. A string's cause is its last write."""
        if content.most == 0:
            return missing(self.command, one.guard)
        keeps_origin = one.is_concrete and one.key_type is self.key_type is not KeyType.STRING
        origin = one.origin if keeps_origin else self.command
        return Possibility(self.key_type, origin, content, one.guard, one.inherited, one.mortal)

    def _before(self, one: Possibility) -> Content:
        if one.is_missing:
            return NOTHING
        return one.content if one.is_concrete else ANYTHING

    def add(self, one: Possibility) -> list[Possibility]:
        words = self.words
        added = self._added(one)
        if words.flag("XX") is not False:
            added = blend([one, added]) if words.flag("XX") is None or one.exists else one
        elif words.flag("EXISTING") is not False and not one.exists:
            added = one if one.is_missing and words.flag("EXISTING") else blend([one, added])
        elif words.flag("FNX") is not False and not self._are_all_new(one):
            old = self._holding(one, one.content if one.is_concrete else SOMETHING)
            field = words.first("field") if len(words.all("field")) == 1 else None
            is_kept = words.flag("FNX") and field and contents.has(one.content, field)
            added = old if is_kept else blend([old, added])
        return [self._expiring_members(added)]

    def _are_all_new(self, one: Possibility) -> bool:
        names = self.words.elements()
        return all(contents.has(one.content, name) is False for name in names)

    def _added(self, one: Possibility) -> Possibility:
        words = self.words
        if self.key_type is KeyType.HYPERLOGLOG:
            return self._holding(one, self._string(_HYPERLOGLOG_VALUE))
        if self.key_type not in _WITH_MEMBERS:
            return self._holding(one, SOMETHING)
        if self.key_type is KeyType.HASH:
            fields = zip(words.all("field"), map(self.written, words.all("value")), strict=False)
            content = contents.with_members(self._before(one), fields, unique=True)
            return self._holding(one, content._replace(most=max(content.most, 1)))
        return self.push(one, words.all("member"), list(map(self.written, words.all("member"))))

    def push(
        self, one: Possibility, members: Sequence[Argument], elements: Sequence[Written]
    ) -> Possibility:
        """With the members added, or with some unknown element if none is given."""
        content = self._before(one)
        if members:
            unique = self.key_type is not KeyType.LIST
            content = contents.with_members(content, [(m, None) for m in members], unique=unique)
        else:
            content = content._replace(least=max(content.least, 1), most=MANY, complete=False)
        return self._holding(one, contents.with_values(content, elements))

    def insert(self, one: Possibility) -> list[Possibility]:
        return [blend([one, self._added(one)]) if one.is_concrete else one]

    def overwrite(self, one: Possibility) -> list[Possibility]:
        if one.key_type is not self.key_type:
            return [one]
        content = Content(*one.content[:2], values=one.content.values * (one.content.most > 1))
        elements = map(self.written, self.words.all("member"))
        return [one._replace(content=contents.with_values(content, elements))]

    def _left_with(self, one: Possibility, content: Content) -> list[Possibility]:
        if one.is_missing:
            return [one]
        if content.most == 0:
            return [missing(self.command, one.guard)]
        if one.key_type is None:
            return [one._replace(origin=None, content=ANYTHING)]
        return [one._replace(content=content)]

    def remove(self, one: Possibility) -> list[Possibility]:
        each = 1
        if self.key_type is KeyType.LIST:
            each = abs(integer_of(self.words.first("count")) or MANY)
        names = self.words.elements()
        content = one.content
        if self.key_type is not KeyType.LIST and content.complete:
            content = content._replace(most=min(content.most, len(content.members)))
        return self._left_with(one, contents.without_members(content, names, each))

    def pop(self, one: Possibility) -> list[Possibility]:
        word = self.words.first("count")
        count = 1 if word is None else integer_of(word)
        if count is None or count < 0 or (word is not None and self.words.flag("COUNT") is None):
            return self.thin(one)
        least, most = one.content[:2]
        return self._left_with(one, contents.shrunk(one.content, least - count, most - count))

    def thin(self, one: Possibility) -> list[Possibility]:
        return self._left_with(one, contents.shrunk(one.content, 0, one.content.most))

    def trim(self, one: Possibility) -> list[Possibility]:
        """Keeps a range of indexes, or removes it."""
        start, end = [*map(integer_of, self.words.all("index")), None, None][:2]
        if start is None or end is None:
            return self.thin(one)
        keeps = self.words.row.effect is Effect.KEEP_RANGE
        least, most = one.content[:2]
        # The size left changes course only at sizes that the indexes name.
        turns = (abs(start), abs(end), abs(start) + abs(end))
        near = {turn + step for turn in turns for step in (-1, 0, 1, 2)}
        left = []
        for size in {least, most, *(size for size in near if least < size < most)}:
            first = max(start + size, 0) if start < 0 else start
            last = min(end + size if end < 0 else end, size - 1)
            inside = max(last - first + 1, 0)
            left.append(inside if keeps else size - inside)
        return self._left_with(one, contents.shrunk(one.content, min(left), max(left)))

    def expire_members(self, one: Possibility) -> list[Possibility]:
        return [self._expiring_members(one)]

    def _expiring_members(self, one: Possibility) -> Possibility:
        expiry = expiry_of(self.words)
        if expiry is Expiry.NEVER or one.is_missing:
            return one
        one = one._replace(mortal=True)
        if expiry is Expiry.LATER:
            return one
        (removed,) = self.remove(one)
        is_sure = expiry is Expiry.NOW and not self.words.flags.keys() & {"IF", "XX", "FNX"}
        return removed if is_sure else blend([one, removed])

    def _string(self, value: ValueType) -> Content:
        return Content(1, 1, values=(Written(value, self.command),))

    def set_string(self, one: Possibility, word: Argument | None) -> Possibility:
        keeps_lifetime = self.words.flag("KEEPTTL") is not False
        content = self._string(UNKNOWN_VALUE if word is None else sent_value(word))
        mortal = one.mortal and keeps_lifetime
        return self._expiring(
            Possibility(KeyType.STRING, self.command, content, one.guard, False, mortal)
        )

    def conditional(
        self,
        write: Callable[[Possibility], Possibility],
        if_missing: bool | None,
        if_present: bool | None,
    ) -> Transfer:
        """A write that happens, or does not, or may, according to whether the key exists."""
        tells = self.words.flag("GET") is False

        def outcome(one: Possibility, happens: bool | None) -> Possibility:
            if happens is None:
                return blend([one, write(one)])
            after = write(one) if happens else one
            return self.answering(after, NOT_EMPTY if happens else EMPTY) if tells else after

        def transfer(one: Possibility) -> list[Possibility]:
            if if_missing is if_present is True:
                return [write(one)]
            if one.is_missing or one.exists:
                return [outcome(one, if_present if one.exists else if_missing)]
            if if_missing and if_present is False:
                present = one._replace(content=SOMETHING) if one.key_type is None else one
                return [outcome(missing(None, one.guard), True), outcome(present, False)]
            return [outcome(one, False if if_missing is if_present is False else None)]

        return transfer

    def append(self, one: Possibility) -> list[Possibility]:
        word = self.words.first("value")
        value = UNKNOWN_VALUE if word is None else sent_value(word)
        if not one.is_missing:
            old = value_of(one) if one.exists else None
            value = values.appended(old.value if old else UNKNOWN_VALUE, value)
        return [self._holding(one, self._string(_pieced(value, word)))]

    def edit(self, one: Possibility) -> list[Possibility]:
        word = self.words.first("value")
        if word is not None and literal_text(word.text) == "":
            return [one]
        value = UNKNOWN_VALUE if word else values.BYTES
        if one.key_type is not KeyType.HYPERLOGLOG:
            value = _pieced(value, word)
        return [self._holding(one, self._string(value))]

    def count(self, one: Possibility) -> list[Possibility]:
        field, step = self.words.first("field"), self.words.first("fraction")
        old = value_of(one, field) if one.exists else None
        is_new = one.is_missing or (field is not None and contents.has(one.content, field) is False)
        value = values.stepped(
            values.ZERO if is_new else old.value if old else UNKNOWN_VALUE,
            UNKNOWN_VALUE if step is None else sent_value(step),
            integer=step is None,
        )
        if field is None:
            counted = self._expiring(self._holding(one, self._string(value)))
            return [counted if self.words.flag("IF") is False else blend([one, counted])]
        added = [(field, Written(value, self.command))]
        return [self._holding(one, contents.with_members(self._before(one), added, unique=True))]

    def delete(self, one: Possibility) -> list[Possibility]:
        if self.words.flag("IF") is not False:
            return [self.perhaps_deleted(one)]
        return [missing(self.command, one.guard)]

    def perhaps_deleted(self, one: Possibility) -> Possibility:
        return doubted(one)._replace(origin=None) if one.key_type is None else doubted(one)

    def delete_path(self, one: Possibility) -> list[Possibility]:
        word = self.words.first("path")
        path = "$" if word is None else literal_text(word.text)
        return self.delete(one) if path in ("$", ".") else [self.perhaps_deleted(one)]

    def expire(self, one: Possibility) -> list[Possibility]:
        if self.words.flag("PERSIST"):
            # Members may have lifetimes of their own.
            return [
                one if one.key_type in (KeyType.HASH, KeyType.SET) else one._replace(mortal=False)
            ]
        if one.is_missing:
            return [one]
        expired = self._expiring(one)
        if expired.is_missing and self.words.flag("IF") is not False:
            return [self.perhaps_deleted(one)]
        return [expired]

    def _expiring(self, one: Possibility) -> Possibility:
        expiry = expiry_of(self.words)
        if expiry is Expiry.NEVER:
            return one
        if expiry is Expiry.NOW:
            return missing(self.command, one.guard)
        one = one._replace(mortal=True)
        return one if expiry is Expiry.LATER else self.perhaps_deleted(one)

    def replace(self, one: Possibility) -> list[Possibility]:
        replaces = self.words.flag("REPLACE")
        if one.exists and replaces is False:
            return [one]
        lifetime = self.words.first("lifetime")
        made = Possibility(
            self.key_type,
            self.command if self.key_type else None,
            SOMETHING if self.words.flag("ABSTTL") is False else ANYTHING,
            one.guard,
            mortal=lifetime is not None and integer_of(lifetime) != 0,
        )
        return [made]

    def obscure(self, one: Possibility) -> list[Possibility]:
        return [UNKNOWN.under(one.guard)]


# The effects that treat each of a command's keys alike and alone.
SIMPLE: Mapping[Effect, Callable[[Transfers, Possibility], list[Possibility]]] = {
    Effect.ADD: Transfers.add,
    Effect.INSERT: Transfers.insert,
    Effect.OVERWRITE: Transfers.overwrite,
    Effect.REMOVE: Transfers.remove,
    Effect.KEEP_RANGE: Transfers.trim,
    Effect.REMOVE_RANGE: Transfers.trim,
    Effect.THIN: Transfers.thin,
    Effect.EXPIRE_MEMBERS: Transfers.expire_members,
    Effect.APPEND: Transfers.append,
    Effect.EDIT: Transfers.edit,
    Effect.COUNT: Transfers.count,
    Effect.DELETE: Transfers.delete,
    Effect.DELETE_PATH: Transfers.delete_path,
    Effect.EXPIRE: Transfers.expire,
    Effect.REPLACE: Transfers.replace,
    Effect.SCRIPT: Transfers.obscure,
    Effect.UNSETTLE: Transfers.obscure,
}
