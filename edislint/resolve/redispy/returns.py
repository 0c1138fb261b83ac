"""The type of each command's reply, as redis-py hands it over.

    value        a stored value or element: bytes, or a str if the client decodes
    text         likewise, but a key, a field, an id or a part of a value
    int, float   a number, whatever the client
    _            anything else
    [a]  (a,b)  {a:b}   any number of `a`; a pair or triple; a dict

Any of them may be None instead. After `|` stands the type under RESP3, where that is another.
A row whose name ends in `+` holds when the command is given a count, or asks for scores.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

_ENTRIES = "[(text,{text:text})]"
_ROWS = {
    "BLMOVE BRPOPLPUSH GET GETDEL GETEX GETSET HGET LINDEX LMOVE": "value",
    "LPOP RPOP RPOPLPUSH SPOP SRANDMEMBER": "value",
    "GETRANGE HRANDFIELD SUBSTR XADD ZRANDMEMBER": "text",
    "HMGET HVALS LRANGE MGET SDIFF SINTER SMEMBERS sscan_iter": "[value]",
    "LPOP+ RPOP+ SPOP+ SRANDMEMBER+": "[value]",
    "ZRANGE ZRANGEBYSCORE ZREVRANGE ZREVRANGEBYSCORE": "[value]",
    "ZRANGE+ ZRANGEBYSCORE+ ZREVRANGE+ ZREVRANGEBYSCORE+": "[(value,_)]",
    "HKEYS SUNION ZRANGEBYLEX ZREVRANGEBYLEX": "[text]",
    "HGETALL": "{text:value}",
    "BLPOP BRPOP": "(text,value)",
    "BZPOPMAX BZPOPMIN": "(text,text,_)",
    "ZPOPMAX ZPOPMIN": "[(text,_)]|_",
    "ZPOPMAX+ ZPOPMIN+ zscan_iter": "[(text,_)]",
    "SSCAN": "(_,[text])",
    "ZSCAN": "(_,[(text,_)])",
    "XRANGE XREVRANGE": _ENTRIES,
    "XREAD XREADGROUP": f"[(text,{_ENTRIES})]|_",
    "HINCRBYFLOAT INCRBYFLOAT ZINCRBY ZSCORE": "float",
    "DECR DECRBY EXISTS HINCRBY HLEN INCR INCRBY LLEN PTTL SCARD": "int",
    "STRLEN TTL XLEN ZCARD ZCOUNT": "int",
    "HRANDFIELD+ ZRANDMEMBER+": "_",
}
ROWS: Mapping[str, str] = {name: row for names, row in _ROWS.items() for name in names.split()}
# Besides the commands that take keys, these are coroutines on an async client.
OTHER_COROUTINES = frozenset(
    {"aclose", "dbsize", "execute", "execute_command", "keys", "ping", "publish", "scan"}
)


class Shape(NamedTuple):
    kind: str  # a word of the notation, or an opening bracket
    parts: tuple[Shape, ...] = ()


def returns_text(method: str) -> bool:
    row = ROWS.get(method) or ROWS.get(method.upper(), "")
    return "text" in row or "value" in row


@cache
def shape_of(name: str, is_extended: bool, protocol: int) -> Shape:
    """`name` is a command's, or that of a method with a row of its own."""
    row = (is_extended and ROWS.get(name + "+")) or ROWS.get(name, "_")
    usual, _, newer = row.partition("|")
    return _read(iter(re.findall(r"\w+|[][(){}]", newer if newer and protocol == 3 else usual)))


def _read(tokens: Iterator[str]) -> Shape:
    kind, parts = next(tokens), []
    while kind in "[({" and (part := _read(tokens)).kind not in "])}":
        parts.append(part)
    return Shape(kind, tuple(parts))
