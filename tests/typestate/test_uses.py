"""What an entry point contributes to the project's table, and its contracts."""

import pytest

from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.conditions import truthy
from edislint.typestate.terms.keys import Hole, Lifetime, show
from edislint.typestate.terms.program import Block, Decode, Detached, Exit, Forget, Loop, Raise
from edislint.typestate.terms.types import KeyType
from tests.typestate.programs import (
    SPAN,
    START,
    attempt,
    command,
    declare,
    decoding,
    hole,
    program,
    repeat,
    when,
    when_reply,
)


def uses(*nodes, **options):
    return interpret(program(*nodes), **options).uses


@pytest.mark.parametrize(
    ("nodes", "exposed"),
    [
        (["HGET k f; LLEN k"], "HGET LLEN"),
        (["HSET k f v; HGET k f"], "HSET"),
        (["DEL k; HSET k f v"], ""),
        ([when("c", "DEL k"), "HSET k f v"], "HSET"),
        (["FLUSHDB; HGET k f"], ""),
        (["FLUSHDB", Forget(None), "HGET k f"], "HGET"),
        (["HGET k f", Forget(None), "HLEN k"], "HGET HLEN"),
        (["SADD k a", Forget(None), "SCARD k"], "SADD"),
        (["RPUSH k a; LTRIM k 0 {n}; LLEN k"], "RPUSH LLEN"),
        ([when_reply("TYPE k", {"set"}, "SCARD k", "LLEN k")], ""),
        ([when(command("EXISTS k"), "GET k", "RPUSH k a")], "GET"),
        ([when(command("HGETALL k"), (), "SET k a")], "HGETALL"),
        ([attempt("HGETALL k", "GET k", expects_error=True), "HLEN k"], "HGETALL"),
        # Conversions
        (["SMEMBERS k; DEL k; ZADD k 1 a"], ""),
        (["SMEMBERS k; DEL k; SADD k a"], "SMEMBERS"),
        (["SMEMBERS k; ZADD new 1 a; RENAME new k"], "ZADD"),
        (["SADD k a; SCARD k; SET k 1"], ""),
        ([when("c", "SMEMBERS k", "DEL k; ZADD k 1 a")], "SMEMBERS"),
        (["SET k a", Detached(program("GET k"))], "GET"),
    ],
)
def test_exposed(nodes, exposed):
    typed = [use for use in uses(*nodes) if use.accepts]
    assert [use.command.name for use in typed if use.exposed] == exposed.split()


def test_a_module_that_reads_a_key_and_replaces_it_converts_it():
    nodes = "HGETALL k; SET k a"
    assert uses(nodes)[0].exposed
    assert not uses(nodes, runs_once=True)[0].exposed


@pytest.mark.parametrize(
    ("nodes", "surviving"),
    [
        (["SADD k a"], "SADD"),
        (["SADD k a; DEL k"], ""),
        (["SADD k a; FLUSHDB"], ""),
        (["SADD k a; SET k a"], "SET"),
        (["SETEX k 9 a; SET k b"], "SETEX SET"),
        (["SADD k a; RENAME k other"], "RENAME"),
        (["SADD k a; HSET k f v"], "SADD"),
        (["SADD k a; DEL {key}"], "SADD"),
        (["SADD k a", when("c", "DEL k")], "SADD"),
        (["SADD k a", when("c", Raise()), "DEL k"], ""),
        ([Block(1, program("SADD k a", when("c", Exit(1)), "DEL k"))], "SADD"),
        ([attempt("SADD k a", final="DEL k")], ""),
        ([repeat("SADD k:{each} a")], "SADD"),
        ([repeat("SADD k:{each} a; DEL k:{each}")], ""),
        ([repeat("DEL k; SADD k a")], "SADD"),
        ([Loop(program("DEL k; SADD k a"), 0)], "SADD"),
        ([Detached(program("SADD k a")), "DEL k"], "SADD"),
    ],
)
def test_survives(nodes, surviving):
    writes = [use for use in uses(*nodes) if use.creates]
    assert [use.command.name for use in writes if use.survives] == surviving.split()


