"""A key is followed for as long as some command may still look at it."""

import pytest

from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.program import Block, Detached, Exit
from tests.typestate.programs import START, attempt, command, findings, program, repeat, when

LENGTH = command("LLEN k")


@pytest.mark.parametrize(
    ("nodes", "expected"),
    [
        ([repeat("LLEN k; SET k a; GET j")], "WRONG_TYPE? LLEN k"),
        (["SET k a", attempt("GET j", final="LLEN k; GET j")], "WRONG_TYPE LLEN k"),
        (["SET k a", attempt("GET j", "LLEN k", otherwise="GET k")], "WRONG_TYPE LLEN k"),
        (["SET k a", when("c", "GET k; GET j", "LLEN k")], "WRONG_TYPE LLEN k"),
        (["SET k a", Detached(program("GET j")), "LLEN k"], "WRONG_TYPE LLEN k"),
        ([LENGTH, "SET k a; GET j", LENGTH], "WRONG_TYPE? LLEN k"),
        (
            [when("c", when("c", (), LENGTH)), "SET k a", LENGTH, "GET j"],
            "WRONG_TYPE LLEN k",
        ),
        (["SET k a; SWAPDB 0 1; SWAPDB 0 1; LLEN k"], "WRONG_TYPE LLEN k"),
    ],
)
def test_a_later_command_sees_the_key(nodes, expected):
    assert findings(*nodes) == [expected]


def test_a_key_that_is_not_named_again_may_still_be_another():
    assert findings(START, "SET {x} a; GET k", strict=True) == []
    assert findings(START, "SET j a; GET k", strict=True) == ["MISSING_KEY GET k"]


def test_a_write_survives_on_one_path_after_its_key_is_finished():
    nodes = program(Block(1, program("SADD k a", when("c", Exit(1)), "DEL k")), "GET j")
    assert interpret(nodes).uses[0].survives
