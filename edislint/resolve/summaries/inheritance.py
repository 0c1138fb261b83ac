"""Whether a subclass changes anything of what an inherited method does."""

from __future__ import annotations

from collections.abc import Set

from edislint.index.codebase import changers, scope_of
from edislint.queries.engine import plain_query
from edislint.resolve.domain.summary import BUILT, IDENTITY
from edislint.resolve.domain.values import Class
from edislint.resolve.state.project import Project

_CONSTRUCTORS = ("__init__", "__new__", "__post_init__", "__attrs_post_init__", "model_post_init")


def alters(project: Project, heir: Class, base: Class, consulted: Set[str]) -> bool:
    """`consulted` has the members that the method reads, and the marks beside them."""
    if IDENTITY in consulted or heir.outside_bases != base.outside_bases:
        return True
    own = (each for each in heir.ancestors if each not in base.ancestors)
    return any(not consulted.isdisjoint(redefined_by(project, each)) for each in own)


@plain_query
def redefined_by(project: Project, cls: str) -> list[str]:
    scope = scope_of(project, cls)
    names = {*scope.binders, *(each[1:] for each in changers(project, cls) if each[0] == ".")}
    has_data = any(member.kind == "other" and member.binds for member in scope.members)
    return sorted(names | {BUILT} if has_data or names.intersection(_CONSTRUCTORS) else names)
