"""Random programs through both the interpreter and the server."""

import contextlib
import itertools
import re
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.conditions import FALSY, Fact
from edislint.typestate.terms.facts import Fault
from edislint.typestate.terms.program import Block, Branch, Command, Exit, Loop, Raise, Try
from tests.typestate.oracle import literal_words, raw_client, send
from tests.typestate.programs import START, attempt, program, repeat, text_of, when, when_reply

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
RANDOM = st.integers(0, 2**32).map(Random)
MEMBERS = ["a", "b", "{y}", "{each}"]
REFUSALS = (Fault.WRONG_TYPE, Fault.NOT_A_NUMBER)

# K is a key, M a member and V a value. The table follows these exactly.
EXACT = """
DEL K; DEL K K; SET K V; SET K V NX; SET K V XX; SET K V GET; SETNX K V; MSETNX K V K V; GETDEL K
GET K; INCR K; STRLEN K; EXISTS K; TYPE K; TTL K; EXPIRE K 0; EXPIRE K 99; RENAME K K; RENAMENX K K
COPY K K REPLACE; FLUSHDB; RPUSH K M; RPUSH K M M; LPUSHX K M; LPOP K; RPOP K 2; LLEN K
LTRIM K 1 -1; LRANGE K 0 -1; RPOPLPUSH K K; LMPOP 2 K K LEFT; SADD K M; SADD K M M; SREM K M
SMOVE K K M; SCARD K; SMEMBERS K; SINTER K K; ZADD K 1 M; ZADD K XX 1 M; ZREM K M; ZCARD K
HSET K M V; HSETNX K M V; HDEL K M; HGET K M; HGETALL K; HINCRBY K M 1; XADD K * f v
XTRIM K MAXLEN 0; XLEN K
"""
INEXACT = """
APPEND K V; INCRBYFLOAT K 0.5; HINCRBYFLOAT K M 0.5; LREM K 0 M; LREM K 1 M; LSET K 0 M; COPY K K
LINSERT K BEFORE M M; ZPOPMIN K; ZREMRANGEBYSCORE K 0 1; ZREMRANGEBYRANK K 0 0; SINTERSTORE K K K
SUNIONSTORE K K K; ZUNIONSTORE K 2 K K; SDIFFSTORE K K K; SORT K ALPHA STORE K; PFADD K M; PFCOUNT K
SETBIT K 0 1; SET K V NX?; ZADD K XX? 1 M; DEL ...K; SREM K ...M; SADD K M ...M; MSET K V K V
"""
EXACT_ON_ONE_KEY = ";".join(
    line for line in re.split("[;\n]", EXACT) if line.split().count("K") == 1
)
REPLIES = [FALSY, {None}, {0}, {1}, {-2}, {"none"}, {"string"}, {"list", "set"}]


class Author:
    """Writes programs. Hypothesis gives only the seed: its lists are too short to clash."""

    def __init__(self, random, text, keys, members):
        self.random = random
        # A few commands at a time meet each other more often than all of them would.
        self.lines = random.sample([line for line in re.split("[;\n]", text) if line], 12)
        self.loops = 0
        self.choices = {"K": keys, "M": members, "V": ["1", "x", "1.5", "''"]}

    def line(self):
        line = self.random.choice(self.lines)
        line = re.sub(r"\b[KMV]\b", lambda slot: self.random.choice(self.choices[slot[0]]), line)
        return line if self.loops else line.replace("{each}", "{y}")

    def body(self, forms, depth=3):
        return [self.node(forms, depth) for _ in range(self.random.randint(0, 2 + depth))]

    def node(self, forms, depth):
        choice = self.random.choice
        if depth == 0 or self.random.random() < 0.6:
            return self.line()
        form = choice(forms)
        if form == "loop":
            self.loops += 1
            loop = repeat(self.body(forms, depth - 1))
            self.loops -= 1
            return loop
        first, second = self.body(forms, depth - 1), self.body(forms, depth - 1)
        match form:
            case "flag":
                return when(choice("cd"), first, second)
            case "exit":
                return when(choice("cd"), [first, choice([Exit(0), Raise()])])
            case "block":
                return Block(0, program(first))
            case "reply":
                return when_reply(self.line(), choice(REPLIES), first, second)
            case "handler":
                return attempt(first, second)
            case "finally":
                return attempt(first, final=second)


class Left(Exception):
    pass


class Raised(Exception):
    pass


class Unforeseen(Exception):
    """A command failed on a key that the interpreter did not know, which ends the comparison."""


