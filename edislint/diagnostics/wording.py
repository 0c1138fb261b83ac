"""The phrases that messages share."""

from __future__ import annotations

from collections.abc import Iterable

from edislint.typestate.commands.errors import refusal_of
from edislint.typestate.terms import keys
from edislint.typestate.terms.facts import Use
from edislint.typestate.terms.program import Command
from edislint.typestate.terms.types import CODECS, KeyType, ValueType

_LONGEST_LITERAL = 24
_KEY_TYPES = {
    KeyType.MISSING: "nothing",
    KeyType.ZSET: "a sorted set",
    KeyType.HYPERLOGLOG: "a HyperLogLog",
    KeyType.JSON: "a JSON document",
    KeyType.TIMESERIES: "a time series",
    KeyType.BLOOM: "a Bloom filter",
    KeyType.CUCKOO: "a cuckoo filter",
    KeyType.COUNT_MIN: "a count-min sketch",
    KeyType.TOP_K: "a top-k sketch",
    KeyType.T_DIGEST: "a t-digest",
    KeyType.VECTOR_SET: "a vector set",
    KeyType.ARRAY: "an array",
}
_VALUE_KINDS = {
    "int": "an integer",
    "str": "text",
    "bytes": "bytes",
    "json": "JSON",
    "msgpack": "msgpack data",
    "none": "`None`",
    "unknown": "another kind of value",
}


def command_name(command: Command) -> str:
    """The command as its line spells it: redis-py's method, or else the server's name."""
    method = command.site.method
    indirect = command.site.script_line or method == "execute_command" or method.startswith("_")
    return f"`{command.name if indirect or '.' in command.name else method}`"


def failure(command: Command) -> str:
    """What the command does on a key of another type, as in "fails with WRONGTYPE"."""
    texts, is_raised = refusal_of(command.name)
    said = either("WRONGTYPE" if text.startswith("WRONGTYPE") else f'"{text}"' for text in texts)
    return f"fails with {said}" if is_raised else f"returns the error {said} inside its reply"


def key_name(key: keys.Template, field: str | None = None) -> str:
    name = f"`{keys.show(key)}`"
    return name if field is None else f"field `{keys.show((field,))}` of {name}"


def either(phrases: Iterable[str]) -> str:
    *first, last = list(dict.fromkeys(phrases)) or ["something else"]
    return f"{', '.join(first)} or {last}" if first else last


def distinct(key_types: Iterable[KeyType]) -> list[KeyType]:
    """In a fixed order, without a missing key or the HyperLogLog that "string" implies."""
    present = set(key_types) - {KeyType.MISSING}
    if KeyType.STRING in present:
        present.discard(KeyType.HYPERLOGLOG)
    return [key_type for key_type in KeyType if key_type in present]


def types(key_types: Iterable[KeyType]) -> str:
    """As in "a set or a sorted set"."""
    return either(_KEY_TYPES.get(each, f"a {each}") for each in distinct(key_types))


def types_of(use: Use) -> list[KeyType]:
    return [use.creates] if use.creates else distinct(use.accepts or ())


def treatment(use: Use) -> str:
    """As in "`hset` writes it as a hash"."""
    verb = "writes" if use.creates else "uses" if use.modifies else "reads"
    return f"{command_name(use.command)} {verb} it as {types(types_of(use))}"


def value_kind(value: ValueType) -> str:
    kind = _VALUE_KINDS.get(value.kind, f"a {value.kind}")
    return f"{kind} (of `{value.of}`)" if value.of else kind


def value(described: ValueType) -> str:
    """The value itself where it is known and readable, else its kind."""
    text = described.literal
    if text is None or described.kind in CODECS | {"none", "bool"} or not text.isprintable():
        return value_kind(described)
    if len(text) > _LONGEST_LITERAL:
        text = text[:_LONGEST_LITERAL] + "..."
    return f"the float {text}" if described.kind == "float" else f'"{text}"'


def number(integer: bool) -> str:
    return "an integer" if integer else "a number"
