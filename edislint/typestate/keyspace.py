"""What changes keys without naming them: flushes, swaps and the passing of time."""

from __future__ import annotations

from edislint.typestate import possibilities as lattice
from edislint.typestate.aliasing import bits
from edislint.typestate.calls import Call
from edislint.typestate.commands.rows import Effect
from edislint.typestate.dictionary import Dictionary, Emptied, State
from edislint.typestate.ledger import Ledger
from edislint.typestate.possibilities import Possibility
from edislint.typestate.values import integer_of


def pause(dictionary: Dictionary, state: State) -> State:
    return dictionary.update(state, state.mortal, _expired)


def _expired(one: Possibility) -> Possibility:
    if not one.mortal:
        return one
    return lattice.doubted(one if one.key_type else one._replace(origin=None))


def empty(dictionary: Dictionary, ledger: Ledger, state: State, emptied: Emptied) -> State:
    after = dictionary.empty(state, emptied)
    for key in bits(state.listed & ~after.listed):
        ledger.undo(state.cell(key).writers)
    return after


def change_keyspace(call: Call, dictionary: Dictionary, ledger: Ledger, state: State) -> State:
    command = call.command
    if call.effect is Effect.FLUSH_DATABASE:
        return empty(dictionary, ledger, state, Emptied(command.store, command))
    if call.effect is Effect.FLUSH_SERVER:
        return empty(dictionary, ledger, state, Emptied(command.store[:2], command))
    if call.effect is Effect.SWAP_DATABASES:
        return _swap(call, dictionary, state)
    if call.effect is Effect.UNSETTLE:
        return dictionary.forget(state)
    # Where it is not clear which words are keys, any key may have been written.
    if call.words.unclear and call.effect is Effect.SCRIPT:
        return dictionary.forget(state, command.store)
    return state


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
