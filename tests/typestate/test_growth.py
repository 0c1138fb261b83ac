"""Work grows with the size of a program, and not faster. It is counted in calls, not timed."""

import sys

import pytest

from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.conditions import among
from edislint.typestate.terms.program import Block, Exit, Forget
from tests.typestate.programs import attempt, command, findings, hole, program, repeat, when


def nested(depth, wrap):
    body = program("INCR n; RPUSH list a")
    for _ in range(depth):
        body = program("SADD set a", wrap(body), "SPOP set")
    return body


def chain(size):
    rest = ()
    for i in range(size):
        rest = program(when(among(hole("mode"), {i}), f"SADD k{i} a", rest))
    return rest


SHAPES = {
    "templates": lambda n: [f"HSET {{prefix}}:k{i}:{{id}} f v" for i in range(n)],
    "keys that may all be one": lambda n: [f"SADD {{key{i}}} a" for i in range(n)],
    "branches": lambda n: [when(f"c{i}", f"SADD k{i} a; INCR n", f"DEL k{i}") for i in range(n)],
    "branches on one key": lambda n: [
        [when(f"c{i}", "SADD k a", "DEL k"), when(f"c{i}", "SCARD k")] for i in range(n)
    ],
    "exits": lambda n: Block(
        1, program([[f"SADD k{i} a", when(command(f"GET j{i}"), Exit(1))] for i in range(n)])
    ),
    "elifs": chain,
    "a long try": lambda n: attempt([f"SADD k{i} a" for i in range(n)], "GET z", final="GET y"),
    "unseen code": lambda n: [[f"SADD k{i} a", when(f"c{i}", Forget(None))] for i in range(n)],
    "nested loops": lambda n: nested(n // 15, repeat),
    "nested finally": lambda n: nested(n // 15, lambda body: attempt("INCR n", final=body)),
}


def calls_made(nodes):
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event == "call"

    previous = sys.getprofile()
    sys.setprofile(note)
    try:
        interpret(nodes)
    finally:
        sys.setprofile(previous)
    return count


@pytest.mark.parametrize("name", SHAPES)
def test_three_times_the_size_is_not_nine_times_the_work(name):
    small, large = (calls_made(program(SHAPES[name](size))) for size in (150, 450))
    assert large < 5 * small


def test_a_very_deep_nest_costs_little_more_than_its_levels_in_a_row():
    in_a_row = program([nested(1, repeat) for _ in range(20)])
    assert calls_made(nested(20, repeat)) < 2 * calls_made(in_a_row)


def test_the_first_turn_around_a_very_deep_nest_is_still_checked():
    assert findings("SET k a", repeat("LLEN k; SET j a; LLEN j", nested(10, repeat))) == [
        "WRONG_TYPE? LLEN k",
        "WRONG_TYPE LLEN j",
    ]


def test_long_programs_are_still_checked():
    assert findings("SET k a", chain(1500), "LLEN k") == ["WRONG_TYPE LLEN k"]
    assert findings(nested(10, repeat), "SET k a; LLEN k") == ["WRONG_TYPE LLEN k"]
