"""What changes keys without naming them: flushes, swaps and the passing of time."""

from __future__ import annotations

from edislint.typestate.checks.use_log import Ledger
from edislint.typestate.commands.rows import Effect
from edislint.typestate.domain import possibilities as lattice
from edislint.typestate.domain.aliasing import bits
from edislint.typestate.domain.dictionary import Dictionary
from edislint.typestate.domain.possibilities import Possibility
from edislint.typestate.domain.states import Emptied, State
from edislint.typestate.terms.values import integer_of
from edislint.typestate.transfer.parsed_command import Call

_FLUSHED_PARTS = {Effect.FLUSH_DATABASE: 3, Effect.FLUSH_SERVER: 2}  # of a store's address


def pause(dictionary: Dictionary, state: State) -> State:
    return dictionary.update(state, state.cells.mortal, _expired)


def _expired(one: Possibility) -> Possibility:
    if not one.mortal:
        return one
    return lattice.doubted(one if one.key_type else one._replace(origin=None))


def empty(dictionary: Dictionary, ledger: Ledger, state: State, emptied: Emptied) -> State:
    after = dictionary.empty(state, emptied)
    return after._replace(history=ledger.after_flush(state.listed & ~after.listed, state.history))


def change_keyspace(
    call: Call, dictionary: Dictionary, ledger: Ledger, state: State
) -> State | None:
    """The state after a command that changes keys which it does not name; None for any other."""
    command = call.command
    if call.effect in _FLUSHED_PARTS:
        scope = command.store[: _FLUSHED_PARTS[call.effect]]
        return empty(dictionary, ledger, state, Emptied(scope, command))
    if call.effect is Effect.SWAP_DATABASES:
        return _swap(call, dictionary, state)
    if call.effect is Effect.UNSETTLE:
        return dictionary.forget(state)
    # Where it is not clear which words are keys, any key may have been written.
    if call.words.unclear and call.effect is Effect.SCRIPT:
        return dictionary.forget(state, command.store)
    return None


def _swap(call: Call, dictionary: Dictionary, state: State) -> State:
    numbers = [integer_of(word) for word in call.words.all("db")]
    if len(numbers) != 2 or None in numbers:
        return dictionary.forget(state)
    first, second = (call.command.store._replace(db=str(number)) for number in numbers)
    after = dictionary.forget(dictionary.forget(state, first), second)
    nearby = dictionary.within(
        state.listed, lambda store: not (store.differs_from(first) and store.differs_from(second))
    )
    inside = dictionary.within(nearby, lambda store: store in (first, second))
    for key in bits(inside):
        store, template = dictionary.index.keys[key]
        twin = dictionary.index.number(second if store == first else first, template)
        for here, there in ((key, twin), (twin, key)):
            moved = (one._replace(inherited=False) for one in dictionary.options(state, here))
            after = after.holding(there, tuple(moved))
    if nearby != inside:
        return after
    servers = tuple(each for each in state.emptied if len(each.scope) < len(first))
    return after._replace(emptied=after.emptied + servers)
