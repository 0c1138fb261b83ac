"""Stored values: arithmetic, codecs, the strict rules and declarations."""

import pytest
import redis
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms import values
from edislint.typestate.terms.conditions import among, truthy
from tests.typestate.programs import (
    START,
    attempt,
    command,
    declare,
    decoding,
    findings,
    program,
    repeat,
    when,
)

INCR, HINCRBY = ["NOT_A_NUMBER INCR k"], ["NOT_A_NUMBER HINCRBY k"]
LENIENT = {
    "text": (["SET k n/a; INCR k"], INCR),
    "unknown text": (["SET k str<>; INCR k"], []),
    "a float": (["SET k float<>; INCRBYFLOAT k 1; SET k float<>; INCR k"], INCR),
    "a document": (["SET k json<dict>; INCR k"], INCR),
    "a serialized integer": (["SET k json<int>; INCR k"], []),
    "on one path": ([when("c", "SET k a", "SET k 1"), "INCR k"], ["NOT_A_NUMBER? INCR k"]),
    "digits appended": (["SET k 2024; APPEND k 0000; INCR k"], []),
    "a unit appended": (["INCR k; APPEND k ms; INCR k"], INCR),
    "a fraction added": (["INCR k; INCRBYFLOAT k 0.5; INCR k"], INCR),
    "two halves": (["SET k 0.5; INCRBYFLOAT k 0.5; INCR k"], []),
    "a half added to the unknown": (["INCRBYFLOAT k 0.5; INCR k"], []),
    "perhaps overwritten": (["SET k a; SET {key} 1; INCR k"], []),
    "renamed": (["SET old a; RENAME old k; INCR k"], INCR),
    "one field": (["HSET k name a views 0; HINCRBY k views 1; HINCRBY k name 1"], HINCRBY),
    "an unknown field": (["HSET k {f} a; HINCRBY k {f} 1"], HINCRBY),
    "a field perhaps overwritten": (["HSET k f a; HSET k {g} 1; HINCRBY k f 1"], []),
    "a field deleted": (["HSET k f a g b; HDEL k f; HINCRBY k f 1"], []),
    "a field kept": (["HSET k f a; HSETNX k f 1; HINCRBY k f 1"], HINCRBY),
    "a field perhaps not set": (["HSETNX k f a; HINCRBY k f 1"], []),
    "text is no HyperLogLog": (["SET k a; PFADD k b"], ["WRONG_TYPE PFADD k"]),
    "bytes may be one": (["SET k {v}; PFADD k b"], []),
    "another codec": (
        ["SET k pickle<>", decoding("GET k", "json")],
        ["CODEC_MISMATCH json(GET k)"],
    ),
    "the same codec": (["SET k json<dict>", decoding("GET k", "json", "Message")], []),
    "int of json": (["SET k json<int>", decoding("GET k", "int")], []),
    "json of int": (["INCR k", decoding("GET k", "json")], []),
    "int of a float": (["SET k 1.5", decoding("GET k", "int")], ["CODEC_MISMATCH int(GET k)"]),
    "int of padded digits": (["SET k 007", decoding("GET k", "int")], []),
    "an element": (
        ["RPUSH k pickle<>", decoding("LPOP k", "json")],
        ["CODEC_MISMATCH json(LPOP k)"],
    ),
    "the field asked for": (["HSET k a pickle<> b json<>", decoding("HGET k b", "json")], []),
    "a field of the whole": (
        ["HSET k a pickle<> b json<>", decoding("HGETALL k", "json", field="a")],
        ["CODEC_MISMATCH json(HGETALL k)"],
    ),
    "an expected error": (["SET k a", attempt("INCR k", (), expects_error=True)], []),
}

