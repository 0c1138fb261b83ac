"""Combining facts about one unknown, and the bounded set of them that a path assumes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.keys import Hole, Lifetime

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


def either(first: Fact, second: Fact) -> Fact | None:
    """What is known if one of the facts holds. None stands for knowing nothing."""
    if first.holds and second.holds:
        return Fact(first.subject, first.values | second.values, True)
    if first.holds:
        excluded = second.values - first.values
    elif second.holds:
        excluded = first.values - second.values
    else:
        excluded = first.values & second.values
    return Fact(first.subject, excluded, False) if excluded else None


def any_of(facts: Sequence[Fact | None]) -> Fact | None:
    result = facts[0]
    for fact in facts:
        if result is None or fact is None:
            return None
        result = either(result, fact)
    return result


def assume(assumptions: Assumptions, facts: Iterable[Fact]) -> Assumptions | None:
    """The assumptions with these facts too, or None if they cannot all hold."""
    result = dict(assumptions)
    for fact in facts:
        subject = fact.subject.identity
        known = result.get(subject)
        stronger = fact if known is None or known is fact else both(known, fact)
        if stronger.holds and not stronger.values:
            return None
        if stronger != known:
            result[subject] = stronger
    return result


def common(first: Assumptions, second: Assumptions) -> Assumptions:
    shared = {}
    for subject, fact in first.items():
        other = second.get(subject)
        if other is fact:
            shared[subject] = fact
        elif other is not None and (weaker := either(fact, other)) is not None:
            shared[subject] = weaker
    return shared


def least_needed(assumptions: Assumptions, retested: set[int]) -> int:
    """The subject to forget when there are too many: the oldest of those that matter least."""
    for subject, fact in assumptions.items():
        if subject not in retested and not _spans_entries(fact.subject):
            return subject
    return min(assumptions, key=lambda s: (s in retested, _spans_entries(assumptions[s].subject)))


def _spans_entries(subject: Hole) -> bool:
    """Whether a fact about it can tell uses in different entry points apart."""
    return subject.lifetime is Lifetime.LASTING or subject.derivation is not None
