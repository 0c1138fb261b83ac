"""Commands that do the same job on different types of key."""

from __future__ import annotations

from collections.abc import Iterable

from edislint.diagnostics import wording
from edislint.typestate.terms.program import Command
from edislint.typestate.terms.types import KeyType

_COLUMNS = (KeyType.STRING, KeyType.LIST, KeyType.SET, KeyType.ZSET, KeyType.HASH, KeyType.STREAM)
# A row is a job. A cell's first command is the one to suggest.
_JOBS = (
    ("strlen", "llen", "scard", "zcard", "hlen", "xlen"),
    ("get", "lrange", "smembers", "zrange zrevrange", "hgetall hkeys hvals", "xrange xrevrange"),
    ("set setex psetex", "rpush lpush", "sadd", "zadd", "hset hmset", "xadd"),
    ("", "lrem", "srem", "zrem", "hdel", "xdel"),
    ("", "lpos", "sismember", "zscore", "hexists", ""),
    ("", "lpop rpop", "spop", "zpopmin zpopmax", "", ""),
    ("", "blpop brpop", "", "bzpopmin bzpopmax", "", "xread"),
    ("", "ltrim", "", "zremrangebyrank", "", "xtrim"),
    ("incrby incr decr decrby incrbyfloat", "", "", "zincrby", "hincrby hincrbyfloat", ""),
    ("get", "", "", "zscore", "hget hmget", ""),
    ("", "", "sscan", "zscan", "hscan", ""),
    ("", "", "srandmember", "zrandmember", "hrandfield", ""),
    ("", "", "sunion", "zunion", "", ""),
    ("", "", "sinter", "zinter", "", ""),
    ("", "", "sdiff", "zdiff", "", ""),
    ("", "", "sunionstore", "zunionstore", "", ""),
    ("", "", "sinterstore", "zinterstore", "", ""),
    ("", "", "sdiffstore", "zdiffstore", "", ""),
)


def counterpart(name: str, key_type: KeyType) -> str | None:
    """The command that does for `key_type` what the named one does for its own type."""
    if key_type in _COLUMNS:
        for job in _JOBS:
            suited = job[_COLUMNS.index(key_type)].split()
            if suited and name not in suited and any(name in cell.split() for cell in job):
                return suited[0]
    return None


def advise(command: Command, held: Iterable[KeyType], otherwise: str) -> str:
    """Advice to use a command that suits the key, or else to do `otherwise`."""
    key_types = wording.distinct(held)
    name = counterpart(command.name.lower(), key_types[0]) if len(key_types) == 1 else None
    if name and command.site.script_line:
        name = name.upper()
    suited = f"`{name}`" if name else "a command"
    return f"use {suited} for {wording.types(key_types)}, or {otherwise}"
