"""What the server and Python's decoders make of a stored value."""

from __future__ import annotations

import re

from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.program import Argument
from edislint.typestate.terms.types import CODECS, UNKNOWN_VALUE, ValueType

INTEGER = ValueType("int", is_integer=True, is_number=True)
FLOAT = ValueType("float", is_number=True)
ZERO = INTEGER._replace(literal="0")
BYTES = ValueType("bytes")
PIECED = "pieces"  # the `of` of a string that was built up from text, and so is no HyperLogLog

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_OTHER_FLOAT = re.compile(r"[+-]?(inf|infinity|0x[0-9a-f.p+-]+)", re.IGNORECASE)
_NUMBER_KINDS = ("int", "float")
_TEXT_KINDS = ("str", "bytes")
_WRITABLE_KINDS = frozenset({*_NUMBER_KINDS, *_TEXT_KINDS, *CODECS})
_SHORT = 18  # digits that always fit the server's integers


def text_value(text: str, kind: str = "str") -> ValueType:
    """The value that the server holds when it is sent this text."""
    is_integer = bool(_INTEGER.fullmatch(text)) and -(2**63) <= int(text) < 2**63
    is_number = bool(_DECIMAL.fullmatch(text) or _OTHER_FLOAT.fullmatch(text))
    return ValueType(kind, literal=text, is_integer=is_integer, is_number=is_number)


def integer_of(argument: Argument | None) -> int | None:
    """The integer that a word is known to be."""
    if argument is None or argument.repeated:
        return None
    text = argument.value.literal or literal_text(argument.text)
    return int(text) if text and _INTEGER.fullmatch(text) else None


def sent_value(argument: Argument) -> ValueType:
    """What the server stores for a word; unknown for what redis-py refuses to send."""
    value = argument.value
    if value.kind not in _WRITABLE_KINDS:
        return UNKNOWN_VALUE
    if value.literal is not None and (value.is_integer is None or value.is_number is None):
        return text_value(value.literal, value.kind)._replace(of=value.of, inferred=value.inferred)
    return value


def either(first: ValueType, second: ValueType) -> ValueType:
    """What is known of a value that is one of the two."""
    if first == second:
        return first
    same_kind = first.kind == second.kind
    return ValueType(
        first.kind if same_kind else "unknown",
        first.of if same_kind and first.of == second.of else "",
        first.literal if first.literal == second.literal else None,
        first.is_integer if first.is_integer == second.is_integer else None,
        first.is_number if first.is_number == second.is_number else None,
        first.inferred or second.inferred,
    )


def appended(old: ValueType, suffix: ValueType) -> ValueType:
    if old.literal is not None and suffix.literal is not None:
        text = old.literal + suffix.literal
        if len(text) <= 256:
            return text_value(text, "int" if _INTEGER.fullmatch(text) else "str")
    known = (old.literal or "") + (suffix.literal or "")
    return ValueType(
        is_integer=False if re.search("[^0-9-]", known) else None,
        is_number=False if re.search("(?i)[^0-9a-finptxy.+-]", known) else None,
    )


def stepped(old: ValueType, step: ValueType, *, integer: bool) -> ValueType:
    """The value after arithmetic. The server writes a whole float without a fraction."""
    if integer:
        return INTEGER
    parts = [_fraction(old), _fraction(step)]
    if parts[0] is None or parts[1] is None:
        return FLOAT
    total = (parts[0] + parts[1]) % 1
    if 1e-6 < total < 1 - 1e-6:
        return FLOAT._replace(is_integer=False)
    return FLOAT._replace(is_integer=True) if parts == [0, 0] else FLOAT


def _fraction(value: ValueType) -> float | None:
    if value.literal is None:
        return 0 if value.is_integer else None
    if len(value.literal) > _SHORT or not _DECIMAL.fullmatch(value.literal):
        return None
    number = float(value.literal)
    return number % 1 if abs(number) < 1e9 else None


def cannot_count(value: ValueType, *, integer: bool) -> bool:
    """Whether the server refuses arithmetic on the value."""
    return (value.is_integer if integer else value.is_number) is False


def cannot_decode(value: ValueType, codec: str) -> bool:
    """Whether the decoder, one of CODECS, "int" or "float", fails on the value or garbles it."""
    if value.kind == codec:
        return False
    if value.kind in CODECS and (codec in CODECS or value.kind != "json"):
        return True
    if value.of == "compressed":
        return True
    if codec in ("pickle", "msgpack"):
        return value.kind in (*_NUMBER_KINDS, "str")
    if value.literal is not None:
        return not _parses(value.literal, codec)
    if codec == "json":
        return value.of == "repr"  # of a dict, with its single quotes
    if codec == "int" and value.is_integer is False and "float" in (value.kind, value.of):
        return True
    return value.is_number is False


def _parses(text: str, codec: str) -> bool:
    import json  # most runs never come here

    try:
        json.loads(text) if codec == "json" else int(text) if codec == "int" else float(text)
    except (ValueError, RecursionError):
        return False
    return True


def unlike(first: ValueType, second: ValueType) -> bool:
    """Whether the two are known to be of different types."""
    if "unknown" in (first.kind, second.kind):
        return False
    if first.kind == second.kind:
        return bool(first.of and second.of and first.of != second.of)
    kinds = {first.kind, second.kind}
    # Bytes may be anything serialized, and text may be JSON, unless the text is known.
    if "bytes" in kinds:
        return not kinds.isdisjoint(_NUMBER_KINDS)
    if kinds == {"str", "json"}:
        return (first if first.kind == "str" else second).literal is not None
    return True
