from __future__ import annotations

import sys
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.queries.codec import Codec, records_of


class Colour(Enum):
    RED = 1
    GREEN = 2


class Pair(NamedTuple):
    name: str
    rest: object


@dataclass(frozen=True)
class Box:
    content: object


@dataclass(frozen=True)
class Crate:
    size: int | None
    content: object


CODEC = Codec(records_of(sys.modules[__name__]))
TEXTS = st.text('a\n"\0é\ud83d\ude00', max_size=3)
VALUES = st.recursive(
    st.sampled_from([None, True, False, 0, 1, 1.0, -2.5, 2**70, float("inf"), *Colour])
    | TEXTS
    | st.binary(max_size=2),
    lambda inner: (
        st.lists(inner, max_size=3).map(tuple)
        | st.frozensets(TEXTS, max_size=1)
        | st.builds(Pair, TEXTS, inner)
        | st.builds(Box, inner)
        | st.builds(Crate, st.sampled_from([None, 0, 7]), inner)
    ),
    max_leaves=12,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(VALUES)
def test_a_value_comes_back_with_its_types_from_one_line(value):
    text = CODEC.encode(value)
    assert "\n" not in text
    assert repr(CODEC.decode(text)) == repr(value)


def test_values_that_python_calls_equal_stay_apart():
    value = (1, True, 1.0, (1,), (True,), Box(1), Pair("a", 1), ("a", 1))
    assert repr(CODEC.decode(CODEC.encode(value))) == repr(value)


def test_equal_values_give_equal_text():
    shared = Box(("a", 1))
    assert CODEC.encode((shared, shared)) == CODEC.encode((Box(("a", 1)), Box(("a", 1))))
    # These collide in a small table, so the order of insertion shows.
    assert list(frozenset([0, 8])) != list(frozenset([8, 0]))
    assert CODEC.encode(frozenset([0, 8])) == CODEC.encode(frozenset([8, 0]))


def test_the_text_grows_with_the_distinct_parts():
    value = ("a",)
    for _ in range(60):
        value = (value, value)
    text = CODEC.encode(value)
    assert len(text) < 1000
    assert CODEC.encode(CODEC.decode(text)) == text


def test_a_type_may_be_built_in_another_way():
    text = CODEC.encode((Box(1), Pair("a", Box(2))))
    assert CODEC.decode(text, {Box: lambda parts: parts[0]}) == (1, Pair("a", 2))


@pytest.mark.parametrize("stranger", [[], {}, print, Box(set())], ids=repr)
def test_only_its_own_types_go_in(stranger):
    with pytest.raises(KeyError):
        CODEC.encode(stranger)
