"""The settings `clients` and `not-clients`, which name what cannot be inferred."""

from __future__ import annotations

from fnmatch import fnmatchcase

from edislint.base.records import replace
from edislint.index.codebase import dotted_name
from edislint.resolve.domain.unknowns import named
from edislint.resolve.domain.values import (
    Class,
    Client,
    Function,
    Imported,
    Module,
    Pipeline,
    Value,
    unknown_client,
)
from edislint.resolve.state.machine import Machine


def configured(machine: Machine, value: Value, *names: str, module: str = "") -> Value:
    """The value, unless a setting says otherwise of one of its names."""
    if not machine.project.has_overrides or isinstance(value, (Class, Function, Imported, Module)):
        return value
    scope = machine.project.request.scope_of(machine.module)
    if module:
        names = tuple(f"{dotted_name(machine.project, module)}.{name}" for name in names)
    if found := _matching(names, scope.not_clients):
        return replace(named(found), path="", foreign=True)
    if not isinstance(value, (Client, Pipeline)) and (found := _matching(names, scope.clients)):
        hole = named(found).hole
        return unknown_client(hole)
    return value


def _matching(names: tuple[str, ...], patterns: tuple[str, ...]) -> str | None:
    matches = (
        name
        for name in names
        for pattern in patterns
        if fnmatchcase(name, pattern) or fnmatchcase(name, f"*.{pattern}")
    )
    return next(matches, None)
