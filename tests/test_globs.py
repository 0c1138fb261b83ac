"""Patterns of `KEYS` and `SCAN` mean to us what they mean to a server."""

import pytest
import redis
from hypothesis import example, given, settings
from hypothesis import strategies as st

from edislint.typestate.terms.keys import Hole, KeyFilter, Lifetime, concatenate
from edislint.typestate.terms.types import KeyType
from edislint.typestate.usage.globs import fixed_start, matches, passes

seeded = settings(max_examples=500, derandomize=True, database=None, deadline=None)
SYNTAX = "ab:c*?[]^-\\"
texts = st.text(SYNTAX + "é\0\udcff\ud800", max_size=8)
holes = st.builds(
    Hole, st.integers(1, 3), st.integers(1, 3), st.just("id"), lifetime=st.sampled_from(Lifetime)
)
templates = st.lists(texts | holes, max_size=5).map(concatenate)
filters = st.builds(
    KeyFilter,
    st.sampled_from(("type", "equals", "startswith", "endswith", "contains", "other")),
    st.frozensets(texts, max_size=2),
    st.booleans(),
)
# How a range orders bytes above 127 depends on the server's compiler, so those stay out of ranges.
patterns = st.text(SYNTAX, max_size=7) | st.text("a*?[]^é", max_size=6)
SHORT_KEYS = [a + b for a in SYNTAX + "é" for b in ("", *SYNTAX, "é")]


@pytest.fixture(scope="module")
def server(server_socket):
    with redis.Redis(unix_socket_path=str(server_socket)) as connection:
        yield connection


@seeded
@given(templates, templates, st.frozensets(texts, max_size=3), filters, st.sampled_from(KeyType))
@example(("*a" * 70,), ("a" * 150 + "b",), frozenset(), KeyFilter("other", frozenset(), True), None)
@example(("*" * 5000,), ("a" * 5000,), frozenset(), KeyFilter("other", frozenset(), True), None)
def test_any_pattern_gets_an_answer(pattern, key, fillers, key_filter, key_type):
    assert matches(pattern, key, fillers) in (True, False)
    assert isinstance(fixed_start(pattern), str)
    opposite = key_filter._replace(holds=not key_filter.holds)
    assert not passes((key_filter, opposite), key, key_type)


@seeded
@given(patterns, st.lists(st.text(SYNTAX + "é", min_size=1, max_size=6), max_size=5))
@example("?", [])
@example("[a-]b", [])
@example("[^", [])
@example("[\\", [])
def test_literal_keys_match_as_on_a_server(server, pattern, more):
    keys = {*SHORT_KEYS, *more, pattern or "a"}
    server.flushall()
    server.mset(dict.fromkeys(keys, 1))
    found = {key.decode() for key in server.keys(pattern)}
    template = concatenate([pattern])
    assert {key for key in keys if matches(template, (key,))} == found
    assert all(key.startswith(fixed_start(template)) for key in found)
