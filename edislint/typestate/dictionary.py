"""The dictionary from keys to what they may hold, at one point of a program.

States are immutable and share their unchanged parts, so a join costs only what differs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import zip_longest
from operator import and_, or_
from typing import NamedTuple

from edislint.location import Span
from edislint.typestate import assumptions as assumed
from edislint.typestate import possibilities as lattice
from edislint.typestate.aliasing import KeyIndex, bits
from edislint.typestate.assumptions import Assumptions
from edislint.typestate.conditions import Fact
from edislint.typestate.keys import Hole, Store, holes
from edislint.typestate.possibilities import AT_ENTRY, UNKNOWN, Possibilities, Possibility
from edislint.typestate.program import Command

MAX_ALIASES = 32  # keys that one write weakens with care; any more become unknown
MAX_SWEEP = 48
_JOINED_AT_ONCE = 8
_CHUNK = 32


class Cell(NamedTuple):
    """One key. Its history is three sets of uses, as numbered by the ledger."""

    options: Possibilities = ()  # none if it is as its store was at entry, or was emptied
    writers: int = 0  # whose writes may still be there
    users: int = 0
    cleared: int = 0  # the users that a deletion has followed


class Emptied(NamedTuple):
    """The stores whose address starts with `scope` have no keys but those listed."""

    scope: tuple[str | Hole, ...]
    origin: Command | Span


_NO_CELL = Cell()
_NO_CELLS = (_NO_CELL,) * _CHUNK


class State(NamedTuple):
    chunks: tuple[tuple[Cell, ...], ...] = ()
    listed: int = 0  # the keys touched since their store was last emptied
    known: int = 0  # those of which something is known that a write can undo
    mortal: int = 0  # those that time can remove
    assumptions: Assumptions = assumed.NONE
    emptied: tuple[Emptied, ...] = ()
    declared: int = 0  # the declarations in force, as numbered by their checker
    claimed: int = 0  # those whose key has not been deleted since

    def cell(self, key: int) -> Cell:
        chunk, place = divmod(key, _CHUNK)
        return self.chunks[chunk][place] if chunk < len(self.chunks) else _NO_CELL

    def put(self, key: int, cell: Cell) -> State:
        chunks, listed, known, mortal, *rest = self
        chunk, place = divmod(key, _CHUNK)
        chunks += (_NO_CELLS,) * (chunk + 1 - len(chunks))
        cells = chunks[chunk]
        bit = 1 << key
        if cell.options is not cells[place].options:
            known, mortal = known & ~bit, mortal & ~bit
            for one in cell.options:
                if one.key_type is not None or one.origin is not None or one.content.least:
                    known |= bit
                if one.mortal and one.content.least:
                    mortal |= bit
        cells = (*cells[:place], cell, *cells[place + 1 :])
        chunks = (*chunks[:chunk], cells, *chunks[chunk + 1 :])
        return State._make((chunks, listed | bit, known, mortal, *rest))

    def holding(self, key: int, options: Possibilities) -> State:
        return self.put(key, Cell(options, *self.cell(key)[1:]))


def differing(states: Sequence[State]) -> Iterator[int]:
    """The keys whose cells are not one and the same in all the states."""
    columns = zip_longest(*(state.chunks for state in states), fillvalue=_NO_CELLS)
    for chunk, (first, *others) in enumerate(columns):
        places: set[int] = set()
        for other in others:
            if other is not first:
                places.update(at for at in range(_CHUNK) if other[at] is not first[at])
        if places:
            yield from (chunk * _CHUNK + place for place in sorted(places))


class Dictionary:
    """The operations on states that need to know the program's keys and conditions."""

    def __init__(self, retested: set[int]) -> None:
        self.index = KeyIndex()
        self.retested = retested  # only facts about these subjects are worth a guard
        self.forgotten: set[int] = set()  # subjects that the assumptions had no room for
        self._swept = 0
        self._abandoned = 0

    def stored(self, state: State, key: int) -> Possibilities:
        if self._abandoned and self._abandoned >> key & 1:
            return (UNKNOWN,)
        options = state.cell(key).options
        if options:
            return lattice.feasible(options, state.assumptions)
        store = self.index.keys[key][0]
        for scope, origin in state.emptied:
            if store[: len(scope)] == scope:
                return (UNKNOWN if self._may_be_listed(state, key) else lattice.missing(origin),)
        return (AT_ENTRY,)

    def options(self, state: State, key: int) -> Possibilities:
        """What the key may hold on this path."""
        return lattice.revealed(self.stored(state, key), state.assumptions)

    def _may_be_listed(self, state: State, key: int) -> bool:
        others = self.index.candidates(key, state.listed)
        return (
            bool(others & self._abandoned)
            or others.bit_count() > MAX_ALIASES
            or any(
                not all(one.is_missing for one in state.cell(other).options)
                and not self.index.are_apart(key, other)
                for other in bits(others)
            )
        )

    def is_proven(self, one: Possibility) -> bool:
        """Whether some path is known to lead here with this possibility."""
        return not any(
            fact.subject is lattice.UNPROVEN.subject or fact.subject.identity in self.forgotten
            for fact in one.guard
        )

    def assume(self, state: State, facts: Sequence[Fact]) -> State | None:
        if not facts:
            return state
        assumptions = assumed.assume(state.assumptions, facts)
        if assumptions is None:
            return None
        while len(assumptions) > assumed.MAX_ASSUMPTIONS:
            subject = assumed.least_needed(assumptions, self.retested)
            self.forgotten.add(subject)
            assumptions = {other: fact for other, fact in assumptions.items() if other != subject}
        return state._replace(assumptions=assumptions)

    def update(
        self, state: State, keys: int, change: Callable[[Possibility], Possibility]
    ) -> State:
        for key in bits(self._sweep(keys)):
            options = lattice.normalized(map(change, self.options(state, key)))
            if options != state.cell(key).options:
                state = state.holding(key, options)
        return state

    def weaken_aliases(
        self, state: State, key: int, change: Callable[[Possibility], Possibility]
    ) -> State:
        others = self.index.candidates(key, state.known & ~self._abandoned)
        if others.bit_count() > MAX_ALIASES:
            return self.update(state, others, lattice.obscured)
        for other in bits(others):
            if not self.index.are_apart(key, other):
                state = self.update(state, 1 << other, change)
        return state

    def forget(self, state: State, store: Store | None = None) -> State:
        """After unseen writes to the store, or to any."""
        keys = state.known
        emptied: tuple[Emptied, ...] = ()
        if store is not None:
            keys = self.within(keys, lambda other: not other.differs_from(store))
            emptied = tuple(
                each
                for each in state.emptied
                if len(each.scope) == len(store) and Store(*each.scope).differs_from(store)
            )
        return self.update(state, keys, lattice.obscured)._replace(emptied=emptied)

    def within(self, keys: int, is_wanted: Callable[[Store], bool]) -> int:
        stores = self.index.by_store
        if keys.bit_count() < len(stores):
            return sum(1 << key for key in bits(keys) if is_wanted(self.index.keys[key][0]))
        return keys & sum(its for store, its in stores.items() if is_wanted(store))

    def _sweep(self, keys: int) -> int:
        """Those of the keys that are still followed.

        Changing many keys on one branch, again and again, would take quadratic time. So keys that
        are changed in bulk a second time are unknown from then on.
        """
        keys &= ~self._abandoned
        if keys.bit_count() > MAX_SWEEP:
            if (keys & self._swept).bit_count() > MAX_SWEEP:
                self._abandoned |= keys & self._swept
            self._swept |= keys
        return keys & ~self._abandoned

    def empty(self, state: State, emptied: Emptied) -> State:
        """After deleting every key of the stores in the scope."""
        size = len(emptied.scope)
        inside = self._sweep(self.within(state.listed, lambda store: store[:size] == emptied.scope))
        for key in bits(inside):
            users = state.cell(key).users
            state = state.put(key, Cell((), 0, users, users))
        if isinstance(emptied.origin, Command):
            own = emptied.origin.store
            nearby = self.within(
                state.known & ~inside,
                lambda store: not Store(*own[:size], *store[size:]).differs_from(store),
            )
            state = self.update(state, nearby, lambda o: o if o.is_missing else lattice.obscured(o))
        others = tuple(each for each in state.emptied if each.scope[:size] != emptied.scope)
        return state._replace(listed=state.listed & ~inside, emptied=(emptied, *others), claimed=0)

    def join(self, states: Sequence[State]) -> State:
        """The least state that covers them all. Keys that differ remember on which paths."""
        while len(states) > _JOINED_AT_ONCE:
            starts = range(0, len(states), _JOINED_AT_ONCE)
            states = [self.join(states[start : start + _JOINED_AT_ONCE]) for start in starts]
        first = states[0]
        if len(states) == 1:
            return first
        shared = assumed.common([state.assumptions for state in states])
        guards = [
            [
                fact
                for subject, fact in state.assumptions.items()
                if subject in self.retested and shared.get(subject) != fact
            ]
            for state in states
        ]
        joined = first
        for key in differing(states):
            joined = joined.put(key, self._join_cells(states, guards, key))
        return joined._replace(
            listed=reduce(or_, [state.listed for state in states], joined.listed),
            assumptions=shared,
            emptied=_emptied_in_all(states),
            declared=reduce(and_, [state.declared for state in states]),
            claimed=reduce(or_, [state.claimed for state in states]),
        )

    def _join_cells(self, states: Sequence[State], guards: list[list[Fact]], key: int) -> Cell:
        options, *history = zip(*(state.cell(key) for state in states), strict=True)
        masks = [reduce(or_, each) for each in history]
        if all(other == options[0] for other in options):
            return Cell(options[0], *masks)
        sides = [self.stored(state, key) for state in states]
        joined = lattice.normalized(
            lattice.guarded(one, guard)
            if guard and not all(one in other for other in sides)
            else one
            for side, guard in zip(sides, guards, strict=True)
            for one in side
        )
        return Cell(joined, *masks)

    def next_turn(self, head: State, end: State, started: int) -> tuple[State, int]:
        """A loop's head once a turn has come back to it, and the writers that it lost sight of."""
        lost = 0
        for key in differing((head, end)):
            store, template = self.index.keys[key]
            cell = end.cell(key)
            if any(hole.birth > started for hole in holes((*store, *template))):
                lost |= cell.writers
                if not all(one.is_missing for one in cell.options):
                    end = end._replace(emptied=())
                end = end.put(key, head.cell(key))
            elif cell.options != head.cell(key).options and cell.options:
                options = self.options(end, key)
                end = end.holding(key, tuple(lattice.aged(one, started) for one in options))
        older = {s: fact for s, fact in end.assumptions.items() if fact.subject.birth <= started}
        joined = self.join((head, end._replace(assumptions=older)))
        for key in differing((head, joined)):
            before, after = head.cell(key).options, joined.cell(key).options
            if before != after:
                joined = joined.holding(key, lattice.widened(before, after))
        return joined, lost


def _emptied_in_all(states: Sequence[State]) -> tuple[Emptied, ...]:
    if all(state.emptied is states[0].emptied for state in states):
        return states[0].emptied
    by_scope = {each.scope: each for state in reversed(states) for each in state.emptied}
    return tuple(
        each
        for scope, each in by_scope.items()
        if all(any(scope[: len(its)] == its for its, _ in state.emptied) for state in states)
    )


def is_settled(before: State, after: State) -> bool:
    """Whether another turn of a loop would see nothing new."""
    if before[4:] != after[4:]:
        return False
    for key in differing((before, after)):
        old, new = before.cell(key), after.cell(key)
        if old[1:] != new[1:] or len(old.options) != len(new.options):
            return False
        if not all(one in old.options for one in new.options):
            return False
    return True