STRICT = {
    "unlike elements": (["RPUSH k 1; RPUSH k a"], ["MIXED_VALUES RPUSH k"]),
    "unlike at once": (["SADD k 1 a"], ["MIXED_VALUES SADD k"]),
    "unlike classes": (["RPUSH k json<A>; RPUSH k json<B>"], ["MIXED_VALUES RPUSH k"]),
    "like elements": (["RPUSH k 1; RPUSH k 2 {unknown}"], []),
    "after emptying": (["RPUSH k 1; LPOP k; RPUSH k a"], []),
    "unlike fields": (["HSET k a 1 b x"], []),
    "unlike sets": (["SADD a 1; SADD b x; SINTER a b"], ["MIXED_VALUES SINTER a"]),
    "a float step": (["INCR k; INCRBYFLOAT k 1.5"], ["MIXED_VALUES INCRBYFLOAT k"]),
    "an empty store": ([START, "GET k"], ["MISSING_KEY GET k"]),
    "a deleted key": (["DEL k; LPOP k"], ["MISSING_KEY LPOP k"]),
    "a field never set": ([START, "HSET k a 1; HGET k a; HGET k b"], ["MISSING_KEY HGET k"]),
    "a size": ([START, "LLEN k; EXISTS k; INCR n; BLPOP k 1"], []),
    "a precondition": (["GET k; HSET h a 1; HGET h b"], []),
    "set on one path": ([START, when("c", "SET k a"), "GET k"], []),
    "set by an earlier turn": ([START, repeat("GET k; SET k a")], []),
    "found missing": ([when(command("EXISTS k"), (), "GET k")], []),
    "declared": ([START, declare("k", "List"), "LPOP k"], []),
    "declared, then deleted": ([declare("k", "List"), "DEL k; LPOP k"], ["MISSING_KEY LPOP k"]),
    "declared twice": (
        [declare("k", "List"), declare("k", "Set", line=2)],
        ["REDECLARED declare k"],
    ),
    "declared late": (
        ["SET k:{id} a", declare("k:{user}", "String")],
        ["REDECLARED declare k:{user}"],
    ),
    "declared anew": ([declare("k", "List"), "DEL k", declare("k", "Set", line=2), "SADD k a"], []),
    "declared in a loop": ([repeat(declare("k", "List"), "RPUSH k a")], []),
    "declared afterwards": (["SCARD k", declare("k", "List")], []),
    "one finding": ([declare("k", "List"), "SET k a; LLEN k"], ["AGAINST_DECLARATION SET k"]),
    "in place of the wrong type": (
        [declare("k", "List"), "RPUSH k a; SCARD k"],
        ["AGAINST_DECLARATION SCARD k"],
    ),
}


@pytest.mark.parametrize("name", LENIENT)
def test_values(name):
    nodes, expected = LENIENT[name]
    assert findings(*nodes) == expected


@pytest.mark.parametrize("name", STRICT)
def test_strict_rules_and_directives(name):
    nodes, expected = STRICT[name]
    assert findings(*nodes, strict=True) == expected


def test_a_decoder_sees_what_the_key_held_when_it_was_read():
    read, decode = decoding("GET k", "json")
    assert findings("SET k json<>", read, "SET k pickle<>", decode) == []


@pytest.mark.parametrize("marker", ["", "absent"])
def test_a_marker_that_is_tested_for_does_not_reach_the_decoder(marker):
    read, decode = decoding("GET k", "json")
    is_real = among(read.reply, {marker}).negated() if marker else truthy(read.reply)
    written = when("c", f"SET k '{marker}'", "SET k json<>")
    assert findings(written, read, when(is_real, decode)) == []
    assert findings(written, read, decode) == ["CODEC_MISMATCH? json(GET k)"]


@pytest.mark.parametrize(
    ("use", "keeps_to_it"),
    [
        ("HSET cart:{id} owner str<> items 1 other a", True),
        ("HINCRBY cart:7 items 1", True),
        ("DEL cart:{id}", True),
        ("LLEN cart:{id}", False),
        ("LLEN cart:7", False),
        ("SET cart:{id} a", False),
        ("LLEN cart:{id}:log", True),
        ("LLEN cart:all", True),
        ("LLEN {key}", True),
        ("HSET cart:{id} items a", False),
        ("HSET cart:{id} items {unknown}", True),
        ("HINCRBY cart:{id} owner 1", False),
        ("HINCRBYFLOAT cart:{id} items 0.5", False),
        (decoding("HGET cart:{id} items", "int"), True),
        (decoding("HGET cart:{id} items", "pickle"), False),
        ("RPUSH queue json<Message> json<dict>", True),
        ("RPUSH queue json<Order>", False),
        ("RPUSH queue pickle<Message>", False),
        (decoding("LPOP queue", "json", "Message"), True),
        (decoding("LPOP queue", "int"), False),
    ],
)
def test_the_schema(use, keeps_to_it):
    schema = [
        declare("cart:{user}", "Hash[owner: str, items: int]"),
        declare("cart:all", "List"),
        declare("queue", "List[json[Message]]"),
    ]
    faults = [each.fault.name for each in interpret(program(use), schema).violations]
    assert faults == ([] if keeps_to_it else ["AGAINST_DECLARATION"])


@pytest.fixture(scope="module")
def server(server_socket):
    with redis.Redis(unix_socket_path=str(server_socket)) as client:
        yield client


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(
    st.text("0129-+.e ", max_size=4)
    | st.sampled_from(["inf", "nan", "0x1f", "1_0", "٣", str(2**63), str(-(2**63))])
)
def test_what_the_server_reads_as_a_number(server, text):
    value = values.text_value(text)
    for name, is_read in (("INCRBY", value.is_integer), ("INCRBYFLOAT", value.is_number)):
        server.set("k", text)
        try:
            server.execute_command(name, "k", 0)
        except redis.ResponseError as error:
            assert is_read == ("value is not" not in str(error))
        else:
            assert is_read
