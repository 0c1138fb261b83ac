"""What a command does to each of its keys, given what they all hold."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from edislint.typestate.commands.rows import Effect
from edislint.typestate.commands.table import STRING
from edislint.typestate.commands.words import Words
from edislint.typestate.domain import contents
from edislint.typestate.domain.contents import SOMETHING, Written
from edislint.typestate.domain.possibilities import (
    Possibilities,
    Possibility,
    blend,
    guarded,
    missing,
    presence,
)
from edislint.typestate.terms.keys import Store, Template, holes, literal_text
from edislint.typestate.terms.program import Argument
from edislint.typestate.terms.types import KeyType
from edislint.typestate.terms.values import BYTES, integer_of
from edislint.typestate.transfer.effects import SIMPLE, Transfer, Transfers
from edislint.typestate.transfer.expiry import Expiry, expiry_of
from edislint.typestate.transfer.replies import EMPTY, NIL, NOT_EMPTY, NOT_NIL, ONE, ZERO

Look = Callable[[Store, Template], Possibilities]


class Step(NamedTuple):
    """The part of a command that concerns one key."""

    key: Argument
    store: Store
    accepts: frozenset[KeyType] | None
    transfer: Transfer | None = None
    creates: KeyType | None = None
    reached: bool | None = True  # whether the server looks at this key; None if it may
    is_result: bool = False  # it receives what other keys hold, rather than the command's words
    position: int = 0  # among the command's keys


_CREATING = (Effect.ADD, Effect.APPEND, Effect.EDIT, Effect.COUNT, Effect.REPLACE)


def is_surely_checked(step: Step) -> bool:
    return step.reached is True and not step.key.repeated


def plan(transfers: Transfers, look: Look) -> list[Step]:
    steps = _PLANS.get(transfers.words.row.effect, _each_alone)(transfers, look)
    if len(steps) < 2:
        return steps
    # Each plan keeps the order of the keys, except that a result which is sent first comes last.
    shift = steps[-1].is_result and transfers.words.keys[0] is not steps[0].key
    return [step._replace(position=(at + shift) % len(steps)) for at, step in enumerate(steps)]


def _each_alone(transfers: Transfers, _: Look) -> list[Step]:
    words = transfers.words
    row = words.row
    happens = words.flag(row.needs) if row.needs else True
    transfer: Transfer | None = None
    if row.effect in SIMPLE and happens is not False:
        transfer = partial(SIMPLE[row.effect], transfers)
        transfer = transfer if happens else _perhaps(transfer)
    creates = row.effect in _CREATING and happens is not False
    creates = creates and not words.flag("EXISTING") and not words.flag("XX")
    accepts = STRING if row.effect is Effect.DELETE and words.flag("IF") else row.accepts
    made = transfers.key_type if creates else None
    return [Step(key, transfers.command.store, accepts, transfer, made) for key in words.keys]


def _perhaps(transfer: Transfer) -> Transfer:
    return lambda one: [blend([one, *transfer(one)])]


def _unless(flag: bool | None) -> bool | None:
    return None if flag is None else not flag


def _all(*answers: bool | None) -> bool | None:
    return False if False in answers else None if None in answers else True


def _presence(transfers: Transfers, look: Look, key: Argument) -> bool | None:
    return None if key.repeated else presence(look(transfers.command.store, key.text))


def _set(transfers: Transfers, look: Look) -> list[Step]:
    words = transfers.words
    nx, xx = words.flag("NX"), words.flag("XX")
    compares = True if words.flag("IF") is False else None
    if_missing, if_present = _all(_unless(xx), compares), _all(_unless(nx), compares)
    if len(words.keys) > 1 and (nx, xx) != (False, False):
        # All the keys are set or none is, so no key's own presence decides.
        found = [_presence(transfers, look, key) for key in words.keys]
        if nx and not xx:
            if_missing = if_present = _all(*map(_unless, found))
        elif xx and not nx:
            if_missing = if_present = _all(*found)
        else:
            if_missing = if_present = None
    if words.first("lifetime") is not None and expiry_of(words) is Expiry.NOW:
        if_missing = if_present = False  # the server refuses such a lifetime here
    accepts = STRING if words.flag("GET") or words.flag("IF") else None
    given = words.values_of_keys()
    steps = []
    for position, key in enumerate(words.keys):
        write = partial(transfers.set_string, word=given[position] if given else None)
        transfer = transfers.conditional(write, if_missing, if_present)
        steps.append(Step(key, transfers.command.store, accepts, transfer, KeyType.STRING))
    return steps


def _pop(transfers: Transfers, look: Look) -> list[Step]:
    steps = []
    reached: bool | None = True
    for key in transfers.words.keys:
        transfer = transfers.pop if reached else _perhaps(transfers.pop)
        accepts = transfers.words.row.accepts
        steps.append(Step(key, transfers.command.store, accepts, transfer, None, reached))
        reached = _all(reached, _unless(_presence(transfers, look, key)))
    return steps


def _elements(transfers: Transfers, sources: Sequence[Possibility]) -> list[Written]:
    command = transfers.command
    return [Written(each.value, command) for one in sources for each in one.content.values]


def _shift(transfers: Transfers, look: Look) -> list[Step]:
    words, store = transfers.words, transfers.command.store
    if len(words.keys) != 2:
        return _each_alone(transfers, look)
    source, destination = words.keys
    held = look(store, source.text)
    exists = _presence(transfers, look, source)
    members = words.all("member")
    take: Transfer = transfers.remove if members else transfers.pop
    moves = exists
    if members:
        answers = {contents.has(one.content, member) for one in held for member in members}
        moves = answers.pop() if len(answers) == 1 and not source.repeated else None
    if words.flag("IF") is not False:
        take, moves = _perhaps(take if members else transfers.thin), _all(moves, None)
    elements = list(map(transfers.written, members)) or _elements(transfers, held)
    if_moved, if_not = (NOT_EMPTY, EMPTY) if members else (NOT_NIL, NIL)
    is_single = not members and words.first("count") is None and words.flag("IF") is False

    def receive(one: Possibility) -> list[Possibility]:
        moved = transfers.push(one, members, elements)
        if is_single and (one.is_missing or one.is_concrete):
            size = (one.content.least + 1, min(one.content.most + 1, contents.MANY))
            if transfers.key_type is KeyType.LIST:
                moved = moved._replace(content=moved.content._replace(least=size[0], most=size[1]))
        outcomes = [transfers.answering(moved, if_moved)] if moves is not False else []
        return outcomes if moves else [*outcomes, transfers.answering(one, if_not)]

    accepts = words.row.accepts
    return [
        Step(source, store, accepts, take),
        Step(destination, store, accepts, receive, transfers.key_type, exists, is_result=True),
    ]


def _merge(transfers: Transfers, _: Look) -> list[Step]:
    words, store = transfers.words, transfers.command.store
    made = transfers.key_type
    return [
        *(Step(key, store, words.row.accepts, transfers.add, made) for key in words.all("dest")),
        *(Step(key, store, words.row.accepts) for key in words.all("key")),
    ]


def _combine(transfers: Transfers, look: Look) -> list[Step]:
    words, command = transfers.words, transfers.command
    sources = words.all("key")
    steps = [Step(key, command.store, words.row.accepts) for key in sources]
    destinations = words.all("dest")
    if not destinations:
        return steps
    found = [_presence(transfers, look, key) for key in sources]
    yields = _unless(_all(*map(_unless, found)))
    if words.row.effect is Effect.INTERSECTION and len(found) > 1:
        yields = _all(*found, None)
    elif words.row.effect is Effect.SELECTION:
        yields = _all(
            yields if transfers.key_type is KeyType.STRING else (found or [None])[0], None
        )
    if transfers.key_type is KeyType.STRING:
        elements = [Written(BYTES, command)]
    elif transfers.key_type is KeyType.LIST:
        elements = []
    else:
        sides = [look(command.store, key.text) for key in sources]
        kept = sides if words.row.effect is Effect.UNION else sides[:1]
        elements = _elements(transfers, [one for side in kept for one in side])
    content = contents.with_values(SOMETHING, elements)

    def store(one: Possibility) -> list[Possibility]:
        full = Possibility(transfers.key_type, command, content, one.guard)
        outcomes = [transfers.answering(full, NOT_EMPTY)] if yields is not False else []
        empty = transfers.answering(missing(command, one.guard), EMPTY)
        return outcomes if yields else [*outcomes, empty]

    is_optional = None in (words.flag("STORE"), words.flag("STOREDIST"))
    transfer = _perhaps(store) if is_optional or len(destinations) > 1 else store
    return steps + [
        Step(key, command.store, None, transfer, transfers.key_type, is_result=True)
        for key in destinations
    ]


def _other_database(words: Words, store: Store) -> Store:
    word = words.first("db")
    if word is None:
        return store
    unknowns = holes(word.text)
    number = integer_of(word)
    if number is not None or not unknowns:
        return store._replace(db=literal_text(word.text) or str(number))
    return store._replace(db=unknowns[0])


def _relocate(transfers: Transfers, look: Look) -> list[Step]:
    words, command = transfers.words, transfers.command
    source = words.first("key")
    if source is None:
        return []
    destination = words.first("dest") or source
    there = _other_database(words, command.store)
    if (there, destination.text) == (command.store, source.text):
        return [Step(key, command.store, None) for key in words.keys]
    held = look(command.store, source.text)
    exists = _presence(transfers, look, source)
    # RENAME and RENAMENX fail on a missing key, so the path goes on only if there was one.
    if exists is None and words.row.effect is Effect.RENAME and words.first("dest"):
        exists = None if source.repeated else True
    has_room = words.flag("REPLACE")
    if not has_room:
        is_free = _unless(presence(look(there, destination.text)))
        has_room = is_free if has_room is False else is_free or None
    happens = _all(exists, has_room)
    arrivals = [
        one._replace(
            origin=command if one.key_type else None,
            content=one.content if one.key_type or not exists else SOMETHING,
            inherited=False,
        )
        for one in held
        if not one.is_missing
    ]

    def arrive(one: Possibility) -> list[Possibility]:
        if happens is False or (one.exists and words.flag("REPLACE") is False):
            return [transfers.answering(one, ZERO)]
        if one.exists and not words.flag("REPLACE"):
            return [blend([one, *arrivals])]
        moved = [guarded(arrival, one.guard) for arrival in arrivals]
        if happens:
            return moved
        return [*(transfers.answering(each, ONE) for each in moved), one]

    def leave(one: Possibility) -> list[Possibility]:
        if has_room is None:
            return [transfers.perhaps_deleted(one)]
        return [missing(command, one.guard) if has_room and not one.is_missing else one]

    types = {one.key_type for one in arrivals}
    made = types.pop() if len(types) == 1 and there == command.store else None
    departure = leave if words.row.effect is Effect.RENAME else None
    return [
        Step(source, command.store, None, departure),
        Step(destination, there, None, arrive, made, is_result=True),
    ]


_PLANS: Mapping[Effect, Callable[[Transfers, Look], list[Step]]] = {
    Effect.SET: _set,
    Effect.POP: _pop,
    Effect.SHIFT: _shift,
    Effect.MERGE: _merge,
    Effect.UNION: _combine,
    Effect.INTERSECTION: _combine,
    Effect.SELECTION: _combine,
    Effect.RENAME: _relocate,
    Effect.COPY: _relocate,
}
