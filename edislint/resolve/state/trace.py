"""What an evaluation met on its way, besides the Redis program."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from edislint.base.location import Span
from edislint.resolve.domain.values import Class, Function, Pipeline, Value
from edislint.resolve.state.profiles import Profile
from edislint.typestate.terms.conditions import Guard
from edislint.typestate.terms.program import Argument, Command, DeadTypeCheck


class KeyCall(NamedTuple):
    command: Command
    keys: tuple[Argument, ...]


@dataclass(slots=True)
class Trace:
    calls: list[KeyCall] = field(default_factory=list)
    visited: set[Span] = field(default_factory=set)  # calls of methods named like commands
    inlined: set[Function] = field(default_factory=set)
    skipped: set[Function] = field(default_factory=set)  # since they had run before
    firsts: list[tuple[Profile, Hashable]] = field(default_factory=list)  # forms that it ran
    looked_up: set[str] = field(default_factory=set)  # attributes of objects and classes
    has_replays: bool = False
    effects: int = 0  # commands, and calls that may have issued some
    asked: set[int] = field(default_factory=set)  # origins of unknowns used as objects
    # Functions and classes defined in the entry point, with what each name is bound to, and when.
    nested: list[tuple[Function | Class, Value, Guard]] = field(default_factory=list)
    pipelines: list[Pipeline] = field(default_factory=list)
    doubts: set[int] = field(default_factory=set)  # origins of unknowns that may be clients
    # Origins of unknowns behind its keys, stores and objects, which a constructor may be given.
    blanks: set[int] = field(default_factory=set)
    dead_checks: list[DeadTypeCheck] = field(default_factory=list)
    live_checks: set[tuple[Command, Hashable]] = field(default_factory=set)
