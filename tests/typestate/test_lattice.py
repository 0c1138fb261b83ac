"""The laws of the lattice, judged by what its elements stand for.

A state stands for the pairs of a path and a concrete key that it allows. One state is below
another if it allows no more, and two are equivalent if they allow the same.
"""

import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.typestate.domain import possibilities as lattice
from edislint.typestate.domain.states import State
from edislint.typestate.flow.command_step import Executor
from edislint.typestate.flow.prepass import Survey
from edislint.typestate.flow.turns import is_settled, next_turn
from edislint.typestate.terms.conditions import truthy
from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.types import KeyType
from tests.typestate.programs import STORE, hole, program

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
FLAGS = [truthy(hole("c")), truthy(hole("d"))]
PATHS = [
    {fact.subject.identity: fact for (fact,) in outcomes} for outcomes in itertools.product(*FLAGS)
]
KEYS = [
    (KeyType.MISSING, ()),
    *((KeyType.STRING, (text,)) for text in ("1", "2", "a")),
    *((KeyType.SET, members) for members in ("a", "b", "ab", "abc")),
    *((KeyType.LIST, elements) for elements in ("a", "b", "aa", "ab", "aab", "aaaa")),
]
LINES = """
DEL k; SET k 1; SET k a; SETNX k 2; SET k a XX; INCR k; SADD k a; SADD k a b; SREM k a; SPOP k
RPUSH k a; RPUSH k b; LPUSHX k a; LPOP k; LTRIM k 0 0; LREM k 1 a; EXPIRE k 0; DEL {key}; GET k
"""
PROGRAM = program(LINES.replace("\n", ";"))
COMMANDS = st.sampled_from(PROGRAM)
# How to reach a state: what the path assumes, and the commands on it.
ROUTES = st.tuples(
    st.tuples(*(st.sampled_from([(), *flag]) for flag in FLAGS)), st.lists(COMMANDS, max_size=4)
)


class World:
    def __init__(self):
        found = Survey(PROGRAM)
        found.retested.update(flag.when_true[0].subject.identity for flag in FLAGS)
        self.executor = Executor(found, (), runs_once=False)
        self.dictionary = self.executor.dictionary
        self.key = self.dictionary.index.number(STORE, ("k",))

    def reach(self, route):
        guards, commands = route
        state = self.dictionary.assume(State(), sum(guards, ()))
        for each in commands:
            state = self.executor.command(each, state)
        return state

    def join(self, *states):
        return self.dictionary.join(states)

    def allowed(self, state):
        return {
            (number, key)
            for number, path in enumerate(PATHS)
            if lattice.allows(path, state.assumptions.values())
            for one in self.dictionary.options(state, self.key)
            if lattice.allows(path, one.guard)
            for key in KEYS
            if stands_for(one, *key)
        }


def stands_for(one, key_type, items):
    content = one.content
    if key_type is KeyType.MISSING or one.key_type is None:
        return key_type is not KeyType.MISSING or not one.exists
    if one.key_type is not key_type:
        return False
    if key_type is KeyType.STRING:
        return all(
            each.value.literal in (None, items[0])
            and each.value.is_integer in (None, items[0].isdigit())
            for each in content.values
        )
    members = set(map(literal_text, content.members))
    has_members = members == set(items) if content.complete else members <= set(items)
    return has_members and content.least <= len(items) <= content.most


@SEEDED
@given(ROUTES, ROUTES)
def test_a_join_is_an_upper_bound_and_is_commutative_and_idempotent(first, second):
    world = World()
    a, b = world.reach(first), world.reach(second)
    joined = world.join(a, b)
    assert world.allowed(a) | world.allowed(b) <= world.allowed(joined)
    assert world.allowed(joined) == world.allowed(world.join(b, a))
    assert world.allowed(world.join(a, a)) == world.allowed(a)
    assert world.allowed(world.join(joined, b)) == world.allowed(joined)


@SEEDED
@given(st.lists(COMMANDS, max_size=4), st.lists(COMMANDS, max_size=4), st.sampled_from(FLAGS))
def test_the_join_of_two_arms_is_the_least_upper_bound(then, otherwise, flag):
    world = World()
    a, b = world.reach(([flag.when_true], then)), world.reach(([flag.when_false], otherwise))
    assert world.allowed(world.join(a, b)) == world.allowed(a) | world.allowed(b)


@SEEDED
@given(st.lists(st.lists(COMMANDS, max_size=4), min_size=3, max_size=3), st.permutations(range(3)))
def test_a_join_is_associative(bodies, order):
    world = World()
    (c, not_c), (d, not_d) = FLAGS
    arms = [
        world.reach(route) for route in zip([[c], [not_c, d], [not_c, not_d]], bodies, strict=True)
    ]
    a, b, c = (arms[position] for position in order)
    # Guards are conjunctions, so a pair of arms that no conjunction describes is joined loosely.
    exact = world.allowed(world.join(a, b, c))
    assert world.allowed(world.join(arms[0], world.join(*arms[1:]))) == exact
    assert exact <= world.allowed(world.join(world.join(a, b), c))
    a, b, c = (world.reach(((), body)) for body in bodies)
    left, right = world.join(world.join(a, b), c), world.join(a, world.join(b, c))
    assert world.allowed(left) == world.allowed(right)


@SEEDED
@given(ROUTES, ROUTES, COMMANDS)
def test_a_command_is_monotone(first, second, sent):
    world = World()
    lower = world.reach(first)
    upper = world.join(lower, world.reach(second))
    after = [world.executor.command(sent, state) for state in (lower, upper)]
    assert world.allowed(after[0]) <= world.allowed(after[1])


@SEEDED
@given(st.lists(ROUTES, min_size=9, max_size=20))
def test_the_cap_loses_nothing_that_is_possible(routes):
    world = World()
    states = [world.reach(route) for route in routes]
    joined = world.join(*states)
    assert len(joined.cells.get(world.key)) <= lattice.MAX_POSSIBILITIES
    assert all(world.allowed(state) <= world.allowed(joined) for state in states)


@SEEDED
@given(ROUTES, st.lists(COMMANDS, min_size=1, max_size=3))
def test_widening_settles_above_every_turn(route, body):
    world = World()

    def turn(state):
        for each in body:
            state = world.executor.command(each, state)
        return state

    head = exact = world.reach(route)
    for _ in range(8):
        before, head = head, next_turn(world.dictionary, world.executor.ledger, head, turn(head), 0)
        assert world.allowed(before) <= world.allowed(head)
    assert is_settled(before, head)
    for _ in range(5):
        assert world.allowed(exact) <= world.allowed(head)
        exact = turn(exact)
