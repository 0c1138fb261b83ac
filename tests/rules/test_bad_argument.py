import pytest

from edislint.typestate.terms.facts import NumericArgument
from edislint.typestate.terms.types import ValueType
from tests.rules.build import (
    FLOAT,
    INT,
    PICKLE,
    check,
    command,
    literal,
    outcome,
    places,
    use,
    variable,
)

ROLES = {
    "setex": ("lifetime", True),
    "zincrby": ("amount", False),
    "zadd": ("score", False),
    "lindex": ("index", True),
}


def judge(method, argument, partner=None, lines=(5,), uses=()):
    call = command(method, "k", *lines, rest=(argument,))
    number = NumericArgument(call, argument, *ROLES[method], partner)
    return check(outcome(uses=(use(call), *uses), numbers=(number,)))


def annotated(kind):
    return variable("x", ValueType(kind, inferred=True))


@pytest.mark.parametrize(
    ("method", "argument", "partner", "severity"),
    [
        ("setex", literal(60), None, None),
        ("setex", literal(60.0), None, "error"),
        ("setex", variable("x", FLOAT), None, "error"),
        ("setex", variable("x", ValueType("none")), None, "error"),
        ("setex", variable("x", ValueType("str")), None, None),
        ("zadd", literal(1.5), None, None),
        ("zadd", literal("bo"), None, "error"),
        ("zadd", variable("x", PICKLE), None, "error"),
        ("zadd", variable("x", ValueType("json", "dict")), None, "error"),
        ("zadd", variable("x", ValueType("json")), None, None),
        ("zadd", variable("x", ValueType("datetime")), None, "error"),
        ("zadd", annotated("datetime"), None, "warning"),
        ("zadd", annotated("str"), None, None),
        ("zadd", annotated("float"), None, None),
        ("lindex", annotated("float"), None, None),
        ("setex", annotated("float"), None, "warning"),
        ("setex", variable("value"), literal(3600), "warning"),
        ("setex", variable("x"), variable("y", ValueType("timedelta")), "warning"),
        ("setex", variable("result"), variable("CACHE_TTL"), "warning"),
        ("setex", variable("ttl"), literal(1), None),
        ("setex", variable("value"), literal(1), None),
        ("setex", variable("ttl_value"), literal(3600), None),
        ("setex", variable("lock_time"), variable("timeout"), None),
        ("setex", variable("x"), literal(3600), "warning"),
        ("setex", variable("x"), literal(42), None),
        ("zincrby", variable("member"), literal(1), "warning"),
        ("zincrby", variable("userId"), literal(1), "warning"),
        ("zincrby", variable("weight"), literal(5), None),
        ("zincrby", variable("value"), variable("user_id", INT), None),
        ("zincrby", variable("member", INT), literal(1), None),
        ("zadd", variable("member"), variable("score"), "warning"),
        ("zadd", variable("score"), variable("member"), None),
        ("zadd", variable("value"), literal(1), None),
    ],
)
def test_severity(method, argument, partner, severity):
    found = [(f.code, f.severity, f.key) for f in judge(method, argument, partner)]
    assert found == ([("EDI006", severity, "k")] if severity else [])


def test_being_a_member_at_another_call_shows_no_swap():
    """A timestamp is often both the member and the score."""
    lookup = use(command("zscore", "k", 2, rest=(variable("epoch"),)), "zset")
    assert judge("zincrby", variable("epoch"), literal(5), uses=[lookup]) == []


def test_a_float_is_blamed_on_the_caller_that_supplies_it():
    [finding] = judge("setex", literal(60.0, passed_down=1), literal(1), lines=(1, 5))
    assert finding.message == "`setex` needs an integer as its lifetime, but gets the float 60.0"
    assert "`int()`" in finding.advice
    assert places(finding) == [1, (5, "command")]


def test_a_swap_is_blamed_on_the_call_that_has_both_arguments():
    [finding] = judge("zincrby", literal("bo", passed_down=1), literal(1), lines=(1, 5))
    assert finding.advice == "swap them: the order is `zincrby(name, amount, value)`"
    assert places(finding) == [5, (1, "call")]
