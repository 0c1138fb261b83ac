"""The parameters that redis-py hands to its encoder as they are, read from the methods' rows."""

from __future__ import annotations

from functools import cache
from typing import Literal, NamedTuple

from edislint.resolve.redispy.methods import CURRENT
from edislint.resolve.redispy.signatures import read_signature

# "some" is one word or a collection of them; of "members", only the keys are words.
Spread = Literal["one", "some", "each", "pairs", "members"]

_KEYLESS = {"publish": ("channel, message, **kwargs", "PUBLISH channel message")}
_ROLES = {
    **dict.fromkeys(("name", "names", "key", "keys", "src", "dst", "dest"), "key"),
    **dict.fromkeys(("value", "values", "members", "mapping", "fields", "keys_and_args"), "value"),
    "channel": "channel",
    "message": "message",
}
_SPREADS: dict[str, Spread] = {"": "each", "some": "some", "pairs": "pairs", "swapped": "members"}
# Elsewhere a lifetime of zero deletes the key, or stands for none.
_LIFETIMES = {
    "set": ("ex", "px"),
    "getex": ("ex", "px"),
    "setex": ("time",),
    "psetex": ("time_ms",),
}


class Encoded(NamedTuple):
    name: str
    position: int | None  # None if it is given by keyword only
    is_variadic: bool
    spread: Spread
    role: str  # "key", "field", "value", "lifetime" and so on
    is_optional: bool  # None stands for its absence


@cache
def encoded_parameters(method: str) -> tuple[Encoded, ...]:
    row = None if "." in method else _KEYLESS.get(method) or CURRENT.get(method)
    if row is None:
        return ()
    signature = read_signature(row[0])
    spreads: dict[str, Spread] = dict.fromkeys(_LIFETIMES.get(method, ()), "one")
    for token in row[1].split()[1:]:
        name, _, how = token.removeprefix("*").partition(":")
        if how == "entries":
            spreads |= {"key": "one", "value": "one", "mapping": "pairs"}
        elif name in _ROLES and (how in _SPREADS if token[0] == "*" else not how):
            spreads[name] = _SPREADS[how] if token[0] == "*" else "one"

    def describe(name: str, spread: Spread) -> Encoded:
        is_variadic, given = name == signature.variadic, signature.positional
        position = len(given) if is_variadic else given.index(name) if name in given else None
        role = _ROLES.get(name, "lifetime")
        is_field = method[0] == "h" and position and name in ("key", "keys", "fields")
        # `hset` tells by its `key` whether a `value` is given.
        is_optional = name in signature.defaults and name != "value"
        return Encoded(
            name, position, is_variadic, spread, "field" if is_field else role, is_optional
        )

    return tuple(describe(name, spread) for name, spread in spreads.items())
