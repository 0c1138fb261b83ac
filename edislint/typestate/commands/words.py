"""Gives each word of a command its role, although some words are unknown.

A row describes the words after the command's name, separated by spaces:

    key dest              keys; `dest` is one that the command writes a result to
    value member field _  a string or a field's value; an element; a field's name; anything else
    score count ...       the numbers of NUMBERS
    count?                a word that may be left out
    field,value...        a group that repeats up to the words that follow it
    #                     how many times the next group repeats
    FIELDS                that very word
    [NX|EX:lifetime]      options in any order; FXX=XX is an option that sets the flag XX
    key/2                 the first half of the remaining words

A `repeated` word with fixed text is an option that may or may not be there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from edislint.typestate.commands.rows import Row
from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.program import Argument
from edislint.typestate.terms.types import UNKNOWN_VALUE
from edislint.typestate.terms.values import integer_of

# A role's name in messages, and whether it has to be an integer.
NUMBERS: Mapping[str, tuple[str, bool]] = {
    "score": ("score", False),
    "amount": ("amount", True),
    "fraction": ("amount", False),
    "index": ("index", True),
    "count": ("count", True),
    "limit": ("count", True),
    "offset": ("offset", True),
    "timeout": ("timeout", False),
    "timeout_ms": ("timeout", True),
    "lifetime": ("lifetime", True),
    "deadline": ("lifetime", True),
    "deadline_ms": ("lifetime", True),
    "db": ("database", True),
    "coordinate": ("coordinate", False),
    "distance": ("distance", False),
    "sample": ("value", False),
}
_PARTNERS = ("member", "value", "field")


class _Options:
    def __init__(self, by_name: Mapping[str, tuple[str, tuple[str, ...]]]) -> None:
        self.by_name = by_name  # the flag and the roles of its words


class _Group:
    def __init__(self, roles: tuple[str, ...]) -> None:
        self.roles = roles


class Words:
    """The words of one command."""

    __slots__ = ("flags", "keys", "numbers", "roles", "row", "unclear")

    def __init__(self, row: Row) -> None:
        self.row = row
        self.keys: list[Argument] = []
        self.roles: dict[str, list[Argument]] = {}
        self.flags: dict[str, bool | None] = {row.implies: True} if row.implies else {}
        self.numbers: list[tuple[Argument, str, Argument | None]] = []  # with role and partner
        self.unclear = False  # some words could not be told apart

    def all(self, role: str) -> Sequence[Argument]:
        return self.roles.get(role, ())

    def first(self, role: str) -> Argument | None:
        found = self.roles.get(role)
        return found[0] if found else None

    def values_of_keys(self) -> Sequence[Argument]:
        """A value for each key, or none at all if they cannot be paired."""
        given = self.all("value")
        return given if len(given) == len(self.keys) else ()

    def elements(self) -> Sequence[Argument]:
        """The fields that it names, or else the members."""
        return self.all("field") or self.all("member")

    def flag(self, name: str) -> bool | None:
        """Whether the option is given; None if it may be."""
        return self.flags.get(name, False)


def read_words(row: Row, arguments: Sequence[Argument]) -> Words:
    return _Reader(row, arguments).read()


def read_keys(row: Row, arguments: Sequence[Argument]) -> tuple[Argument, ...]:
    if arguments and not arguments[0].repeated and _has_one_key_first(row.words):
        return (arguments[0],)
    return tuple(read_words(row, arguments).keys)


@cache
def _has_one_key_first(words: str) -> bool:
    first, _, rest = words.partition(" ")
    return first == "key" and "key" not in rest and "dest" not in rest


@cache
def _grammar(words: str) -> tuple[str | _Options | _Group, ...]:
    return tuple(map(_element, words.split()))


def _element(token: str) -> str | _Options | _Group:
    if token.endswith("..."):
        return _Group(tuple(token[:-3].split(",")))
    if not token.startswith("["):
        return token
    options = {}
    for option in token[1:-1].split("|"):
        head, *roles = option.split(":")
        name, _, flag = head.partition("=")
        options[name] = (flag or name, tuple(roles))
    return _Options(options)


def _keyword(argument: Argument) -> str | None:
    text = literal_text(argument.text)
    return None if text is None else text.upper()


class _Reader:
    def __init__(self, row: Row, arguments: Sequence[Argument]) -> None:
        self.grammar = _grammar(row.words)
        self.arguments = arguments
        self.at = 0
        self.words = Words(row)
        self.splat: Argument | None = None  # the word after which positions are unknown

    def read(self) -> Words:
        singles: list[tuple[str, Argument]] = []
        for position, element in enumerate(self.grammar):
            if self.splat is not None:
                self._guess(element, self.splat)
            elif isinstance(element, _Options):
                self._options(element, self.grammar[position + 1 :])
            elif isinstance(element, _Group):
                self._group(element.roles, position)
            elif element == "key/2":
                rest = self.arguments[self.at :]
                self._assign([("key", word) for word in rest[: (len(rest) + 1) // 2]])
            elif self.at < len(self.arguments):
                word = self.arguments[self.at]
                self.at += 1
                if word.repeated and _keyword(word) is None:
                    self.splat = word
                    self._guess(element, word)
                else:
                    role = element.rstrip("?")
                    self._note(role, word)
                    singles.append((role, word))
        self._note_numbers(singles)
        return self.words

    def _guess(self, element: str | _Options | _Group, splat: Argument) -> None:
        """The element is somewhere within a splat, if it is there at all."""
        self.words.unclear = True
        if isinstance(element, _Options):
            self._any_of(element)
            return
        for role in element.roles if isinstance(element, _Group) else (element.rstrip("?"),):
            self._note(role.removesuffix("/2"), splat._replace(value=UNKNOWN_VALUE, repeated=True))

    def _any_of(self, options: _Options) -> None:
        for flag, _ in options.by_name.values():
            self.words.flags.setdefault(flag, None)

    def _options(self, options: _Options, following: Sequence[str | _Options | _Group]) -> None:
        after = following[0] if following else None
        closer = after if isinstance(after, str) and after.isupper() else None
        while self.at < len(self.arguments):
            word = self.arguments[self.at]
            name = _keyword(word)
            if name is not None and name in options.by_name:
                self.at += 1
                self._option(*options.by_name[name], sure=not word.repeated)
            elif name == closer if closer else after and not self._is_one_too_many(after):
                return
            else:
                self.at += 1
                if name is None:
                    self._any_of(options)
                    if word.repeated and after is not None:
                        self.splat = word
                        return

    def _is_one_too_many(self, after: str | _Options | _Group) -> bool:
        """Whether the next word must be an option, as the rest does not fill whole groups."""
        rest = self.arguments[self.at :]
        return (
            isinstance(after, _Group)
            and len(rest) % len(after.roles) != 0
            and _keyword(rest[0]) is None
        )

    def _option(self, flag: str, roles: tuple[str, ...], *, sure: bool) -> None:
        self.words.flags[flag] = sure or self.words.flags.get(flag)
        for role in roles:
            if self.at == len(self.arguments):
                return
            word = self.arguments[self.at]
            if role != "~":
                self._assign([(role, word)])
            if role != "~" or _keyword(word) in ("~", "="):
                self.at += 1

    def _group(self, roles: tuple[str, ...], position: int) -> None:
        words = self.arguments[self.at : self._end_of_group(len(roles), position)]
        self.at += len(words)
        for start in range(0, len(words), len(roles)):
            turn = words[start : start + len(roles)]
            if len(turn) < len(roles) or (len(turn) > 1 and len({w.repeated for w in turn}) > 1):
                for word in words[start:]:
                    self._guess(_Group(roles), word)
                return
            self._assign(list(zip(roles, turn, strict=True)))

    def _end_of_group(self, width: int, position: int) -> int:
        following = self.grammar[position + 1 :]
        end = len(self.arguments)
        if position and self.grammar[position - 1] == "#" and (counted := self.words.first("#")):
            count = integer_of(counted)
            if count is not None:
                stop = self.at + max(count, 0) * width
                # A splat may hold all of the counted words, so what follows it is not among them.
                for index in range(self.at, min(stop, end)):
                    if self.arguments[index].repeated:
                        self.words.unclear = True
                        return min(stop, index + width)
                return stop
            self.words.unclear = True
            if following and isinstance(following[0], _Group):
                return self.at + width
        if not following:
            return max(end, self.at + width)
        for element in following:
            if isinstance(element, _Options):
                for index in range(self.at + width, end, width):
                    if _keyword(self.arguments[index]) in element.by_name:
                        end = index
                        break
        tail = sum(isinstance(element, str) for element in following)
        if tail and end > self.at and self.arguments[end - 1].repeated:
            return end  # the last words are within the splat
        return max(end - tail, self.at + width)

    def _assign(self, words: list[tuple[str, Argument]]) -> None:
        for role, word in words:
            self._note(role, word)
        self._note_numbers(words)

    def _note(self, role: str, word: Argument) -> None:
        found = self.words.roles.setdefault(role, [])
        if role == "key" and word.repeated and found[-1:] == [word]:
            return  # one splat that fills several places
        found.append(word)
        if role in ("key", "dest"):
            self.words.keys.append(word)

    def _note_numbers(self, words: list[tuple[str, Argument]]) -> None:
        for index, (role, word) in enumerate(words):
            if role in NUMBERS:
                neighbours = words[index + 1 : index + 2] + words[max(index - 1, 0) : index]
                partner = next((other for its, other in neighbours if its in _PARTNERS), None)
                self.words.numbers.append((word, role, partner))