class Run:
    """One execution on the server, with values for the unknowns."""

    def __init__(self, client, names, turns, certain):
        self.client, self.names, self.turns, self.certain = client, names, turns, certain
        self.replies = {}
        self.faults = []

    def text(self, template):
        return "".join(
            part if isinstance(part, str) else self.names[part.name] for part in template
        )

    def holds(self, fact):
        subject = fact.subject
        value = self.replies[subject] if subject.name == "reply" else self.names[subject.name]
        return not fact.excludes(Fact(subject, frozenset({value}), True))

    def nodes(self, nodes):
        for node in nodes:
            self.node(node)

    def node(self, node):
        match node:
            case Command():
                words = [a for a in node.arguments if not a.repeated or self.names["splats"]]
                reply, fault = send(self.client, node.name, [self.text(a.text) for a in words])
                self.replies[node.reply] = reply
                self.faults.append((node, fault))
                if fault and (node not in self.certain or self.names["raises"]):
                    raise Raised if self.names["raises"] else Unforeseen
            case Branch():
                is_taken = all(map(self.holds, node.condition.when_true))
                self.nodes(node.then if is_taken else node.otherwise)
            case Loop():
                self.loop(node)
            case Block():
                try:
                    self.nodes(node.body)
                except Left as left:
                    if left.args[0] != node.label:
                        raise
            case Exit():
                raise Left(node.label)
            case Raise():
                raise Raised
            case Try():
                self.attempt(node)

    def loop(self, node):
        """The body's first node leaves the loop."""
        is_outermost = "each" not in self.names
        try:
            for turn in range(self.turns):
                if is_outermost:
                    self.names["each"] = "ab"[turn % 2]
                self.nodes(node.body[1:])
            self.nodes(node.body[:1])
        finally:
            if is_outermost:
                self.names.pop("each", None)

    def attempt(self, node):
        try:
            try:
                self.nodes(node.body)
            except Raised:
                if not node.handlers:
                    raise
                self.nodes(node.handlers[0].body)
        except (Left, Raised):
            self.nodes(node.final)
            raise
        self.nodes(node.final)


@pytest.fixture(scope="module")
def server(server_socket):
    with raw_client(server_socket) as client:
        yield client


def refusals(nodes):
    return {each.at: each for each in interpret(nodes).violations if each.fault in REFUSALS}


def execute(server, nodes, names, turns=0, certain=(), before=()):
    """Each command that ran, with its fault."""
    server.flushall()
    for each in before:
        send(server, each.name, literal_words(each))
    run = Run(server, names, turns, certain)
    with contextlib.suppress(Raised, Unforeseen):
        run.nodes(nodes)
    return run.faults


@SEEDED
@given(RANDOM)
def test_where_the_state_is_known_every_failure_is_an_error(server, random):
    author = Author(random, EXACT, ["a", "b"], ["m", "n"])
    written = [author.line() for _ in range(30)]
    nodes = program(START, written)
    found = refusals(nodes)
    server.flushall()
    for position, node in enumerate(nodes[1:]):
        _, fault = send(server, node.name, literal_words(node))
        said = (found[node].fault, found[node].certain) if node in found else None
        assert said == ((fault, True) if fault in REFUSALS else None), written[: position + 1]


@SEEDED
@given(RANDOM)
def test_where_only_flags_are_unknown_the_first_failure_is_reported(server, random):
    author = Author(random, EXACT_ON_ONE_KEY, ["a", "b"], ["m", "n"])
    nodes = program(START, Block(0, program(author.body(["flag", "exit", "block"]))))
    found = refusals(nodes)
    for c, d in itertools.product((0, 1), repeat=2):
        faults = execute(server, nodes, {"c": c, "d": d, "raises": False}, certain=found)
        failures = [node for node, fault in faults if fault in REFUSALS]
        assert all(node in found for node in failures[:1])
        assert all(fault for node, fault in faults if node in found and found[node].certain)


@SEEDED
@given(RANDOM)
def test_an_error_fails_whenever_it_runs(server, random):
    author = Author(random, EXACT + INEXACT, ["k:a", "k:a", "k:b", "k:{x}", "k:{each}"], MEMBERS)
    earlier = Author(random, EXACT, ["k:a", "k:b"], ["a", "b"])
    before = program([earlier.line() for _ in range(random.choice((0, 6)))])
    forms = ["flag", "exit", "block", "reply", "reply", "loop", "handler", "finally"]
    nodes = program(() if before else START, Block(0, program(author.body(forms))))
    certain = {node for node, violation in refusals(nodes).items() if violation.certain}
    for c, d, turns in itertools.product((0, 1), (0, 1), (0, 1, 3)) if certain else ():
        names = {name: random.choice("ab") for name in "xy"}
        names |= {"c": c, "d": d, "splats": random.random() < 0.5, "raises": random.random() < 0.5}
        for node, fault in execute(server, nodes, names, turns, certain, before):
            assert fault or node not in certain, (text_of(node), names, turns)
