"""The clients whose methods differ from redis-py's, in the notation of `methods.py`.

A method without a row here is known only by its key, which is its first argument.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum

from edislint.resolve.redispy.methods import CURRENT, Table, table_of


class Dialect(StrEnum):
    UNKNOWN = ""  # whichever the project depends on
    REDIS_PY = "redis-py"  # from version 3 on; valkey-py and aioredis 2 too
    LEGACY = "redis-py 2"  # of unknown class
    LEGACY_PLAIN = "redis-py 2, Redis"
    LEGACY_STRICT = "redis-py 2, StrictRedis"
    AIOREDIS = "aioredis 1"
    COREDIS = "coredis"
    UPSTASH = "upstash-redis"
    WRAPPER = "wrapper"  # of a library that we cannot see, which may encode what it is given


_STRINGS = """
set(key, value, *rest, **options) = key value *key:later
setnx|getset|append(key, value) = key value
hget|hexists(key, field) = key field
hsetnx(key, field, value) = key field value
rename|renamenx(key, newkey) = key newkey
rpoplpush|lmove|copy(source, destination, *rest, **options) = source destination *source:later
smove(source, destination, member) = source destination member
geosearchstore(destination, source, *rest, **options) = destination source *source:later
zrangestore(dst, src, *rest, **options) = dst src *src:later
xread(streams, **options) = STREAMS *streams:keys *streams:values
xreadgroup(group, consumer, streams, **options) = GROUP group consumer STREAMS *streams:keys \
*streams:values
"""
_NUMBERS = """
incrby|incrbyfloat(key, increment) = key increment
decrby(key, decrement) = key decrement
hincrby|hincrbyfloat(key, field, increment) = key field increment
psetex(key, milliseconds, value) = key milliseconds:milliseconds value
"""
_COREDIS = """
delete(keys) DEL *keys:some
exists|unlink|touch|mget|sunion|sinter|sdiff|pfcount(keys) = *keys:some
blpop|brpop|bzpopmin|bzpopmax(keys, timeout) = *keys:some timeout
setex(key, value, seconds) = key seconds:seconds value
zincrby(key, member, increment) = key increment member
mset|msetnx(key_values) = *key_values:pairs
hset|hmset(key, field_values) = key *field_values:pairs
lpush|rpush|lpushx|rpushx(key, elements) = key *elements
sadd|srem|zrem(key, members) = key *members
brpoplpush|blmove|lmovem|blmovem(source, destination, *rest, **options) = source destination \
*source:later
lcs(key1, key2, **options) = key1 key2
sunionstore|sinterstore|sdiffstore(keys, destination) = destination *keys:some
zunionstore|zinterstore|zdiffstore(keys, destination, **options) = destination #keys:some *keys:some
zunion|zinter|zdiff|sintercard|zintercard|sdiffcard|sunioncard(keys, **options) = #keys:some \
*keys:some
lmpop|zmpop(keys, where, **options) = #keys:some *keys:some where
blmpop|bzmpop(keys, timeout, where, **options) = timeout #keys:some *keys:some where
bitop(keys, operation, destkey) = operation destkey *keys:some
pfmerge(destkey, sourcekeys) = destkey *sourcekeys:some
"""
_UPSTASH = """
delete(*keys) DEL *keys
exists|unlink|touch|mget|sunion|sinter|sdiff|pfcount(*keys) = *keys
setex(key, seconds, value) = key seconds value
zincrby(key, increment, member) = key increment member
mset|msetnx(values) = *values:pairs
lpush|rpush|lpushx|rpushx(key, *elements) = key *elements
sadd|srem|zrem(key, *members) = key *members
sunionstore|sinterstore|sdiffstore(destination, *keys) = destination *keys
zunionstore|zinterstore|zdiffstore(destination, keys, **options) = destination #keys:some *keys:some
zunion|zinter|zdiff(keys, **options) = #keys:some *keys:some
bitop(operation, destkey, *keys) = operation destkey *keys
pfmerge(destkey, *sourcekeys) = destkey *sourcekeys
"""
_AIOREDIS = """
delete(*keys) DEL *keys
exists|unlink|touch|mget|sunion|sinter|sdiff|pfcount(*keys, encoding=) = *keys
blpop|brpop(*keys, timeout=0, encoding=) = *keys timeout
setex(key, seconds, value) = key seconds:whole value
hset(key, field, value) = key field value
lpush|rpush|sadd|srem|zrem(key, *elements) = key *elements
sunionstore|sinterstore|sdiffstore|pfmerge(destkey, *keys) = destkey *keys
"""
# Its two classes disagree on the order of these, and with today's.
_LEGACY = "zincrby(name, value, amount=1) = name amount value"
_LEGACY_PLAIN = """
setex(name, value, time) = name time:seconds value
lrem(name, value, num=0) = name num value
"""
_DISPUTED = ("setex", "lrem", "zadd")


def _legacy(own: Table) -> Table:
    common = {name: row for name, row in CURRENT.items() if name not in _DISPUTED}
    return {**common, **table_of(_LEGACY), **own}


TABLES: Mapping[Dialect, Table] = {
    Dialect.LEGACY: _legacy({}),
    Dialect.LEGACY_PLAIN: _legacy(table_of(_LEGACY_PLAIN)),
    Dialect.LEGACY_STRICT: _legacy({name: CURRENT[name] for name in ("setex", "lrem")}),
    Dialect.AIOREDIS: table_of(_STRINGS + _AIOREDIS),
    Dialect.COREDIS: table_of(_STRINGS + _NUMBERS + _COREDIS),
    Dialect.UPSTASH: table_of(_STRINGS + _NUMBERS + _UPSTASH),
}
# The keyword by which a scan asks for keys of one type.
TYPE_OPTIONS: Mapping[Dialect, str] = {
    Dialect.REDIS_PY: "_type",
    Dialect.COREDIS: "type_",
    Dialect.UPSTASH: "type",
}
