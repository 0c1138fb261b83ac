"""Branches, guards, loops, handlers and keys that may be the same."""

import pytest

from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.conditions import among
from edislint.typestate.terms.keys import Store
from edislint.typestate.terms.program import Block, Detached, Exit, Forget, Pause, Raise
from tests.typestate.programs import (
    SPAN,
    START,
    STORE,
    attempt,
    command,
    findings,
    hole,
    program,
    repeat,
    when,
    when_reply,
)

ERROR, WARNING = ["WRONG_TYPE LLEN k"], ["WRONG_TYPE? LLEN k"]
OTHER_DB = STORE._replace(db="3")
SOME_STORE = Store(hole("host"), hole("port"), hole("db"))


def mode(*values):
    return among(hole("mode"), values)


CASES = {
    "unknown is silent": (["LLEN k; SCARD k"], []),
    "a write is a cause": (["SADD k a; LLEN k"], ERROR),
    "one arm": ([when("c", "SADD k a"), "LLEN k"], WARNING),
    "both arms": ([when("c", "SADD k a", "SET k a"), "LLEN k"], ERROR),
    "same test twice": ([when("c", "RPUSH k a", "SADD k a"), when("c", "LLEN k", "SCARD k")], []),
    "same test, wrong way": ([when("c", "RPUSH k a", "SADD k a"), when("c", (), "LLEN k")], ERROR),
    "two tests": ([when("c", "RPUSH k a", "SADD k a"), when("d", "LLEN k")], WARNING),
    "undone under the same test": ([when("c", "SET k a"), when("c", "DEL k"), "LLEN k"], []),
    "values of one subject": (
        [
            when(mode("a"), "SET k a", when(mode("b"), "SADD k a", "RPUSH k a")),
            when(mode("a", "b"), (), "LLEN k"),
        ],
        [],
    ),
    "dead arm": ([when("c", when("c", (), "SET k a")), "LLEN k"], []),
    "early exit": ([Block(1, program(when("c", ["SET k a", Exit(1)]), "LLEN k"))], []),
    "exit joins later": ([Block(1, program(when("c", ["SET k a", Exit(1)]))), "LLEN k"], WARNING),
    "exit keeps its test": (
        [Block(1, program(when("c", ["SET k a", Exit(1)]), "RPUSH k a")), when("c", (), "LLEN k")],
        [],
    ),
    "raise": ([when("c", ["SET k a", Raise()]), "LLEN k"], []),
    "one warning for one path": ([when("c", "SADD k a"), "LLEN k; LPOP k"], WARNING),
    "a failure changes nothing": (["SET k a; RPUSH k a; GET k"], ["WRONG_TYPE RPUSH k"]),
    # Replies
    "exists": (["SET k a", when(command("EXISTS k"), "LLEN k")], ERROR),
    "does not exist": ([when("c", "SET k a"), when(command("EXISTS k"), (), "LLEN k")], []),
    "exists is 1": ([when("c", "SET k a"), when_reply("EXISTS k", {1}, (), "LLEN k")], []),
    "get is None": ([when("c", "SET k a"), when_reply("GET k", {None}, "LLEN k")], []),
    "get may be empty": ([when("c", "SET k {v}"), when(command("GET k"), (), "LLEN k")], WARNING),
    "hget says little": (["HSET k {f} v", when(command("HGET k g"), (), "LLEN k")], ERROR),
    "hgetall says more": ([when("c", "HSET k f v"), when(command("HGETALL k"), (), "LLEN k")], []),
    "size is 0": ([when("c", "SADD k a"), when_reply("SCARD k", {0}, "LLEN k")], []),
    "ttl is -2": ([when("c", "SET k a"), when_reply("TTL k", {-2}, "LLEN k")], []),
    "ttl is -1": ([when("c", "SET k a"), when_reply("TTL k", {-1}, "LLEN k")], WARNING),
    "setnx won": ([when(command("SETNX k a"), "LLEN k")], ERROR),
    "set nx lost": ([when(command("SET k a NX"), (), "LLEN k")], []),
    "type is another": ([when_reply("TYPE k", {"set"}, "LLEN k")], ERROR),
    "type is one of two": ([when_reply("TYPE k", {"set", "list"}, "LLEN k")], WARNING),
    "type is right": ([when_reply("TYPE k", {"list", "none"}, "LLEN k", "GET k")], []),
    "type test is over": ([when_reply("TYPE k", {"set"}, "SCARD k"), "LLEN k"], []),
    "type test cleans up": (
        [when("c", "SET k a", "RPUSH k a"), when_reply("TYPE k", {"string"}, "DEL k"), "LLEN k"],
        [],
    ),
    "stale type": (
        [sent := command("TYPE k"), "DEL k", when(among(sent.reply, {"set"}), "LLEN k")],
        [],
    ),
    "nothing was moved": ([when(command("SMOVE a k m"), (), "LLEN k")], []),
    # Loops
    "second turn": ([repeat("LLEN k; SET k a")], WARNING),
    "every turn": (["SET k a", repeat("LLEN k")], ERROR),
    "first turn": (["SADD k a", repeat("LLEN k; DEL k")], WARNING),
    "after the loop": ([repeat("SADD k a"), "LLEN k"], WARNING),
    "a key for each turn": ([repeat("LLEN k:{each}; SET k:{each} a")], []),
    "a setting holds across turns": ([repeat(when("c", "SADD k a", "LLEN k"))], []),
    "a test of each turn does not": ([repeat(when("each", "SADD k a", "LLEN k"))], WARNING),
    "drained by a loop": (["SADD k a b c", repeat("SPOP k"), "LLEN k"], []),
    "drained from a known size": (["DEL k; SADD k a", repeat("SPOP k"), "LLEN k"], []),
    "grown by a loop": (["SADD k a", repeat("SADD k {each}"), "LLEN k"], ERROR),
    "a member for each turn": (
        ["DEL k", repeat("SREM k {each}; SETNX k a; DEL k; SADD k {each}")],
        [],
    ),
    # Handlers
    "handler sees the middle": ([attempt("SADD k a; DEL k", "LLEN k")], WARNING),
    "finally cleans up": ([attempt("SADD k a", (), final="DEL k"), "LLEN k"], []),
    "finally on exit": (
        [Block(1, program(attempt(["SADD k a", Exit(1)], final="DEL k"))), "LLEN k"],
        [],
    ),
    "finally before an outer handler": (
        [attempt(attempt("SADD k a", final="DEL k"), "LLEN k")],
        [],
    ),
    "finally keeps the ways apart": ([attempt("SADD k a", final="TTL k"), "LLEN k"], ERROR),
    "any handler is no excuse": (["SET k a", attempt("LLEN k", ())], ERROR),
    "an expected error": (["SET k a", attempt("LLEN k", "SCARD k", expects_error=True)], []),
    "an expected error, mended": (
        ["SET k a", attempt("LLEN k", "DEL k", expects_error=True), "LLEN k"],
        [],
    ),
    "else is not expected to fail": (
        ["SET k a", attempt("GET other", (), expects_error=True, otherwise="LLEN k")],
        ERROR,
    ),
    # Emptying
    "one of two removed": (["SADD k a b; SREM k a; LLEN k"], ERROR),
    "may be emptied": (["SADD k a; SPOP k; LLEN k"], []),
    "members that may be one": (["SADD k {x} {y}; SREM k {x}; LLEN k"], []),
    "members that cannot be one": (["SADD k a:{x} b:{x}; SREM k a:{x}; LLEN k"], ERROR),
    "a splat may remove all": (["SADD k a b c; SREM k ...{xs}; LLEN k"], []),
    "a splat adds at least one": (["SADD k ...{xs}; LLEN k"], ERROR),
    "emptied for sure": (["DEL k; SADD k {x}; SREM k {x}; SETNX k a; LLEN k"], ERROR),
    "streams stay": (["XADD k * f v; XTRIM k MAXLEN 0; LLEN k"], ERROR),
    "a result may be empty": (["SINTERSTORE k a b; LLEN k"], WARNING),
    # Uncertain words
    "maybe NX": (["RPUSH k a; SET k a NX?; LLEN k"], []),
    "maybe NX on nothing": (["DEL k; SET k a NX?; LLEN k"], ERROR),
    "unknown option": (["DEL k; SET k a {option}; LLEN k"], []),
    "unknown option before scores": (["DEL k; ZADD k {option} 1 a; LLEN k"], []),
    "unknown score": (["DEL k; ZADD k {score} a; LLEN k"], ERROR),
    "a splat of keys": (["SET k a; DEL ...{keys}; LLEN k"], []),
    "a script's keys": (["SET k a; EVALSHA {sha} 1 k; LLEN k"], []),
    "a script's arguments": (["SET k a; EVALSHA {sha} 1 other k; LLEN k"], ERROR),
    "a script's unknown keys": (["SET k a; EVALSHA {sha} {n} other k; LLEN k"], []),
    "an unknown command": (["SET k a; PING k; LLEN k"], ERROR),
    # Keys that may be the same
    "any key is deleted": (["SET k a; DEL {key}; LLEN k"], []),
    "any key is set": (["SET k a; SET {key} b; LLEN k"], ERROR),
    "any key is added to": (["SET k a; SADD {key} b; LLEN k"], ERROR),
    "any key is no cause": ([START, "SADD {key} b; LLEN k"], []),
    "any key may exist": ([START, "RPUSH {key} b; SETNX k a; LLEN k"], WARNING),
    "a hole holds no separator": (["SET k a; DEL a:{x}; LLEN k"], ERROR),
    "another database": (["SET k a", command("DEL k", OTHER_DB), "LLEN k"], ERROR),
    "another database is no cause": ([command("SET k a", OTHER_DB), "LLEN k"], []),
    "some database": (["SET k a", command("DEL k", SOME_STORE), "LLEN k"], []),
    "some database is flushed": (["SET k a", command("FLUSHDB", SOME_STORE), "LLEN k"], []),
    "another is flushed": (["SET k a", command("FLUSHDB", OTHER_DB), "LLEN k"], ERROR),
    "all are flushed": (["SET k a", command("FLUSHALL", OTHER_DB), "LLEN k"], []),
    "moved here": (
        [command("SET k a", OTHER_DB), command("MOVE k 0", OTHER_DB), "LLEN k"],
        WARNING,
    ),
    "swapped here": ([command("SET k a", OTHER_DB), "SWAPDB 0 3; LLEN k"], ERROR),
    "unseen code": (["SET k a", Forget(None), "LLEN k"], []),
    "unseen code elsewhere": (["SET k a", Forget(OTHER_DB), "LLEN k"], ERROR),
    "no longer empty": ([START, Forget(STORE), "SETNX k a; LLEN k"], WARNING),
    "still empty": ([START, "SETNX k a; LLEN k"], ERROR),
    "detached write": (["SET k a", Detached(program("DEL k")), "LLEN k"], []),
    "detached read": (["SET k a", Detached(program("LLEN k"))], []),
    "detached in order": ([Detached(program("SET k a; LLEN k"))], ERROR),
    # Time
    "not yet expired": (["SET k a EX 1; LLEN k"], ERROR),
    "may have expired": (["SET k a EX 1", Pause(SPAN), "LLEN k"], []),
    "expires while blocked": (["SADD k a; EXPIRE k 1; BLPOP queue 5; LLEN k"], []),
    "never expires": (["SET k a EX 1; SET k b", Pause(SPAN), "LLEN k"], ERROR),
}


