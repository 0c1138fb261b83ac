"""Python values as the words of a command, and the place that the command comes from."""

from __future__ import annotations

import re

from edislint.base.location import Span
from edislint.resolve.data.scans import filtered
from edislint.resolve.domain.unknowns import FLOAT, INT
from edislint.resolve.domain.values import (
    AS_TEXT,
    Choice,
    Class,
    Const,
    Instance,
    Map,
    Member,
    Seq,
    Symbol,
    Text,
    Value,
    alternatives,
    is_none,
    literal,
)
from edislint.resolve.redispy.operands import Items, Operand, Pairs
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.resolve.state.machine import Frame, Machine
from edislint.syntax.spelling import last_name
from edislint.typestate.terms.keys import Lifetime, Template, has_fixed_text, holes
from edislint.typestate.terms.program import Argument, Caller, Site
from edislint.typestate.terms.types import ValueType
from edislint.typestate.terms.values import text_value

_IN_A_NUMBER = re.compile(r"[-+0-9.eE]*|[-+]?inf")
_KEY_PARAMETER = re.compile(r"k|(\w*_)?keys?")


def value_type(value: Value) -> ValueType:
    match value:
        case Symbol():
            return value.type
        case Member():
            return value_type(value.value)
        case Const(None):
            return ValueType("none", is_integer=False, is_number=False)
        case Const(bool() as flag):
            return ValueType("bool", literal=str(flag))
        case Const(number):
            known = INT if isinstance(number, int) else FLOAT
            return known._replace(literal=repr(number))
        case Text():
            return _text_type(value)
        case Seq() | Map():
            kind = "dict" if isinstance(value, Map) else value.kind
            return ValueType("collection", kind, is_integer=False, is_number=False)
    return ValueType()


def _text_type(value: Text) -> ValueType:
    kind = "bytes" if value.is_bytes else "str"
    known = literal(value)
    if known is not None:
        return text_value(known, kind)
    fixed = [part for part in value.parts if isinstance(part, str)]
    if not all(_IN_A_NUMBER.fullmatch(part) for part in fixed):
        return ValueType(kind, is_integer=False, is_number=False)
    if not fixed and [hole.kind for hole in holes(value.parts)] == ["int"]:
        return ValueType(kind, is_integer=True, is_number=True)
    return ValueType(kind)


def to_argument(
    machine: Machine, value: Value, repeated: bool = False, label: str = ""
) -> Argument:
    if isinstance(value, Instance):
        value = value.cells.values.get(AS_TEXT, value)
    value = filtered(machine, value.value if isinstance(value, Member) else value)
    kind = value_type(value)
    if isinstance(value, Text):
        return Argument(value.parts, kind, repeated, 0, value.fillers, label)
    if isinstance(value, Symbol):
        is_named = value.hole.name != "value" or value.hole.lifetime is Lifetime.PARAMETER
        return Argument((value.hole,), kind, repeated, label=label or value.hole.name * is_named)
    if kind.literal is not None:
        return Argument((kind.literal,), kind, repeated, 0, frozenset({kind.literal}), label)
    return Argument((machine.hole(label or "value"),), kind, repeated, label=label)


def to_operands(machine: Machine, value: Value, repeated: bool, label: str = "") -> list[Operand]:
    """One operand; for a choice inside a collection, each of its values as an optional one."""
    if isinstance(value, Choice):
        options = [each for _, each in machine.options(value) if not is_none(each)]
        several = repeated or len(options) > 1
        return [each for option in options for each in to_operands(machine, option, several)]
    if isinstance(value, Symbol) and isinstance(value.content, Seq):
        value = value.content
    if isinstance(value, Seq) and not repeated:
        groups = (to_operands(machine, each, since is not None) for each, since in value.items)
        return [Items(tuple(operand for group in groups for operand in group))]
    if isinstance(value, Map) and not repeated:
        pairs = []
        for key, entry, since in value.entries:
            entry = machine.narrow(entry)
            stored = to_operands(
                machine, machine.unknown() if type(entry) is Choice else entry, False
            )
            names = to_operands(machine, key, since is not None)
            pairs += [(name, stored[0]) for name in names if isinstance(name, Argument)]
        return [Pairs(tuple(pairs))]
    return [to_argument(machine, value, repeated, label)]


def calling_frames(machine: Machine, method: str) -> list[Frame]:
    """The frames that lead to a command, innermost first, from the one that spells its name."""
    frames = []
    frame: Frame | None = machine.frame
    while frame is not None:
        if not frame.is_script and frame.span is not None:
            frames.append(frame)
        frame = frame.caller
    for position, each in enumerate(frames[:4]):
        if each.call is not None and last_name(each.call.callee) == method:
            return frames[position:]
        if each.function is None or each.function.scope is None:
            break  # only closures, such as those of a `__getattr__`, forward namelessly
    return frames


def site_of(machine: Machine, frames: list[Frame], method: str) -> Site:
    stack = []
    for frame in reversed(frames):
        cls = frame.receiver.cls if isinstance(frame.receiver, Instance) else frame.receiver
        owner = cls.name if isinstance(cls, Class) else frame.module.name
        function = frame.function.qualified_name if frame.function else "<module>"
        assert frame.span is not None
        stack.append(Caller(function, owner, frame.span))
    script_line: Span | None = machine.frame.span if machine.frame.is_script else None
    return Site(method, tuple(stack), script_line)


def passed_down(frames: list[Frame], key: Template) -> int:
    """Through how many wrappers the key came: functions that are given it, or its end."""
    count = 0
    for frame in frames[:-1]:
        is_mirror = frame.function is not None and frame.function.name in COMMAND_LIKE
        supplied = (
            parts
            for name, value in frame.arguments
            for parts in _texts_in(value)
            if _supplies(parts, key, is_mirror or _KEY_PARAMETER.fullmatch(name) is not None)
        )
        # A decorator's wrapper passes on whatever it is given.
        is_decorator = count > 0 and frame.function is not None and frame.function.scope is not None
        takes_all = any(
            isinstance(value, Seq) and name == "args" for name, value in frame.arguments
        )
        if (found := next(supplied, key if is_decorator and takes_all else None)) is None:
            break
        key, count = found, count + 1
    return count


def _texts_in(value: Value, depth: int = 0) -> list[Template]:
    texts: list[Template] = []
    for each in alternatives(value):
        each = each.value if isinstance(each, Member) else each
        if isinstance(each, Text) and has_fixed_text(each.parts):
            texts.append(each.parts)
        elif isinstance(each, Symbol) and each.hole.scan:
            texts.append((each.hole,))
        elif isinstance(each, Seq) and depth < 2:
            texts += [text for item in each.items[:16] for text in _texts_in(item.value, depth + 1)]
    return texts


def _supplies(given: Template, key: Template, is_named_so: bool) -> bool:
    if given == key:
        return True
    first, rest = given[0], given[1:]
    if len(given) > len(key) or key[len(key) - len(rest) :] != rest:
        return False
    start = key[len(key) - len(given)]
    fits = (
        start.endswith(first)
        if isinstance(start, str) and isinstance(first, str)
        else start == first
    )
    is_structured = bool(rest) or (isinstance(first, str) and any(s in first for s in ":/|"))
    return fits and (is_named_so or is_structured)
