"""The dictionary from keys to what they may hold: reading it, changing it and joining states."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from edislint.typestate.domain import assumptions as assumed
from edislint.typestate.domain import possibilities as lattice
from edislint.typestate.domain.aliasing import KeyIndex, bits
from edislint.typestate.domain.assumptions import Assumptions
from edislint.typestate.domain.possibilities import AT_ENTRY, UNKNOWN, Possibilities, Possibility
from edislint.typestate.domain.states import Cells, Emptied, History, State, differing
from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.keys import Store
from edislint.typestate.terms.program import Command

MAX_ALIASES = 32  # keys that one write weakens with care; any more become unknown
MAX_SWEEP = 48
_JOINED_AT_ONCE = 8


class Dictionary:
    """The operations on states that need to know the program's keys and conditions."""

    def __init__(self, retested: set[int]) -> None:
        self.index = KeyIndex()
        self.retested = retested  # only facts about these subjects are worth a guard
        self.forgotten: set[int] = set()  # subjects that the assumptions had no room for
        self._swept = 0
        self._abandoned = 0

    def abandon(self, keys: int) -> None:
        """From now on these keys are unknown in every state, and cost nothing."""
        self._abandoned |= keys

    def followed(self, keys: int) -> int:
        return keys & ~self._abandoned

    def stored(self, state: State, key: int) -> Possibilities:
        if self._abandoned >> key & 1:
            return (UNKNOWN,)
        options = state.cells.get(key)
        if options:
            return lattice.feasible(options, state.assumptions)
        for scope, origin in state.emptied:
            if self.index.keys[key][0][: len(scope)] == scope:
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
                not all(one.is_missing for one in state.cells.get(other))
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
        return state.assuming(assumptions)

    def update(
        self, state: State, keys: int, change: Callable[[Possibility], Possibility]
    ) -> State:
        for key in bits(self._sweep(keys)):
            options = lattice.normalized(list(map(change, self.options(state, key))))
            if options != state.cells.get(key):
                state = state.holding(key, options)
        return state

    def weaken_aliases(
        self, state: State, key: int, change: Callable[[Possibility], Possibility]
    ) -> State:
        others = self.index.candidates(key, self.followed(state.cells.known))
        if others.bit_count() > MAX_ALIASES:
            return self.update(state, others, lattice.obscured)
        for other in bits(others):
            if not self.index.are_apart(key, other):
                state = self.update(state, 1 << other, change)
        return state

    def forget(self, state: State, store: Store | None = None) -> State:
        """After unseen writes to the store, or to any."""
        keys = self.followed(state.cells.known)
        if not keys and not state.emptied:
            return state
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
        keys = self.followed(keys)
        if keys.bit_count() > MAX_SWEEP:
            if (keys & self._swept).bit_count() > MAX_SWEEP:
                self.abandon(keys & self._swept)
            self._swept |= keys
        return self.followed(keys)

    def empty(self, state: State, emptied: Emptied) -> State:
        """After deleting every key of the stores in the scope."""
        size = len(emptied.scope)
        inside = self._sweep(self.within(state.listed, lambda store: store[:size] == emptied.scope))
        for key in bits(inside):
            state = state.holding(key, ())
        if isinstance(emptied.origin, Command):
            own = emptied.origin.store
            nearby = self.within(
                state.cells.known & ~inside,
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
        shared, cells, history, listed, emptied, declared, claimed = first
        has_other_cells = False
        for state in states[1:]:
            if state.assumptions is not shared:
                shared = assumed.common(shared, state.assumptions)
            if state.history is not history:
                history = _either_history(history, state.history)
            if state.emptied is not first.emptied and emptied is first.emptied:
                emptied = _emptied_in_all(states)
            has_other_cells |= state.cells is not cells
            listed |= state.listed
            declared &= state.declared
            claimed |= state.claimed
        if has_other_cells and (keys := self.followed(differing(states))):
            cells = self._join_cells(states, shared, keys)
        return State(shared, cells, history, listed, emptied, declared, claimed)

    def _join_cells(self, states: Sequence[State], shared: Assumptions, keys: int) -> Cells:
        cells = states[0].cells
        guards: list[list[Fact]] = []
        for key in bits(keys):
            held = [state.cells.get(key) for state in states]
            if held.count(held[0]) == len(held):
                continue
            guards = guards or [self._particular(state, shared) for state in states]
            sides = [self.stored(state, key) for state in states]
            cells = cells.put(key, lattice.joined(sides, guards))
        return cells

    def _particular(self, state: State, shared: Assumptions) -> list[Fact]:
        """What tells the paths of this state from those that it is joined with."""
        return [
            fact
            for subject, fact in state.assumptions.items()
            if subject in self.retested and shared.get(subject) != fact
        ]


def _either_history(first: History, second: History) -> History:
    return History(
        first.writers | second.writers, first.users | second.users, first.cleared | second.cleared
    )


def _emptied_in_all(states: Sequence[State]) -> tuple[Emptied, ...]:
    by_scope = {each.scope: each for state in reversed(states) for each in state.emptied}
    return tuple(
        each
        for scope, each in by_scope.items()
        if all(any(scope[: len(its)] == its for its, _ in state.emptied) for state in states)
    )
