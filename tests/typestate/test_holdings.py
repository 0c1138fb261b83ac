"""The laws of what a hole can hold, judged by the texts that each holding admits."""

import hashlib
from uuid import UUID

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.holdings import (
    ANYTHING,
    FRESH,
    NOTHING,
    Sort,
    holding,
    holding_of,
    sort_of,
)
from edislint.typestate.terms.keys import Hole

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=100)
WORDS = ("7", "-12", "0.5", str(UUID(int=1)), "a" * 32, "b" * 40, "admin", "")
# No holding lists these, so they tell a whole sort from some of its words.
UNLISTED = ("8", "1.5", str(UUID(int=2)), "c" * 32, "d" * 64, "guest")
HOLDINGS = st.builds(
    holding, st.frozensets(st.sampled_from(Sort)), st.frozensets(st.sampled_from(WORDS))
)
# How Python spells the values of each kind of hole.
SPELLINGS = {
    "int": st.integers(-(2**64), 2**64).map(str),
    "float": st.floats().map(str),
    FRESH: st.uuids(version=4).flatmap(lambda each: st.sampled_from([str(each), each.hex])),
    "digest": st.builds(
        lambda name, data: hashlib.new(name, data).hexdigest(),
        st.sampled_from(["md5", "sha1", "sha256", "sha512"]),
        st.binary(),
    ),
    "": st.text(),
}


def texts(held):
    return {text for text in (*WORDS, *UNLISTED) if held.admits(text)}


def test_the_texts_stand_for_every_sort():
    assert set(map(sort_of, WORDS)) == set(map(sort_of, UNLISTED)) == set(Sort)


@SEEDED
@given(HOLDINGS, HOLDINGS)
def test_meet_and_join_are_intersection_and_union(one, other):
    assert texts(one.meet(other)) == texts(one) & texts(other)
    assert texts(one.join(other)) == texts(one) | texts(other)


@SEEDED
@given(HOLDINGS, HOLDINGS)
def test_holdings_that_admit_the_same_are_equal(one, other):
    assert (one == other) == (texts(one) == texts(other))
    assert (one.meet(other) == NOTHING) == texts(one).isdisjoint(texts(other))


@SEEDED
@given(HOLDINGS, HOLDINGS, HOLDINGS)
def test_they_form_a_bounded_distributive_lattice(a, b, c):
    assert (a.meet(b), a.join(b)) == (b.meet(a), b.join(a))
    assert a.meet(b).meet(c) == a.meet(b.meet(c))
    assert a.join(b).join(c) == a.join(b.join(c))
    assert a.meet(a.join(b)) == a.join(a.meet(b)) == a.meet(ANYTHING) == a.join(NOTHING) == a
    assert a.meet(b.join(c)) == a.meet(b).join(a.meet(c))


@pytest.mark.parametrize("kind", SPELLINGS)
@SEEDED
@given(data=st.data())
def test_a_hole_admits_every_value_of_its_kind(kind, data):
    assert holding_of(Hole(1, 1, "id", kind=kind), ()).admits(data.draw(SPELLINGS[kind]))


@SEEDED
@given(st.sampled_from(list(SPELLINGS)), st.frozensets(st.sampled_from(WORDS)))
def test_a_passed_test_leaves_only_its_words(kind, words):
    hole, other = Hole(1, 1, "id", kind=kind), Hole(2, 2, "id")
    untested = holding_of(hole, ())
    assert texts(holding_of(hole, (Fact(hole, words, True),))) == texts(untested) & words
    assert holding_of(hole, (Fact(other, words, True),)) == untested
    assert texts(holding_of(hole, (Fact(hole, words, False),))) >= texts(untested) - words
