"""Calls whose arguments are unknown, old-fashioned, or not redis-py's at all."""

import subprocess
import sys

import pytest

from edislint.resolve.redispy import DISTINCTIVE, translate
from edislint.resolve.redispy.operands import Items, Pairs
from edislint.typestate.commands import key_arguments
from edislint.typestate.terms.keys import show
from edislint.typestate.terms.program import Argument
from edislint.typestate.terms.types import ValueType
from tests.typestate.programs import word

NONE = Argument(("None",), ValueType("none"))
FALSE = Argument(("False",), ValueType("bool", literal="False"))


def operand(value):
    if isinstance(value, dict):
        return Pairs(tuple((word(key), operand(each)) for key, each in value.items()))
    if isinstance(value, list):
        return Items(tuple(map(operand, value)))
    return word(value) if isinstance(value, str) else value


def wire(method, *args, more=False, **keywords):
    operands = {name: operand(value) for name, value in keywords.items()}
    return translate(method, list(map(operand, args)), operands, more)


def sent(method, *args, **keywords):
    name, arguments = wire(method, *args, **keywords)
    return " ".join([name, *(show(each.text) + "?" * each.repeated for each in arguments)])


def keys(method, *args, **keywords):
    found = key_arguments(*wire(method, *args, **keywords))
    return [show(each.text) + "?" * each.repeated for each in found]


def test_an_unknown_flag_is_a_word_that_may_be_sent():
    assert sent("set", "k", "v", nx="{flag}") == "SET k v NX?"
    assert sent("set", "k", "v", nx=FALSE, ex=NONE) == "SET k v"
    assert sent("set", "k", "v", ex="{ttl}") == "SET k v EX? {ttl}"
    assert sent("set", "k", "v", nx=FALSE, more=True).startswith("SET k v XX? ")


def test_unknown_collections_repeat():
    assert sent("hset", "k", mapping="{m}") == "HSET k {m}? {m}?"
    assert sent("zadd", "k", {"...{member}": "1"}) == "ZADD k 1? {member}?"
    assert sent("hset", "k", "...{rest}").startswith("HSET k {rest}?")


@pytest.mark.parametrize(
    ("method", "args", "expected"),
    [
        ("delete", ["a", "...{ks}", "b"], ["a", "{ks}?", "b"]),
        ("get", ["...{args}"], ["{args}?"]),
        ("mget", ["...{ks}"], ["{ks}?"]),
        ("mget", ["{ks}"], ["{ks}"]),
        ("blpop", [["a", "...{ks}"], "{t}"], ["a", "{ks}?"]),
        ("blpop", ["...{args}"], ["{args}?"]),
        ("mset", ["{m}"], ["{m}?"]),
        ("zunionstore", ["d", "{ks}"], ["d", "{ks}?"]),
        ("zunionstore", ["d", ["a", "...{ks}", "b"]], ["d", "a", "{ks}?", "b"]),
        ("xread", [{"a": "0", "...{s}": "0"}], ["a", "{s}?"]),
        ("xread", ["{streams}"], ["{streams}?"]),
        ("evalsha", ["{sha}", "2", "a", "b", "c"], ["a", "b"]),
        ("evalsha", ["{sha}", "0", "a"], []),
        ("evalsha", ["{sha}", "2", "...{ks}", "c"], ["{ks}?"]),
        ("evalsha", ["{sha}", "{n}", "a", "b"], ["a"]),
        ("lmpop", ["{n}", "a", "b"], ["a", "b"]),
    ],
)
def test_keys_among_unknown_words(method, args, expected):
    keywords = {"direction": "LEFT", "count": "2"} if method == "lmpop" else {}
    assert keys(method, *args, **keywords) == expected


def test_what_cannot_fit_is_no_command():
    assert wire("get", "k", "default") is None
    assert wire("append", "item") is None
    assert wire("set", "k", "v", timeout="5") is None
    assert wire("get", {"a": "b"}) is None
    assert wire("mset", "text") is None
    assert wire("update", "k") is None


def test_older_spellings():
    assert sent("lrem", "k", "v") == "LREM k 0 v"
    assert keys("zadd", "k", "1", "member") == keys("zadd", "k", member="1") == ["k"]
    assert sent("hgetall", "k", encoding="utf-8") == "HGETALL k"
    assert sent("blpop", "a", "b", timeout="1") == "BLPOP a b 1"


def test_only_the_times_that_redis_py_converts_become_integers():
    def kind(method, given):
        return wire(method, "k", Argument(("t",), ValueType(given))).arguments[1].value.kind

    assert kind("expire", "timedelta") == kind("expireat", "datetime") == "int"
    assert kind("expire", "datetime") == "datetime"
    assert kind("expireat", "timedelta") == "timedelta"
    assert kind("expire", "float") == "float"


def test_arguments_keep_what_is_known_of_them():
    key, ttl = word("k")._replace(label="key"), word("timedelta<>")._replace(label="ttl")
    arguments = wire("setex", key, ttl, "v").arguments
    assert arguments[0] is key
    assert arguments[1].label == "ttl"


def test_distinctive_names_belong_to_no_builtin_type():
    assert {"hset", "lpush", "zadd", "setex"} <= DISTINCTIVE
    assert DISTINCTIVE.isdisjoint(name for kind in (dict, list, set, str) for name in dir(kind))


def test_redis_is_not_imported():
    code = "import sys, edislint.resolve.redispy; sys.exit('redis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
