"""What a path assumes about unknown values."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from edislint.typestate.terms.keys import Hole, Template, lineage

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


def rules_out(guard: Iterable[Fact], key: Template, field: str | None, value: str | None) -> bool:
    """Whether the code has read the key, and has found that it does not hold the value."""
    return value is not None and any(_denies(fact, (key, field), value) for fact in guard)


def _denies(fact: Fact, place: tuple[Template, str | None], value: str) -> bool:
    if fact.subject.read_at == place:
        return fact.excludes(Fact(fact.subject, frozenset({value}), True))
    return not (fact.holds or value.isdigit()) and _digits_tested(fact.subject) == place


def _digits_tested(hole: Hole) -> tuple[Template, str | None] | None:
    """Where a value was read, if the hole says whether it has only digits."""
    *derived, root = lineage(hole)
    steps = {each.derivation.operation for each in derived if each.derivation}
    return root.read_at if steps & {".isdecimal", ".isdigit", ".isnumeric"} else None


class Condition(NamedTuple):
    """A test, as what each of its outcomes implies."""

    when_true: Guard
    when_false: Guard

    def negated(self) -> Condition:
        return Condition(self.when_false, self.when_true)


def truthy(subject: Hole) -> Condition:
    return Condition((Fact(subject, FALSY, False),), (Fact(subject, FALSY, True),))


def among(subject: Hole, values: Iterable[Hashable]) -> Condition:
    chosen = frozenset(values)
    return Condition((Fact(subject, chosen, True),), (Fact(subject, chosen, False),))


def contradict(first: Guard, second: Guard) -> bool:
    for one in first:
        for other in second:
            if one.subject.identity == other.subject.identity and one.excludes(other):
                return True
    return False
