"""What a key holds: how many elements, which members or fields, and values of what type."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from edislint.typestate.terms.keys import Template, literal_text
from edislint.typestate.terms.program import Argument, Command
from edislint.typestate.terms.types import ValueType
from edislint.typestate.terms.values import either

MANY = 1 << 62
MAX_MEMBERS = 64
MAX_VALUES = 4


class Written(NamedTuple):
    value: ValueType
    by: Command


class Content(NamedTuple):
    least: int  # 0 if the key may be missing; a key that is no container counts as one element
    most: int = MANY
    members: Mapping[Template, Written | None] = {}  # surely there; a field with its value
    complete: bool = False  # it has no members but those
    values: tuple[Written, ...] = ()  # a string's value, or one element of each type


NOTHING = Content(0, 0, complete=True)
ANYTHING = Content(0)
SOMETHING = Content(1)


def may_equal(first: Template, second: Template) -> bool:
    """Whether two members or fields can be the same text."""
    if first == second:
        return True
    mine, theirs = literal_text(first), literal_text(second)
    if mine is not None and theirs is not None:
        return False
    if not first or not second:
        return all(not isinstance(part, str) for part in first + second)
    for end, agree in ((0, str.startswith), (-1, str.endswith)):
        a, b = first[end], second[end]
        if isinstance(a, str) and isinstance(b, str) and not (agree(a, b) or agree(b, a)):
            return False
    return True


def is_one(word: Argument) -> bool:
    """Whether the word stands for exactly one member, the same wherever its text is."""
    return not word.repeated and word.value.kind != "collection"


def has(content: Content, word: Argument) -> bool | None:
    if is_one(word) and word.text in content.members:
        return True
    if content.complete and not any(may_equal(word.text, known) for known in content.members):
        return False
    return None


def with_members(
    content: Content, added: Iterable[tuple[Argument, Written | None]], *, unique: bool
) -> Content:
    """After a command that succeeded, and so added at least one member."""
    least, most, _, complete, values = content
    members = dict(content.members)
    for word, written in added:
        overlapping = [known for known in members if may_equal(word.text, known)]
        for known in overlapping:
            members[known] = _either_written(members[known], written)
        if not is_one(word):
            most, complete = MANY, False
            continue
        least += not unique or (complete and not overlapping)
        most += not unique or word.text not in members
        if len(members) < MAX_MEMBERS or word.text in members:
            members[word.text] = written
        else:
            complete = False
    return Content(max(least, _distinct(members), 1), min(most, MANY), members, complete, values)


def without_members(content: Content, removed: Sequence[Argument], each: int) -> Content:
    """After removing up to `each` elements for every word."""
    hits = [word for word in removed if has(content, word) is not False]
    kept = {
        member: written
        for member, written in content.members.items()
        if not any(may_equal(word.text, member) for word in hits)
    }
    found = {word.text for word in hits if has(content, word)}
    # A list may hold an element more often than it is asked to remove it.
    none_left = each >= content.most or content.most <= len(content.members)
    if content.complete and none_left and found.issuperset(content.members):
        return NOTHING
    lost = sum(each if is_one(word) else MANY for word in hits)
    least = max(content.least - lost, _distinct(kept))
    most = content.most if content.most == MANY else content.most - _distinct(found)
    accounted = len(kept) + len(found) == len(content.members) and (none_left or not found)
    return Content(least, most, kept, content.complete and accounted, content.values)


def shrunk(content: Content, least: int, most: int) -> Content:
    """After losing elements, whichever they were."""
    most = MANY if most > MANY // 2 else max(most, 0)
    if least == content.least == content.most:
        return content
    return Content(max(least, 0), most, values=content.values)


def with_values(content: Content, values: Iterable[Written]) -> Content:
    kinds = {written.value[:2]: written for written in content.values}
    for written in values:
        known = kinds.get(written.value[:2])
        if known is not None:
            kinds[written.value[:2]] = known._replace(value=either(known.value, written.value))
        elif len(kinds) < MAX_VALUES:
            kinds[written.value[:2]] = written
    return Content(*content[:4], tuple(kinds.values()))


def merge(first: Content, second: Content, *, is_string: bool) -> Content:
    """What is known of a key that holds one of the two."""
    if first == second:
        return first
    members = {
        member: _either_written(written, second.members[member])
        for member, written in first.members.items()
        if member in second.members
    }
    complete = first.complete and second.complete and first.members.keys() == second.members.keys()
    merged = Content(
        min(first.least, second.least), max(first.most, second.most), members, complete
    )
    if not is_string:
        return with_values(merged, first.values + second.values)
    value = _either_written(next(iter(first.values), None), next(iter(second.values), None))
    return merged._replace(values=(value,) if value else ())


def _either_written(first: Written | None, second: Written | None) -> Written | None:
    if first is None or second is None:
        return None
    return Written(either(first.value, second.value), first.by)


def _distinct(members: Iterable[Template]) -> int:
    """How many different members these are at least."""
    literal = [literal_text(member) is not None for member in members]
    return max(sum(literal), bool(literal))
