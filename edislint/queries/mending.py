"""Bringing all the rounds of the last run up to date, without running them again.

Only the entries that need a changed answer are computed again, each in the rounds in which it held.
If the engine's user would notice no difference in any, its run would go just as before.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from operator import or_
from typing import NamedTuple

from edislint.queries.engine import Engine
from edislint.queries.entries import Answer, Entry, Key, Rounds

# With more to do, a new run is quicker: it has all cores.
MAX_ENTRIES = 2_000


class Run(NamedTuple):
    rounds: int  # how many it had
    varies: Callable[[Key], bool]  # whether an input differs between its rounds
    enter: Callable[[int], None]  # gives those inputs the values that they had in a round
    notices: Callable[[Entry, Entry], bool]  # whether it would go otherwise with the second


def mend(engine: Engine, run: Run) -> bool:
    """If it can be done, the engine is left in the last round. If not, `revise` starts afresh."""
    stale = dict.fromkeys(engine.changed_inputs(run.varies), (1 << run.rounds) - 1)
    budget = MAX_ENTRIES
    while stale:
        engine.leave_round()
        dirty = list(_needing(engine.entries, stale))
        if (budget := budget - len(dirty)) < 0:
            return False
        for entry, rounds in dirty:
            entry.rounds &= ~rounds
        stale = defaultdict(int)
        for number in range(run.rounds):
            due = [entry for entry, rounds in dirty if rounds >> number & 1]
            if due:
                run.enter(number)
                engine.resume(number, run.varies)
            for old in due:
                new = engine.demand(old.key)
                if new is None or _is_other(engine, old, new) or run.notices(old, new):
                    return False
                if new.answer != old.answer:
                    stale[old.answer] |= 1 << number
    run.enter(run.rounds - 1)
    engine.resume(run.rounds - 1, run.varies)
    return True


def _needing(
    entries: Iterable[Entry], stale: Mapping[Answer, Rounds]
) -> Iterator[tuple[Entry, Rounds]]:
    is_clean = set(stale).isdisjoint
    for entry in entries:
        if not is_clean(entry.needs):
            rounds = reduce(or_, (stale.get(each, 0) for each in entry.needs)) & entry.rounds
            if rounds:
                yield entry, rounds


def _is_other(engine: Engine, old: Entry, new: Entry) -> bool:
    """Whether it has joined or left a cycle, which entries that are taken on trust would hide."""
    if bool(new.cycle) != bool(old.cycle):
        return True
    seen = set(map(engine.key_of, old.needs))
    pending = [new]
    for entry in pending:
        for key in set(map(engine.key_of, entry.needs)) - seen:
            seen.add(key)
            if key == old.key:
                return True
            if key is not None and (needed := engine.demand(key)):
                pending.append(needed)
    return False
