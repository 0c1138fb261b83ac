"""What a command returns, as far as later code depends on it."""

from __future__ import annotations

from edislint.base.records import replace
from edislint.resolve.data.containers import any_number
from edislint.resolve.domain.unknowns import BYTES, FLOAT, INT, STR, typed
from edislint.resolve.domain.values import (
    Client,
    Entry,
    Item,
    Map,
    Reading,
    Seq,
    Symbol,
    Value,
    sequence,
)
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.keys import STORED, Template, literal_text
from edislint.typestate.terms.program import Argument, Command
from edislint.typestate.terms.types import UNKNOWN_VALUE, ValueType

_ONE = frozenset(
    {"BLMOVE", "BRPOPLPUSH", "GET", "GETDEL", "GETEX", "GETSET", "HGET", "LINDEX", "LMOVE"}
    | {"LPOP", "RPOP", "RPOPLPUSH", "SPOP", "SRANDMEMBER"}
)
_MANY = frozenset(
    {"HVALS", "LRANGE", "SDIFF", "SINTER", "SMEMBERS", "ZRANGE", "ZRANGEBYSCORE", "ZREVRANGE"}
    | {"ZREVRANGEBYSCORE"}
)
_FLOATS = frozenset({"HINCRBYFLOAT", "INCRBYFLOAT", "ZINCRBY", "ZSCORE"})
_INTEGERS = frozenset(
    {"DECR", "DECRBY", "EXISTS", "HINCRBY", "HLEN", "INCR", "INCRBY", "LLEN", "PTTL", "SCARD"}
    | {"STRLEN", "TTL", "XLEN", "ZCARD", "ZCOUNT"}
)


def reply_of(
    machine: Machine, command: Command, client: Client, keys: tuple[Argument, ...]
) -> Symbol:
    """The reply has a `reading` of its own only if it is a stored value or a TYPE."""
    name, arguments = command.name, command.arguments
    reading = Reading(command)

    def stored(key_index: int = 0, field: str | None = None) -> Symbol:
        hole = machine.hole()
        hole.kind, hole.read_at = STORED, place(key_index, field)
        return Symbol(hole, reading=Reading(command, key_index, field))

    def place(key_index: int, field: str | None) -> tuple[Template, str | None] | None:
        return (keys[key_index].text, field) if key_index < len(keys) else None

    def each(words: tuple[Argument, ...], values: list[Symbol]) -> Seq:
        marks = (machine.clock if word.repeated else None for word in words)
        return Seq(tuple(map(Item, values, marks)))

    if name == "TYPE":
        kinds: dict[bool | None, ValueType] = {True: STR, False: BYTES, None: UNKNOWN_VALUE}
        return Symbol(command.reply, kinds[client.decodes], reading=reading)
    if name in _INTEGERS:
        return replace(typed(command.reply, INT), answers=command)
    if name in _FLOATS and command.site.script_line is None:
        return replace(typed(command.reply, FLOAT), answers=command)
    content: Value | None = None
    has_count = name.endswith(("POP", "MEMBER")) and len(arguments) > 1
    has_scores = any(literal_text(word.text) == "WITHSCORES" for word in arguments)
    if name in _ONE and not has_count:
        field = literal_text(arguments[1].text) if name == "HGET" and arguments[1:] else None
        command.reply.read_at = place(0, field)
        return Symbol(command.reply, reading=reading._replace(field=field), answers=command)
    if name in _ONE or (name in _MANY and not has_scores) or command.site.method == "sscan_iter":
        content = Seq((any_number(machine, stored),))
    elif name in _MANY:
        content = Seq((any_number(machine, lambda: sequence(stored(), machine.unknown("score"))),))
    elif name == "MGET":
        content = each(arguments, [stored(index) for index in range(len(arguments))])
    elif name == "HMGET":
        fields = arguments[1:]
        content = each(fields, [stored(0, literal_text(field.text)) for field in fields])
    elif name == "HGETALL":
        since = machine.tick()
        content = Map((Entry(machine.unknown("field"), stored(), since),))
    elif name in ("BLPOP", "BRPOP") and len(keys) == 1:
        content = sequence(machine.unknown("key"), stored())
    return Symbol(command.reply, content=content, answers=command)