@pytest.mark.parametrize("name", CASES)
def test_findings(name):
    nodes, expected = CASES[name]
    assert findings(*nodes) == expected


@pytest.mark.parametrize(
    ("first", "second", "may_be_same"),
    [
        ("user:{a}", "user:{b}", True),
        ("user:{a}", "user:7", True),
        ("user:{a}", "user:{a}:roles", False),
        ("user:{a}", "user:{b}:roles", False),
        ("user:{a}", "users:{a}", False),
        ("user:{a}", "user/{a}", False),
        ("{key}", "user:{a}:roles", True),
        ("{key}", "{key}:lock", False),
        ("{key}", "lock:{key}", False),
        ("{p}:jobs", "app:v1:jobs", True),
        ("{p}:jobs", "{q}:old:jobs", True),
        ("{p}:jobs", "{p}:old:jobs", False),
        ("{p}:job:{a}", "{p}:job:{b}:meta", False),
        ("{p}:job:{a}", "{q}:user:{a}", False),
        ("{p}jobs", "app:jobs", True),
        ("day_{a}", "week_{a}", False),
        ("{a}_in", "{b}_out", False),
        ("x:a{a}", "x:{b}b", True),
        ("x:ab{a}", "x:a", False),
    ],
)
def test_deleting_a_key_that_may_be_the_same(first, second, may_be_same):
    for kept, deleted in ((first, second), (second, first)):
        assert bool(findings(f"SET {kept} a; DEL {deleted}; LLEN {kept}")) != may_be_same


def test_the_cause_is_the_write_that_gave_the_key_its_type():
    nodes = program(when("c", "SADD k a; SADD k b", "RPUSH k a"), "LLEN k")
    (violation,) = interpret(nodes).violations
    assert [cause.origin for cause in violation.causes] == [nodes[0].then[0]]


def test_guards_that_are_given_up_cause_no_warning():
    flags = [f"flag{number}" for number in range(40)]
    nested = program("SADD k a")
    for flag in flags:
        nested = program(when(flag, nested))
    assert findings(nested, [when(flag, (), "LLEN k") for flag in flags]) == []
