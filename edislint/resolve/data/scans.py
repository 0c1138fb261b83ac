"""Key names that come from `KEYS` or `SCAN`, and the tests that they pass on their way."""

from __future__ import annotations

from functools import partial

from edislint.resolve.domain.records import replace
from edislint.resolve.domain.unknowns import holes_in, scanned_root
from edislint.resolve.domain.values import Choice, Item, Seq, Symbol, Text, Value, literal
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.conditions import FALSY, Fact
from edislint.typestate.terms.keys import Hole, KeyFilter

_UNKNOWN_TEST = KeyFilter("other", frozenset(), True)
_ON_TEXT = ("startswith", "endswith", "contains")


def note_inspection(machine: Machine, value: Value, *, can_pass_over: bool = False) -> None:
    """A scanned key is taken apart or converted, and code that this fails for may skip it."""
    root = scanned_root(value.hole) if isinstance(value, Symbol) else None
    if root is not None and (can_pass_over or "except" in machine.running_text()):
        machine.inspected.add(root)


def filtered(machine: Machine, value: Value) -> Value:
    """The value, with a scanned key in it remembering what this path knows of it."""
    if type(value) is Choice and any(hole.scan for hole in holes_in(value)):
        return machine.lift(partial(filtered, machine), value)
    if isinstance(value, Seq) and value.kind == "tuple":
        return Seq(tuple(Item(filtered(machine, v), since) for v, since in value.items), "tuple")
    if isinstance(value, Text) and len(value.parts) == 1 and isinstance(value.parts[0], Hole):
        value = Symbol(value.parts[0]) if value.parts[0].scan else value
    if not isinstance(value, Symbol) or (scan := value.hole.scan) is None:
        return value
    found = [
        key_filter
        for fact in machine.assumed
        if scanned_root(fact.subject) == value.hole and (key_filter := _as_filter(fact, value.hole))
    ]
    if value.hole in machine.inspected:
        found.append(_UNKNOWN_TEST)
    filters = tuple(dict.fromkeys((*scan.filters, *found)))
    return replace(value, hole=replace(value.hole, scan=scan._replace(filters=filters)))


def without(value: Value, removed: Value) -> Value:
    """A scanned key, once another has been taken out of its collection."""
    if not isinstance(value, Symbol) or (scan := value.hole.scan) is None:
        return value
    known = literal(removed)
    test = KeyFilter("other" if known is None else "equals", frozenset({known or ""}), False)
    return replace(
        value, hole=replace(value.hole, scan=scan._replace(filters=(*scan.filters, test)))
    )


def _as_filter(fact: Fact, key: Hole) -> KeyFilter | None:
    texts = frozenset(value for value in fact.values if isinstance(value, str))
    if fact.subject == key:
        return None if fact.values <= FALSY else KeyFilter("equals", texts, fact.holds)
    step = fact.subject.derivation
    if step and step.parent == key:
        if step.operation == "TYPE" and fact.values != FALSY:
            return KeyFilter("type", texts, fact.holds)
        if step.operation in _ON_TEXT and fact.values == FALSY:
            return KeyFilter(step.operation, step.operands, not fact.holds)
    return _UNKNOWN_TEST
