"""Which argument of a call became which word of its command. A fix has to find it again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from edislint.resolve.redispy.operands import Operand, Pairs, Wire
from edislint.syntax import tree
from edislint.typestate.terms.program import Argument


def slots_of(
    call: tree.Call | None, wire: Wire, given: Sequence[Operand], keywords: Mapping[str, Operand]
) -> tuple[str, ...]:
    """As `Site.slots`. There are none if the call is not written with these very arguments."""
    if call is None or len(wire.arguments) < 2 or len(call.args) != len(given):
        return ()
    if any(type(each) is tree.Starred for each in call.args):
        return ()
    slots: dict[int, str] = {}
    for slot, operand in (*((str(at), each) for at, each in enumerate(given)), *keywords.items()):
        for word in _words(operand):
            # A word that is copied on its way keeps its text. One text may be given twice.
            slots[id(word.text)] = slot if slots.get(id(word.text), slot) == slot else ""
            slots[id(word)] = slot
    return tuple([slots.get(id(word)) or slots.get(id(word.text), "") for word in wire.arguments])


def _words(operand: Operand) -> Iterator[Argument]:
    if isinstance(operand, Argument):
        yield operand
    elif isinstance(operand, Pairs):
        yield from (word for pair in operand.pairs for word in pair if isinstance(word, Argument))
