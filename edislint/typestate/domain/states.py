"""What is known at one point of a program.

States are immutable and share their unchanged parts, so a join costs only what differs.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, zip_longest
from operator import is_not
from typing import NamedTuple

from edislint.base.location import Span
from edislint.typestate.domain import assumptions as assumed
from edislint.typestate.domain.assumptions import Assumptions
from edislint.typestate.domain.possibilities import Possibilities
from edislint.typestate.terms.keys import Hole
from edislint.typestate.terms.program import Command

_CHUNK = 16
_EMPTY_CHUNK: tuple[Possibilities, ...] = ((),) * _CHUNK
_BITS = [1 << place for place in range(_CHUNK)]


class Cells(NamedTuple):
    """What each key may hold; nothing for one that is as its store was at entry, or emptied."""

    chunks: tuple[tuple[Possibilities, ...], ...] = ()
    known: int = 0  # the keys of which something is known that a write can undo
    mortal: int = 0  # those that time can remove

    def get(self, key: int) -> Possibilities:
        chunk = key // _CHUNK
        return self.chunks[chunk][key % _CHUNK] if chunk < len(self.chunks) else ()

    def put(self, key: int, options: Possibilities) -> Cells:
        chunks, known, mortal = self
        chunk, place = divmod(key, _CHUNK)
        chunks += (_EMPTY_CHUNK,) * (chunk + 1 - len(chunks))
        bit = 1 << key
        known, mortal = known & ~bit, mortal & ~bit
        for one in options:
            if one.key_type is not None or one.origin is not None or one.content.least:
                known |= bit
            if one.mortal and one.content.least:
                mortal |= bit
        changed = list(chunks[chunk])
        changed[place] = options
        return Cells((*chunks[:chunk], tuple(changed), *chunks[chunk + 1 :]), known, mortal)


class History(NamedTuple):
    """Three sets of the uses on the way here, as numbered by the ledger."""

    writers: int = 0  # whose writes may still be there
    users: int = 0
    cleared: int = 0  # the users that a deletion of their key has followed


class Emptied(NamedTuple):
    """The stores whose address starts with `scope` have no keys but those listed."""

    scope: tuple[str | Hole, ...]
    origin: Command | Span


class State(NamedTuple):
    assumptions: Assumptions = assumed.NONE
    cells: Cells = Cells()
    history: History = History()
    listed: int = 0  # the keys touched since their store was last emptied
    emptied: tuple[Emptied, ...] = ()
    declared: int = 0  # the declarations in force, as numbered by their checker
    claimed: int = 0  # those whose key has not been deleted since

    # These run for every branch and command, and `_replace` takes three times as long.

    def assuming(self, assumptions: Assumptions) -> State:
        _, cells, history, listed, emptied, declared, claimed = self
        return State(assumptions, cells, history, listed, emptied, declared, claimed)

    def touching(self, key: int, cells: Cells, history: History) -> State:
        assumptions, _, _, listed, emptied, declared, claimed = self
        return State(assumptions, cells, history, listed | 1 << key, emptied, declared, claimed)

    def holding(self, key: int, options: Possibilities) -> State:
        return self.touching(key, self.cells.put(key, options), self.history)


def differing(states: Sequence[State]) -> int:
    """The keys whose cells are not one and the same in all the states."""
    keys = 0
    first = previous = states[0].cells
    for state in states:
        if state.cells is previous:
            continue
        previous = state.cells
        pairs = zip_longest(first.chunks, previous.chunks, fillvalue=_EMPTY_CHUNK)
        for chunk, (mine, theirs) in enumerate(pairs):
            if mine is not theirs:
                keys |= sum(compress(_BITS, map(is_not, mine, theirs))) << chunk * _CHUNK
    return keys
