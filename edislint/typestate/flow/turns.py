"""From one turn of a loop to the next."""

from __future__ import annotations

from edislint.typestate.checks.use_log import Ledger
from edislint.typestate.domain import possibilities as lattice
from edislint.typestate.domain.aliasing import bits
from edislint.typestate.domain.dictionary import Dictionary
from edislint.typestate.domain.states import History, State, differing
from edislint.typestate.terms.keys import holes


def touched(ledger: Ledger, head: State, end: State) -> int:
    """The keys that a turn has used or changed."""
    uses = 0
    for before, after in zip(head.history, end.history, strict=True):
        uses |= before ^ after
    return differing((head, end)) | ledger.keys_of(uses)


def next_turn(
    dictionary: Dictionary, ledger: Ledger, head: State, end: State, started: int
) -> State:
    """A loop's head once a turn has come back to it."""
    for key in bits(touched(ledger, head, end)):
        store, template = dictionary.index.keys[key]
        options = end.cells.get(key)
        if any(hole.birth > started for hole in holes((*store, *template))):
            end = _without_own_key(ledger, head, end, key)
        elif options and options != head.cells.get(key):
            options = dictionary.options(end, key)
            end = end.holding(key, tuple(lattice.aged(one, started) for one in options))
    older = {s: fact for s, fact in end.assumptions.items() if fact.subject.birth <= started}
    joined = dictionary.join((head, end.assuming(older)))
    for key in bits(differing((head, joined))):
        before, after = head.cells.get(key), joined.cells.get(key)
        if before != after:
            joined = joined.holding(key, lattice.widened(before, after))
    return joined


def _without_own_key(ledger: Ledger, head: State, end: State, key: int) -> State:
    """The next turn gives this template to another key, so what this turn wrote stays."""
    uses = ledger.uses_of(1 << key)
    ledger.keep(end.history.writers & uses)
    if not all(one.is_missing for one in end.cells.get(key)):
        end = end._replace(emptied=())
    pairs = zip(head.history, end.history, strict=True)
    history = History(*(before & uses | after & ~uses for before, after in pairs))
    return end.touching(key, end.cells.put(key, head.cells.get(key)), history)


def is_settled(before: State, after: State) -> bool:
    """Whether another turn of a loop would see nothing new."""
    if before._replace(cells=after.cells, listed=after.listed) != after:
        return False
    for key in bits(differing((before, after))):
        old, new = before.cells.get(key), after.cells.get(key)
        if len(old) != len(new) or not all(one in old for one in new):
            return False
    return True
