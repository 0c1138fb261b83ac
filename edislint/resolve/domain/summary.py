"""What a function's callers need to know of it: the paper's `Edis p q a`, over holes."""

from __future__ import annotations

from collections.abc import Hashable
from enum import IntEnum
from typing import NamedTuple

from edislint.resolve.domain.values import NONE, Queued, Value
from edislint.typestate.terms.handling import Handling, Source
from edislint.typestate.terms.keys import Hole
from edislint.typestate.terms.program import Program

REACH = 4  # how many calls deep code that has no commands is followed, for a value
SHALLOW = 1  # the same, until the value proves to be part of a key
# Among the members that a method consults: its receiver's very class, and how that was built.
IDENTITY, BUILT = "<class>", "<built>"
CLOSURE = "<closure>"  # the parent of the inputs that a closure has captured


class Context(NamedTuple):
    """One way to analyse a function."""

    function: str
    receiver: str = ""  # the class of `self` or `cls`
    reach: int = SHALLOW  # for its result
    is_warm: bool = True  # it may lead to a command, for whose key it reaches as far as any
    is_valued: bool = False  # the caller uses its result, or what it writes to attributes
    only: str = ""  # of all that it does, only what it gives this attribute or global matters
    forms: str = ""  # for the inputs that may not stay holes, what they are like; encoded


class Demand(IntEnum):
    """How closely a function looks at an input. What it only passes on can stay a hole."""

    PASSED = 0
    SENT = 1  # in a text or a command
    TESTED = 2  # for truth, or for None
    INSPECTED = 3
    CLIENT = 4  # its use shows it to be one


class Input(NamedTuple):
    """A parameter, a captured variable, or a part of another input that the function reads."""

    path: str
    parent: str  # the path of what it is part of; "" for a parameter
    step: str  # its name there
    assumed: Value  # what the function took it to be
    default: Value | None = None
    demand: Demand = Demand.PASSED
    is_decisive: bool = False  # knowing it may change a key, a store, a path or the result
    is_hopeful: bool = False  # if it is a client, or leads to one, there may be more commands


class Stake(NamedTuple):
    """Why one of a summary's commands may concern a caller."""

    reply: int  # the identity of its reply, which stands for the command
    is_open: bool  # its key is for a caller to give
    is_wrapped: bool  # and the function is there to take keys
    is_contested: bool  # by its type
    is_pressing: bool  # it concerns them all
    values: tuple[int, ...]  # the identities of the inputs that it sends as they are
    parts: tuple[int, ...]  # likewise for the holes in a key that is vague
    is_handed_back: bool  # its reply is in the result


class Write(NamedTuple):
    owner: Value
    name: str
    value: Value


class Queue(NamedTuple):
    """The state in which a pipeline is left."""

    pipeline: Hole
    commands: Queued
    replies: Value | None
    watching: Value | None


class Premise(NamedTuple):
    """A parameter is among the values, or is not."""

    parameter: str
    default: Value | None
    values: frozenset[Hashable]
    holds: bool


class Expectation(NamedTuple):
    """What a call on a client needs of a value; in a summary, of one that the caller gives."""

    source: Source
    role: str
    spread: str = "one"  # as in `redispy/encoding.py`
    is_optional: bool = False  # it may be None
    needs_entries: bool = True  # as a mapping
    certain: bool = True
    is_conditional: bool = False  # it is in its collection under a test that we have not kept
    parameter: str = ""
    default: Value | None = None
    premises: tuple[Premise, ...] = ()  # under which it is sent
    depth: int = 0  # of the wrappers that it goes through


class Summary(NamedTuple):
    inputs: tuple[Input, ...] = ()
    # The uses of keys that still concern its callers, each once, in order and under its guard:
    # what it requires of the store and what it leaves there.
    program: Program = ()
    stakes: tuple[Stake, ...] = ()
    result: Value | None = NONE  # None if it never returns; for a context manager, what it yields
    writes: tuple[Write, ...] = ()
    queues: tuple[Queue, ...] = ()
    relayed: frozenset[str] = frozenset()  # exceptions that it raises for a ResponseError
    consulted: frozenset[str] = frozenset()  # the members of its receiver's class that it reads
    passed_over: frozenset[str] = frozenset()  # inputs in the calls that it has left out
    marks: frozenset[int] = frozenset()  # of all its commands
    ticks: int = 0  # its holes and labels are numbered below this
    cost: int = 1  # of analysing it, with the callees that it needs in contexts of their own
    is_whole: bool = True  # nothing was left out for not being valued
    is_reflective: bool = False  # it sends a command that its caller names
    is_cut: bool = False  # its result rests on a call that lay beyond its reach
    is_noteworthy: bool = False  # it has something for the project's table or facts
    handlings: tuple[Handling, ...] = ()  # of the replies that it is given
    expectations: tuple[Expectation, ...] = ()
