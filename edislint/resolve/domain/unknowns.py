"""Making unknown values out of others, so that the same computation gives the same unknown."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from edislint.resolve.domain.records import replace
from edislint.resolve.domain.values import (
    Bound,
    Cells,
    Choice,
    Const,
    Entry,
    Instance,
    Item,
    Map,
    Member,
    Option,
    Seq,
    Symbol,
    Text,
    Truth,
    Value,
    is_none,
    literal,
)
from edislint.typestate.terms.conditions import Condition, Fact, Guard
from edislint.typestate.terms.keys import BORN_GLOBAL, Derivation, Hole, Lifetime, holes
from edislint.typestate.terms.types import ValueType

INT = ValueType("int", is_integer=True, is_number=True)
FLOAT = ValueType("float", is_integer=False, is_number=True)
STR = ValueType("str")
BYTES = ValueType("bytes")
WORDS = ValueType("str", is_integer=False, is_number=False)
TIMEDELTA = ValueType("timedelta")
DATETIME = ValueType("datetime")
# Derivations: adding a constant; a collection's length; an index that runs up to that length.
SHIFT, LENGTH, EVERY_POSITION = "shift", "len", "every position"


def named(path: str) -> Symbol:
    """Something from outside the project."""
    identity = hash(path)
    hole = Hole(identity, identity, path.rpartition(".")[2], BORN_GLOBAL, Lifetime.LASTING)
    return Symbol(hole, path=path)


def derive(
    parent: Hole, operation: str, name: str = "", operands: frozenset[str] = frozenset()
) -> Hole:
    return Hole(
        hash((parent.identity, operation, operands)),
        hash((parent.origin, operation, operands)),
        name or parent.name,
        parent.birth,
        parent.lifetime,
        derivation=Derivation(parent, operation, operands),
    )


def combine(operation: Hashable, parents: list[Hole], name: str = "") -> Hole:
    """The result of a pure operation on several unknowns."""
    lifetime, birth, scanned = Lifetime.LASTING, BORN_GLOBAL, None
    identities, origins = [operation], [operation]
    for parent in parents:
        identities.append(parent.identity)
        origins.append(parent.origin)
        birth = max(birth, parent.birth)
        if lifetime is not Lifetime.LOCAL and parent.lifetime is not Lifetime.LASTING:
            lifetime = parent.lifetime  # the shortest of them
        if scanned is None and scanned_root(parent):
            scanned = parent
    return Hole(
        hash(tuple(identities)),
        hash(tuple(origins)),
        name or (parents[0].name if parents else "value"),
        birth,
        lifetime,
        derivation=Derivation(scanned or parents[0], "other") if parents else None,
    )


def holes_in(value: Value) -> list[Hole]:
    if isinstance(value, Choice):
        return [hole for option in value.options for hole in holes_in(option.value)]
    if isinstance(value, Symbol):
        return [value.hole]
    return holes(value.parts) if isinstance(value, Text) else []


def is_about(value: Value, operation: str) -> bool:
    """Whether it is the result of the operation, give or take a constant."""
    step = value.hole.derivation if isinstance(value, Symbol) else None
    while step is not None and step.operation == SHIFT:
        step = step.parent.derivation
    return step is not None and step.operation == operation


def scanned_root(hole: Hole) -> Hole | None:
    while hole.scan is None:
        if hole.derivation is None:
            return None
        hole = hole.derivation.parent
    return hole


def token(value: Value) -> tuple[Hashable] | None:
    """What stands for a constant in a Fact."""
    if isinstance(value, Const):
        return (value.value,)
    if isinstance(value, Member):
        return token(value.value) or (value.name,)
    known = literal(value)
    return None if known is None else (known,)


def computed(operation: str, operands: Iterable[Value], name: str = "") -> Hole | None:
    """The hole of a pure operation, if every operand is a constant or has holes to go by."""
    fixed: list[Hashable] = [operation]
    parents: list[Hole] = []
    for operand in operands:
        if isinstance(operand, (Symbol, Instance)):
            parents.append(operand.hole)
            fixed.append(...)
        elif isinstance(operand, Text):
            parents += holes(operand.parts)
            fixed.append(tuple(part if isinstance(part, str) else ... for part in operand.parts))
        elif constant := token(operand):
            fixed.append(repr(constant))
        else:
            return None
    return combine(tuple(fixed), parents, name)


def called(symbol: Symbol, name: str) -> Symbol:
    return replace(symbol, hole=replace(symbol.hole, name=name))


def with_default(symbol: Symbol, default: Value | None) -> Symbol:
    if isinstance(default, Symbol):
        default = default.default
    if default is None or is_none(default):
        return symbol
    if (
        isinstance(default, Const)
        and type(default.value) is float
        and symbol.type.kind == "unknown"
    ):
        symbol = replace(symbol, type=FLOAT._replace(inferred=True))
    known = str(default.value) if isinstance(default, Const) else literal(default)
    return replace(symbol, hole=replace(symbol.hole, default=known), default=default)


def typed(hole: Hole, value_type: ValueType) -> Symbol:
    if value_type.kind in ("int", "float") and not hole.kind:
        hole = replace(hole, kind=value_type.kind)
    return Symbol(hole, value_type)


def renamed(value: Value, applies: Callable[[Hole], bool], tag: Hole) -> Value:
    """Another value like this one: the holes that `applies` picks belong to `tag` instead."""

    def hole(old: Hole) -> Hole:
        if not applies(old):
            return old
        return replace(old, identity=hash((old.identity, tag.identity)), birth=tag.birth)

    def guard(facts: Guard) -> Guard:
        return tuple(Fact(hole(fact.subject), fact.values, fact.holds) for fact in facts)

    def rename(old: Value) -> Value:
        match old:
            case Symbol():
                return replace(old, hole=hole(old.hole)) if applies(old.hole) else old
            case Const():
                return old
            case Text():
                parts = tuple(p if isinstance(p, str) else hole(p) for p in old.parts)
                return replace(old, parts=parts)
            case Truth((when_true, when_false)):
                return Truth(Condition(guard(when_true), guard(when_false)))
            case Choice(options):
                return Choice(tuple(Option(guard(g), rename(each)) for g, each in options))
            case Seq(items, kind):
                return Seq(tuple(Item(rename(each), since) for each, since in items), kind)
            case Map(entries):
                return Map(tuple(Entry(rename(k), rename(v), since) for k, v, since in entries))
            case Instance(is_view=True) if applies(old.hole):
                return Instance(old.cls, Cells(), hole(old.hole), is_view=True)
            case Bound(function, arguments):
                given = tuple(Item(rename(each), since) for each, since in arguments.positional)
                return Bound(function, arguments._replace(positional=given))
        return old

    return rename(value)
