"""The types of replies, and what may be sent, held against redis-py and a real server."""

import asyncio
import enum
import inspect
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import product
from pathlib import Path
from uuid import uuid4

import pytest
import redis
import redis.asyncio

from edislint.resolve.redispy.encoding import encoded_parameters
from edislint.resolve.redispy.methods import CURRENT
from edislint.resolve.redispy.returns import OTHER_COROUTINES, ROWS, shape_of
from edislint.resolve.redispy.signatures import read_signature

SAMPLES = {
    "GET": 'get("string")',
    "GETDEL": 'getdel("string")',
    "GETEX": 'getex("string", ex=9)',
    "GETRANGE": 'getrange("string", 0, 1)',
    "GETSET": 'getset("string", 2)',
    "SUBSTR": 'substr("string", 0, 1)',
    "MGET": 'mget("string", "string")',
    "STRLEN": 'strlen("string")',
    "INCR": 'execute_command("INCR", "string")',
    "DECR": 'execute_command("DECR", "string")',
    "INCRBY": 'incr("string")',
    "DECRBY": 'decr("string")',
    "INCRBYFLOAT": 'incrbyfloat("string")',
    "EXISTS": 'exists("string")',
    "TTL": 'ttl("string")',
    "PTTL": 'pttl("string")',
    "HGET": 'hget("hash", "a")',
    "HMGET": 'hmget("hash", "a")',
    "HGETALL": 'hgetall("hash")',
    "HKEYS": 'hkeys("hash")',
    "HVALS": 'hvals("hash")',
    "HLEN": 'hlen("hash")',
    "HINCRBY": 'hincrby("hash", "a")',
    "HINCRBYFLOAT": 'hincrbyfloat("hash", "a")',
    "HRANDFIELD": 'hrandfield("hash")',
    "HRANDFIELD+": 'hrandfield("hash", 1)',
    "LINDEX": 'lindex("list", 0)',
    "LRANGE": 'lrange("list", 0, -1)',
    "LLEN": 'llen("list")',
    "LPOP": 'lpop("list")',
    "RPOP": 'rpop("list")',
    "LPOP+": 'lpop("list", 1)',
    "RPOP+": 'rpop("list", 1)',
    "BLPOP": 'blpop("list")',
    "BRPOP": 'brpop("list")',
    "LMOVE": 'lmove("list", "other")',
    "BLMOVE": 'blmove("list", "other", 1)',
    "RPOPLPUSH": 'rpoplpush("list", "other")',
    "BRPOPLPUSH": 'brpoplpush("list", "other")',
    "SMEMBERS": 'smembers("set")',
    "SCARD": 'scard("set")',
    "SDIFF": 'sdiff("set")',
    "SINTER": 'sinter("set")',
    "SUNION": 'sunion("set")',
    "SPOP": 'spop("set")',
    "SPOP+": 'spop("set", 1)',
    "SRANDMEMBER": 'srandmember("set")',
    "SRANDMEMBER+": 'srandmember("set", 1)',
    "SSCAN": 'sscan("set")',
    "sscan_iter": 'sscan_iter("set")',
    "ZCARD": 'zcard("zset")',
    "ZCOUNT": 'zcount("zset", 0, 9)',
    "ZSCORE": 'zscore("zset", "a")',
    "ZINCRBY": 'zincrby("zset", 1, "a")',
    "ZRANGE": 'zrange("zset", 0, -1)',
    "ZREVRANGE": 'zrevrange("zset", 0, -1)',
    "ZRANGEBYSCORE": 'zrangebyscore("zset", 0, 9)',
    "ZREVRANGEBYSCORE": 'zrevrangebyscore("zset", 9, 0)',
    "ZRANGE+": 'zrange("zset", 0, -1, withscores=True)',
    "ZREVRANGE+": 'zrevrange("zset", 0, -1, withscores=True)',
    "ZRANGEBYSCORE+": 'zrangebyscore("zset", 0, 9, withscores=True)',
    "ZREVRANGEBYSCORE+": 'zrevrangebyscore("zset", 9, 0, withscores=True)',
    "ZRANGEBYLEX": 'zrangebylex("zset", "-", "+")',
    "ZREVRANGEBYLEX": 'zrevrangebylex("zset", "+", "-")',
    "ZRANDMEMBER": 'zrandmember("zset")',
    "ZRANDMEMBER+": 'zrandmember("zset", 1)',
    "ZPOPMIN": 'zpopmin("zset")',
    "ZPOPMAX": 'zpopmax("zset")',
    "ZPOPMIN+": 'zpopmin("zset", 1)',
    "ZPOPMAX+": 'zpopmax("zset", 1)',
    "BZPOPMIN": 'bzpopmin("zset")',
    "BZPOPMAX": 'bzpopmax("zset")',
    "ZSCAN": 'zscan("zset")',
    "zscan_iter": 'zscan_iter("zset")',
    "XADD": 'xadd("stream", {"a": 1})',
    "XLEN": 'xlen("stream")',
    "XRANGE": 'xrange("stream")',
    "XREVRANGE": 'xrevrange("stream")',
    "XREAD": 'xread({"stream": 0})',
    "XREADGROUP": 'xreadgroup("group", "me", {"stream": ">"})',
}


