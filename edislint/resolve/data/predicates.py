"""Truth values and comparisons, as conditions on unknowns."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable
from typing import Any

from edislint.base.location import Span
from edislint.index.units import short_name
from edislint.resolve.data.containers import is_exact, items_of
from edislint.resolve.data.strings import lone_hole, unknown_from
from edislint.resolve.data.type_replies import is_type_reply, live_type_names
from edislint.resolve.domain.joins import common_facts
from edislint.resolve.domain.summary import Demand
from edislint.resolve.domain.unknowns import combine, derive, token
from edislint.resolve.domain.values import (
    NONE,
    Choice,
    Class,
    Const,
    Instance,
    Map,
    Member,
    Script,
    Seq,
    Symbol,
    Text,
    Truth,
    Value,
    alternatives,
    integer,
    is_none,
    literal,
)
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.conditions import Condition, Guard, among, contradict, truthy
from edislint.typestate.terms.keys import holes

Test = Condition | bool

_ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
# On a count, these only ask whether it is zero.
_ASKS_IF_POSITIVE = {(">", 0): True, (">=", 1): True, ("<", 1): False, ("<=", 0): False}
_CLASSES_OF_KIND = {
    "int": {"int", "Number", "Real", "Integral"},
    "float": {"float", "Number", "Real"},
    "timedelta": {"timedelta"},
    "datetime": {"datetime", "date"},
}


def as_value(outcome: Test) -> Value:
    return Const(outcome) if isinstance(outcome, bool) else Truth(outcome)


def negated(outcome: Test) -> Test:
    return not outcome if isinstance(outcome, bool) else outcome.negated()


def test(machine: Machine, value: Value) -> Test:
    """Whether the value is true, as far as this path tells."""
    machine.demand(Demand.TESTED, value)
    if type(value) is not Choice:
        return _decided(machine, _truth(machine, value))
    return _decided(machine, _over(machine, value, lambda each: _truth(machine, each)))


def _decided(machine: Machine, outcome: Test) -> Test:
    if isinstance(outcome, bool):
        return outcome
    if not machine.possible(outcome.when_false):
        return True
    return outcome if machine.possible(outcome.when_true) else False


def _under(guard: Guard, outcome: Test) -> Test:
    """In `a or b`, the value is `a` only where that is true."""
    if isinstance(outcome, bool):
        return outcome
    if contradict(guard, outcome.when_false):
        return True
    return False if contradict(guard, outcome.when_true) else outcome


def _over(machine: Machine, value: Value, predicate: Callable[[Value], Test]) -> Test:
    """Apply a predicate to each value of a choice."""
    if type(value) is not Choice:
        return predicate(value)
    options = machine.options(value)
    if len(options) == 1:
        return predicate(options[0].value)
    ways: dict[bool, list[Guard]] = {True: [], False: []}
    decided = []
    for option in options:
        guard = option.guard
        outcome = _under(guard, _decided(machine, predicate(option.value)))
        if isinstance(outcome, bool):
            ways[outcome].append(guard)
            decided.append((option, outcome))
        else:
            ways[True].append(guard + outcome.when_true)
            ways[False].append(guard + outcome.when_false)
    if not ways[True] or not ways[False]:
        return bool(ways[True])
    when_true, when_false = common_facts(ways[True]), common_facts(ways[False])
    is_simple = len(ways[True]) == len(ways[False]) == 1
    if is_simple and any(fact.negated() in when_false for fact in when_true):
        return Condition(when_true, when_false)
    # Common facts lose what `a or b` says, so the test as a whole gets a subject too.
    subjects = [fact.subject for guard in ways[True] for fact in guard]
    form = repr([[(sorted(map(repr, f.values)), f.holds) for f in guard] for guard in ways[True]])
    subject = combine(form, subjects) if all(ways[True]) else machine.hole()
    steps = (each.derivation for each in subjects if each.derivation)
    subject.derivation = subject.derivation or next(
        (s for s in steps if s.operation == "isinstance"), None
    )
    whole = truthy(subject)
    for option, outcome in decided:
        machine.imply(option, whole.when_true if outcome else whole.when_false)
    if when_true and all(fact.holds for fact in when_true) and len(set(subjects)) == 1:
        return Condition(when_true, when_false or whole.when_false)
    return Condition(when_true + whole.when_true, when_false + whole.when_false)


def _truth(machine: Machine, value: Value) -> Test:
    match value:
        case Symbol():
            return value.path.startswith("builtins.") or truthy(value.hole)
        case Truth():
            return value.condition
        case Const():
            return bool(value.value)
        case Text(parts):
            unknown = holes(parts)
            if len(unknown) < len(parts) or not parts:
                return bool(parts)
            return truthy(unknown[0] if len(unknown) == 1 else combine("text", unknown))
        case Seq() | Map():
            items = items_of(machine, value)
            if any(item.since is None for item in items) or is_exact(machine, value):
                return bool(items)
            return machine.any_condition()
        case Instance(cls):
            return machine.any_condition() if machine.project.declares(cls, "__len__") else True
    return True


def compare(machine: Machine, how: str, left: Value, right: Value, span: Span) -> Test:
    def pair(first: Value, second: Value) -> Test:
        if how in _ORDERINGS:
            return _ordered(machine, how, first, second)
        if how.endswith("in"):
            return _contains(machine, second, first, span)
        return _equal(machine, first, second, span)

    machine.demand(Demand.TESTED if is_none(right) else Demand.INSPECTED, left, right)
    outcome = _over(machine, left, lambda a: _over(machine, right, lambda b: pair(a, b)))
    return _decided(machine, negated(outcome) if how in ("!=", "is not", "not in") else outcome)


def _ordered(machine: Machine, how: str, left: Value, right: Value) -> Test:
    if isinstance(left, Const) and isinstance(right, Const) and NONE not in (left, right):
        return bool(_ORDERINGS[how](left.value, right.value))
    positive = _ASKS_IF_POSITIVE.get((how, -1 if (bound := integer(right)) is None else bound))
    if positive is not None and isinstance(left, Symbol) and _is_count(left):
        return truthy(left.hole) if positive else truthy(left.hole).negated()
    base = {"<=": ">", ">=": "<"}.get(how, how)
    outcome = truthy(unknown_from(machine, base, left, right).hole)
    return outcome if base == how else outcome.negated()


def _is_count(symbol: Symbol) -> bool:
    name = symbol.answers.name if symbol.answers else ""
    return name == "EXISTS" or name.endswith(("LEN", "CARD"))


def _equal(machine: Machine, left: Value, right: Value, span: Span) -> Test:
    if token(left) and not token(right):
        left, right = right, left
    constant = token(right)
    if constant is not None:
        if isinstance(left, Symbol):
            return _among(machine, left, [right], span)
        if isinstance(left, Truth) and isinstance(right, Const) and right.value is not None:
            return left.condition if right.value else left.condition.negated()
        if isinstance(left, Text) and literal(left) is None and isinstance(right, (Text, Member)):
            hole = lone_hole(left)
            return among(hole or unknown_from(machine, "text", left).hole, constant)
        unlike = (
            isinstance(left, Text) and isinstance(right, Text) and left.is_bytes != right.is_bytes
        )
        if isinstance(left, Instance) and not is_none(right):
            return machine.any_condition()
        return token(left) == constant and not unlike
    if isinstance(left, Symbol) and isinstance(right, Symbol):
        if left.hole == right.hole:
            return True
        if left.path.startswith("builtins.") and right.path.startswith("builtins."):
            return False
        if right.path or left.path:
            subject, name = (left, right.path) if right.path else (right, left.path)
            return among(subject.hole, (name,))
    if isinstance(left, Class) and isinstance(right, Class):
        return left.name == right.name
    return True if left is right else truthy(unknown_from(machine, "==", left, right).hole)


def _among(machine: Machine, subject: Symbol, constants: list[Value], span: Span) -> Test:
    tokens: list[Hashable] = [each[0] for constant in constants if (each := token(constant))]
    if not is_type_reply(subject):
        if tokens == [None] and subject.type.kind != "unknown" and not subject.answers:
            return among(subject.hole, tokens) if subject.type.inferred else False
        return among(subject.hole, tokens)
    live = live_type_names(machine, subject, constants, span)
    return among(subject.hole, live) if live else False


def _contains(machine: Machine, container: Value, wanted: Value, span: Span) -> Test:
    if isinstance(container, (Seq, Map)):
        members = [item.value for item in items_of(machine, container) if item.since is None]
        machine.inspect(*members)
        if token(wanted) and token(wanted) in map(token, members):
            return True
        are_all = len(members) == len(items_of(machine, container))
        if isinstance(wanted, Script) and are_all and all(type(m) is Script for m in members):
            return any(
                literal(m.source) == literal(wanted.source) for m in members if type(m) is Script
            )
        is_whole = are_all and all(map(token, members))
        # A collection that is empty here may be one that a loop fills.
        if is_whole and (members or is_exact(machine, container)):
            if isinstance(wanted, Symbol):
                return _among(machine, wanted, members, span)
            if token(wanted):
                return False
    scanned = container.content if isinstance(container, Symbol) else container
    items = scanned.items if isinstance(scanned, Seq) else ()
    is_scan = any(isinstance(item.value, Symbol) and item.value.hole.scan for item in items)
    if is_scan and machine.uses_method("remove"):
        return True  # either way, the name is not among the keys afterwards
    piece, whole = literal(wanted), literal(container)
    if piece is not None and whole is not None:
        return piece in whole
    if piece is not None and (hole := lone_hole(container)):
        return truthy(derive(hole, "contains", operands=frozenset({piece})))
    if (hole := lone_hole(wanted)) and isinstance(container, (Seq, Map)):
        return truthy(combine("in", [hole, machine.hole()]))
    return truthy(unknown_from(machine, "in", wanted, container).hole)


def is_instance(machine: Machine, value: Value, classes: Value) -> Test:
    machine.inspect(value, classes)
    wanted = [item.value for item in classes.items] if isinstance(classes, Seq) else [classes]
    wanted = [each for option in wanted for each in alternatives(option)]
    names = frozenset(_class_name(each) for each in wanted)

    def check(each: Value) -> Test:
        if "" in names:
            return machine.any_condition()
        if isinstance(each, (Instance, Member)):
            own = set(map(short_name, each.cls.ancestors))
            own |= {base.rpartition(".")[2] for base in each.cls.outside_bases}
            is_exact = isinstance(each, Member) or each.state != "view"
            is_unrelated = all(
                isinstance(c, Class) and each.cls.name not in c.ancestors for c in wanted
            )
            if own & names or is_unrelated or (is_exact and _closed(wanted)):
                return bool(own & names)
        elif (kinds := _classes_of(each)) is not None:
            return not kinds.isdisjoint(names)
        hole = each.hole if isinstance(each, (Symbol, Instance)) else machine.hole()
        return truthy(derive(hole, "isinstance", operands=names))

    return _decided(machine, _over(machine, value, check))


def _closed(classes: list[Value]) -> bool:
    return all(
        isinstance(each, Class) or (isinstance(each, Symbol) and each.path.startswith("builtins."))
        for each in classes
    )


def _class_name(value: Value) -> str:
    if isinstance(value, Class):
        return value.title
    return value.path.rpartition(".")[2] if isinstance(value, Symbol) else ""


def _classes_of(value: Value) -> set[str] | None:
    match value:
        case Text():
            return {"bytes"} if value.is_bytes else {"str"}
        case Const(None):
            return {"NoneType"}
        case Const(bool()) | Truth():
            return {"bool", *_CLASSES_OF_KIND["int"]}
        case Const(number):
            return _CLASSES_OF_KIND[type(number).__name__]
        case Seq():
            return {value.kind, "Iterable", "Collection", "Sequence"}
        case Map():
            return {"dict", "Mapping", "MutableMapping", "Iterable", "Collection"}
        case Symbol() if not value.type.inferred and value.reading is None:
            return _CLASSES_OF_KIND.get(value.type.kind)
    return None
