"""Uses that never meet: they lie in two stores, or under opposite values of one setting."""

from __future__ import annotations

import re
from collections.abc import Iterator

from edislint.typestate.terms.conditions import FALSY, Fact
from edislint.typestate.terms.keys import (
    BORN_GENERIC,
    Hole,
    Lifetime,
    has_fixed_text,
    holes,
)
from edislint.typestate.usage.rows import Row


def never_meet(first: Row, second: Row) -> bool:
    if first.use.command.store.differs_from(second.use.command.store):
        return True
    if _are_side_by_side(first, second):
        return True
    for mine, theirs in zip(holes(first.key), holes(second.key), strict=False):
        if mine.kind == theirs.kind == "uuid" and mine != theirs:
            return True  # each has just been made up
        if mine.kind == theirs.kind == "descriptor" and mine.origin != theirs.origin:
            return True
    return any(
        mine.subject.lifetime is Lifetime.LASTING or _is_about_key(mine, first)
        for mine in opposites(first, second, by_name=False)
    )


def _are_side_by_side(first: Row, second: Row) -> bool:
    """Whoever takes two clients, as `source` and `target`, expects two stores."""
    mine, theirs = (row.use.command.store.host for row in (first, second))
    if not isinstance(mine, Hole) or not isinstance(theirs, Hole) or mine.name == theirs.name:
        return False
    owners = {row.use.command.site.stack[0].owner for row in (first, second)}
    if first.run != second.run and (
        len(owners) > 1 or not mine.birth == theirs.birth == BORN_GENERIC
    ):
        return False
    is_given = mine.lifetime is theirs.lifetime is not Lifetime.LOCAL and not (
        mine.derivation or theirs.derivation
    )
    return is_given and not re.search(
        "pipe|read|replica|slave|^(p|tx|tr)$", f"{mine.name}\n{theirs.name}", re.M
    )


def opposites(first: Row, second: Row, *, by_name: bool) -> Iterator[Fact]:
    """The facts of the first that the second contradicts."""
    for mine in first.use.guard:
        for theirs in second.use.guard:
            if _same_subject(mine.subject, theirs.subject, by_name) and mine.excludes(theirs):
                yield mine


def _same_subject(first: Hole, second: Hole, by_name: bool) -> bool:
    if (first.origin == second.origin and first.lifetime is Lifetime.LASTING) or first == second:
        return True
    is_given = Lifetime.LOCAL not in (first.lifetime, second.lifetime)
    return by_name and is_given and first.name == second.name != "value"


def _is_about_key(fact: Fact, row: Row) -> bool:
    """Whether the test tells keys apart: it looks at a hole, or the key is a mere variable."""
    if not has_fixed_text(row.key):
        return True
    if fact.subject in holes(row.key):
        return not fact.values <= FALSY  # whether it is set at all says nothing
    step = fact.subject.derivation
    return step is not None and step.parent in holes(row.key) and bool(step.operands)