def test_one_use_for_each_key_of_each_command():
    found = uses(repeat("ZUNIONSTORE out 2 a b; MOVE a 1"), attempt("GET x", final="DEL y"))
    assert sorted(show(use.key.text) for use in found) == ["a", "a", "b", "out", "x", "y"]
    (result,) = (use for use in found if use.creates)
    assert (show(result.key.text), result.accepts, result.creates) == ("out", None, KeyType.ZSET)


def test_code_that_waits_for_another_client_has_uses():
    test = command("EXISTS k")
    waiting = Block(1, (Loop(program(test, when(truthy(test.reply), Exit(1))), 0),))
    assert [use.command.name for use in uses("DEL k", waiting, "GET k")][-1] == "GET"
    assert uses(when("c", when("c", (), "GET k"))) == ()


def test_a_guard_includes_what_early_exits_left():
    (use,) = uses(when("c", Raise()), when("d", "GET k"))
    assert use.guard == truthy(hole("c")).when_false + truthy(hole("d")).when_true


def test_a_long_guard_keeps_its_settings():
    setting = truthy(Hole(10**6, 10**6, "mode", lifetime=Lifetime.LASTING))
    exits = [when(f"local{number}", Raise()) for number in range(100)]
    (use,) = uses(when(setting, Raise()), exits, "GET k")
    assert setting.when_false[0] in use.guard
    assert len(use.guard) < 50


def test_what_a_use_stores_reads_and_counts():
    read, decode = decoding("HGET k a", "json")
    written, counted, fetched = uses("HSET k a json<> {f} 1; HINCRBYFLOAT k n 1", read, decode)
    assert [(field, value.kind) for field, value in written.stores] == [
        ("a", "json"),
        (None, "int"),
    ]
    assert (counted.counts.field, counted.counts.value.kind) == ("n", "float")
    assert (fetched.reads_fields, fetched.decodes, fetched.modifies) == (("a",), (decode,), False)


def test_a_decoder_names_its_key_by_position():
    read = command("MGET a b")
    first, second = uses(read, Decode(read, 1, None, "int", "", SPAN, read.reply))
    assert (len(first.decodes), len(second.decodes)) == (0, 1)


def test_numbers_and_their_partners():
    nodes = program(
        "SETEX k {ttl} {value}; ZADD z NX {score} {member}; ZRANGE z {low} {high} BYSCORE",
        attempt("EXPIRE k x", (), expects_error=True),
    )
    assert [
        (show(each.argument.text), each.role, each.integer, show(each.partner.text))
        for each in interpret(nodes).numbers
    ] == [("{ttl}", "lifetime", True, "{value}"), ("{score}", "score", False, "{member}")]


def contracts(*nodes):
    return [tuple(each) for each in interpret(program(*nodes), contracts=True).contracts]


def test_the_contracts_of_the_paper():
    push = "INCR counter; LPUSH queue json<Message>"
    assert contracts(push) == [
        ("counter", "String[int] or missing", "String[int]"),
        ("queue", "List or missing", "List[json[Message]]"),
    ]
    assert contracts(decoding("RPOP queue", "json", "Message")) == [
        ("queue", "List[json[Message]]", None)
    ]
    declarations = [declare("counter", "String[int]"), declare("queue", "List[json[Message]]")]
    assert contracts(declarations, push, push, decoding("RPOP queue", "json", "Message")) == [
        ("counter", "missing", "String[int]"),
        ("queue", "missing", "List[json[Message]]"),
    ]


@pytest.mark.parametrize(
    ("nodes", "requires", "leaves"),
    [
        (["HSET k owner str<>"], "Hash or missing", "Hash[owner: str]"),
        (["LLEN k"], "List or missing", None),
        (["GET k; DEL k"], "String", "missing"),
        ([when("c", "SET k 1")], None, "String[int] or unchanged"),
        ([when(command("GET k"), (), "SET k 1")], "String or missing", "String[int] or unchanged"),
        ([START, "SADD k a"], None, "Set[str]"),
        (["SADD k a; SPOP k"], "Set or missing", "Set[str] or missing"),
        (["EVALSHA {sha} 1 k"], None, "unknown"),
    ],
)
def test_contracts(nodes, requires, leaves):
    assert contracts(*nodes) == [("k", requires, leaves)]
