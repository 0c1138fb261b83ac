"""Signs that a use belongs to a generic wrapper, which serves whatever key it is given."""

from __future__ import annotations

import re

from edislint.typestate.flow.trust import tests_a_class
from edislint.typestate.terms.keys import (
    BORN_GENERIC,
    Hole,
    Lifetime,
    has_fixed_text,
    holes,
)
from edislint.typestate.usage.rows import Row

_KEY_NAME = r"k|(\w*_)?(key|name)"
_ASYNC = r"^_*(async_|a(?=[a-z]))?|_async$"


def is_hypothetical(row: Row) -> bool:
    """A wrapper's method that nothing in the project is seen to call."""
    return (is_open(row) and mirrors(row)) or dispatches(row)


def dispatches(row: Row) -> bool:
    """A helper that picks the key's type by the class of a value that we do not know."""
    stack = row.use.command.site.stack
    is_helper = row.use.key.passed_down > 0 or (len(stack) == 1 and is_open(row))
    return is_helper and tests_a_class(row.use.guard)


def is_open(row: Row) -> bool:
    """Whether the key ends in whatever an unknown caller passes as a key."""
    last = row.key[-1] if row.key else ""
    if not isinstance(last, Hole) or last.lifetime is Lifetime.LASTING:
        return False
    return re.fullmatch(_KEY_NAME, last.name) is not None


def is_instances_own(row: Row) -> bool:
    """Whether the key ends in whatever key an unknown caller gives the constructor."""
    last = row.key[-1] if row.key else ""
    return isinstance(last, Hole) and last.birth == BORN_GENERIC and last.name in ("k", "key")


def counts_in_a_record(row: Row) -> bool:
    """A wrapper for any key would not name the field, or would be called like its command."""
    counts = row.use.counts
    if counts is None or mirrors(row) or not has_fixed_text(row.key):
        return False
    return counts.field is not None or holes(row.key)[-1].name.endswith("name")


def mirrors(row: Row) -> bool:
    site = row.use.command.site
    name = site.stack[0].name
    spellings: set[str] = {name, re.sub(_ASYNC, "", name)}
    if is_open(row) or not has_fixed_text(row.key):
        spellings.update(name.split("_"))
    commands = {site.method, row.use.command.name.lower(), site.method.removesuffix("by")}
    is_setter = "set" in spellings and row.use.command.name.endswith("SETEX")
    return is_setter or not commands.isdisjoint(spellings)
