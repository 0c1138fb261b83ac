"""Combining facts about one unknown, and the bounded set of them that a path assumes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from edislint.typestate.conditions import Fact
from edislint.typestate.keys import Hole, Lifetime

Assumptions = Mapping[int, Fact]  # by the identity of the subject, the oldest first

NONE: Assumptions = {}
MAX_ASSUMPTIONS = 24


def both(first: Fact, second: Fact) -> Fact:
    if first.holds and second.holds:
        return Fact(first.subject, first.values & second.values, True)
    if first.holds:
        return Fact(first.subject, first.values - second.values, True)
    if second.holds:
        return Fact(first.subject, second.values - first.values, True)
    return Fact(first.subject, first.values | second.values, False)


def any_of(facts: Iterable[Fact | None]) -> Fact | None:
    """What is known if one of the facts holds. None stands for knowing nothing."""
    result = None
    for fact in facts:
        if fact is None:
            return None
        if result is None:
            result = fact
        elif fact is not result:
            result = both(result.negated(), fact.negated()).negated()
    return result if result is None or result.holds or result.values else None


def assume(assumptions: Assumptions, facts: Iterable[Fact]) -> Assumptions | None:
    """The assumptions with these facts too, or None if they cannot all hold."""
    result = dict(assumptions)
    for fact in facts:
        known = result.get(fact.subject.identity)
        stronger = fact if known is None else both(known, fact)
        if stronger.holds and not stronger.values:
            return None
        result[fact.subject.identity] = known if known == stronger and known else stronger
    return result


def common(alternatives: Sequence[Assumptions]) -> Assumptions:
    first = alternatives[0]
    if all(other is first for other in alternatives):
        return first
    shared = {}
    for subject in first:
        fact = any_of([other.get(subject) for other in alternatives])
        if fact is not None:
            shared[subject] = fact
    return shared


def least_needed(assumptions: Assumptions, retested: set[int]) -> int:
    """The subject to forget when there are too many: the oldest of those that matter least."""
    return min(assumptions, key=lambda s: (s in retested, _spans_entries(assumptions[s].subject)))


def _spans_entries(subject: Hole) -> bool:
    """Whether a fact about it can tell uses in different entry points apart."""
    return subject.lifetime is Lifetime.LASTING or subject.derivation is not None