def fill(client):
    pipe = client.pipeline().flushall().set("string", 1).hset("hash", "a", 1)
    pipe.rpush("list", 1, 2).sadd("set", 1, 2).zadd("zset", {"a": 1, "b": 1})
    pipe.xadd("stream", {"a": 1}).xgroup_create("stream", "group", 0).execute()


def fits(reply, shape, text):
    kind, parts = shape
    if kind == "[":
        is_collection = isinstance(reply, (list, set)) and len(reply) > 0
        return is_collection and all(fits(each, parts[0], text) for each in reply)
    if kind == "(":
        is_row = isinstance(reply, (list, tuple)) and len(reply) == len(parts)
        return is_row and all(map(fits, reply, parts, [text] * len(parts)))
    if kind == "{":
        is_dict = isinstance(reply, dict) and len(reply) > 0
        return is_dict and all(all(map(fits, pair, parts, [text] * 2)) for pair in reply.items())
    return kind == "_" or type(reply) is {"int": int, "float": float}.get(kind, text)


async def reply_to(sample, connection):
    result = eval(f"connection.{sample}", {"connection": connection})
    if inspect.isasyncgen(result):
        return [each async for each in result]
    if inspect.isgenerator(result):
        return list(result)
    assert inspect.isawaitable(result) == isinstance(connection, redis.asyncio.Redis)
    return await result if inspect.isawaitable(result) else result


def test_every_row_has_a_sample():
    assert SAMPLES.keys() == ROWS.keys()


@pytest.mark.parametrize(
    ("library", "decodes", "protocol"),
    list(product((redis, redis.asyncio), (False, True), (None, 2, 3))),
    ids=lambda value: getattr(value, "__name__", value),
)
def test_replies_have_the_types_of_their_rows(library, decodes, protocol, client, server_socket):
    options = {"decode_responses": decodes} | ({"protocol": protocol} if protocol else {})

    async def misfits():
        connection, wrong = library.Redis(unix_socket_path=str(server_socket), **options), {}
        for name, sample in SAMPLES.items():
            fill(client)
            reply = await reply_to(sample, connection)
            shape = shape_of(name.rstrip("+"), name.endswith("+"), protocol or 0)
            if not fits(reply, shape, str if decodes else bytes):
                wrong[name] = reply
        await connection.aclose() if library is redis.asyncio else connection.close()
        return wrong

    assert asyncio.run(misfits()) == {}


def test_a_reply_of_another_type_does_not_fit():
    assert not fits({"a": b"1"}, shape_of("HGETALL", False, 2), bytes)
    assert not fits([b"a"], shape_of("ZRANGE", True, 2), bytes)
    assert not fits(b"1", shape_of("INCRBY", False, 2), bytes)


@pytest.mark.parametrize("method", sorted(OTHER_COROUTINES))
def test_the_other_coroutines_are_such(method):
    connection = redis.asyncio.Redis()
    receiver = connection.pipeline() if method == "execute" else connection
    arguments = {"execute_command": ["PING"], "publish": ["a", "b"]}.get(method, [])
    result = getattr(receiver, method)(*arguments)
    assert inspect.iscoroutine(result)
    result.close()


class Stage(enum.Enum):
    OPEN = "open"


@pytest.mark.parametrize(
    "value",
    [
        *({}, [1], (1,), {1}, True, None, uuid4(), Decimal(1), Path("a"), Stage.OPEN, object()),
        *(date(2020, 1, 1), datetime(2020, 1, 1), timedelta(1)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_redis_py_refuses(value, client):
    with pytest.raises(redis.DataError):
        client.set("key", value)


def test_encoded_parameters_reach_the_encoder_as_they_are():
    """Each method is given a marker in the place of one parameter, and words for the others."""
    marker, unreached, count = object(), [], 0

    class Recorder(redis.Redis):
        def execute_command(self, *words, **options):
            self.words = words

    recorder = Recorder()
    for method in (*CURRENT, "publish"):
        described = {each.name: each for each in encoded_parameters(method)}
        for name, target in described.items():
            if target.role == "lifetime":
                continue
            signature = read_signature(CURRENT.get(method, ["channel, message"])[0])
            positional, rest = [], []
            for each in (*signature.positional, signature.variadic):
                spread = described[each].spread if each in described else "one"
                word = marker if each == name else 1
                given = {"each": [word], "pairs": {"a": word}, "members": {word: 1}}
                if each and each == signature.variadic:
                    rest = [word]
                elif each:
                    is_given = each in described or each not in signature.defaults
                    positional.append(
                        given.get(spread, [word] if spread == "some" else word)
                        if is_given
                        else None
                    )
            while positional and positional[-1] is None:
                positional.pop()
            recorder.words = ()
            try:
                getattr(recorder, method)(*positional, *rest)
            except (redis.DataError, TypeError, AttributeError, ValueError):
                continue  # it wants more than words for its other parameters
            count += 1
            if recorder.words and not any(word is marker for word in recorder.words):
                unreached.append((method, name))
    assert unreached == []
    assert count > 200
