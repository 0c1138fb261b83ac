"""What a path assumes about unknown values."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from edislint.typestate.keys import Hole

FALSY: frozenset[Hashable] = frozenset({None, 0, ""})


class Fact(NamedTuple):
    """`subject` is among `values`, or is not. Bytes are given as text."""

    subject: Hole
    values: frozenset[Hashable]
    holds: bool

    def negated(self) -> Fact:
        return Fact(self.subject, self.values, not self.holds)

    def excludes(self, other: Fact) -> bool:
        """Whether no value satisfies both, were they about one subject."""
        if self.holds:
            return (
                self.values.isdisjoint(other.values) if other.holds else self.values <= other.values
            )
        return other.holds and other.values <= self.values


Guard = tuple[Fact, ...]  # all of them hold


class Condition(NamedTuple):
    """A test, as what each of its outcomes implies."""

    when_true: Guard
    when_false: Guard

    def negated(self) -> Condition:
        return Condition(self.when_false, self.when_true)


def truthy(subject: Hole) -> Condition:
    return among(subject, FALSY).negated()


def among(subject: Hole, values: Iterable[Hashable]) -> Condition:
    fact = Fact(subject, frozenset(values), True)
    return Condition((fact,), (fact.negated(),))


def contradict(first: Guard, second: Guard) -> bool:
    return any(a.subject == b.subject and a.excludes(b) for a in first for b in second)
