"""Binding arguments to parameters, and what a parameter holds when the caller is unknown."""

from __future__ import annotations

from functools import partial

from edislint.resolve.data.containers import any_number, entries_of
from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.unknowns import with_default
from edislint.resolve.domain.values import (
    NONE,
    Arguments,
    Client,
    Const,
    Entry,
    Function,
    Imported,
    Instance,
    Map,
    Seq,
    Symbol,
    Text,
    Value,
    Wrapped,
    alternatives,
    is_data,
    is_vague,
    text,
)
from edislint.resolve.objects.annotations import annotated
from edislint.resolve.objects.names import module_global
from edislint.resolve.state.machine import Frame, Machine
from edislint.syntax import tree
from edislint.syntax.spelling import last_name
from edislint.typestate.terms.keys import Hole, Lifetime


def bind_arguments(
    machine: Machine,
    function: Function,
    node: tree.Function,
    arguments: Arguments,
    needed: frozenset[str] | None,
) -> dict[str, Value]:
    bound: dict[str, Value] = {}
    rest, keywords = arguments.positional, dict(arguments.keywords)
    for parameter in node.parameters:
        name, kind = parameter.name, parameter.kind
        splat = rest[0] if rest and rest[0].since is not None and kind == "positional" else None
        if kind == "*":
            bound[name], rest = Seq(rest, "tuple"), ()
        elif kind == "**":
            given = tuple(Entry(text(key), value) for key, value in keywords.items())
            more = entries_of(machine, NONE) if arguments.more_keywords else ()
            bound[name] = Map(more + given)
        elif kind == "positional" and rest and splat is None:
            bound[name], rest = as_filler(rest[0].value), rest[1:]
        elif name in keywords:
            bound[name] = as_filler(keywords.pop(name))
        elif parameter.default is not None and splat is None and not arguments.more_keywords:
            bound[name] = as_filler(_default(machine, function, parameter.default))
        elif needed is not None and name not in needed:
            bare = parameter._replace(default=None, annotation=None)
            bound[name] = unknown_parameter(machine, function, bare)
        else:
            bound[name] = unknown_parameter(machine, function, parameter)
    return bound


def anyones_arguments(machine: Machine) -> Arguments:
    return Arguments((any_number(machine, lambda: machine.unknown("args")),), (), True)


def unknown_parameter(
    machine: Machine, function: Function, parameter: tree.Parameter, hole: Hole | None = None
) -> Value:
    if hole is None:
        origin = (function.module.name, function.qualified_name, parameter.name)
        hole = machine.hole(parameter.name, origin)
        hole.lifetime = Lifetime.PARAMETER if machine.birth is None else hole.lifetime
    if parameter.default is None and parameter.annotation is None and function is machine.entry:
        machine.required.add(hole)
    default = None if parameter.default is None else _default(machine, function, parameter.default)
    provided = _fixture(machine, function, parameter.name) if default is None else default
    if provided is not None and not is_data(provided):
        return provided
    value: Value = Symbol(hole)
    if parameter.annotation is not None:
        value = annotated(machine, parameter.annotation, hole, function.module, function.scope)
    if isinstance(value, Symbol) and isinstance(default, Symbol) and default.path:
        return default if default.hole.name in ("json", "pickle") or "." in default.path else value
    if isinstance(value, Symbol) and isinstance(default, (Text, Const)):
        return with_default(value, default)
    return value


def _default(machine: Machine, function: Function, expression: tree.Expr) -> Value:
    outer = machine.frame
    machine.frame = Frame(function.module, function.scope, caller=outer, depth=outer.depth + 1)
    machine.frame.home = function.home
    try:
        value = machine.evaluate(expression)
        if isinstance(expression, tree.Call) and len(expression.args) == 1:
            return _injected(machine, expression.args[0], value)
        return value
    finally:
        machine.frame = outer


def _injected(machine: Machine, provider: tree.Expr, marker: Value) -> Value:
    """What a default such as `Provide(get_redis)` asks a framework for."""
    if (is_vague(marker) or isinstance(marker, (Instance, Function))) and last_name(provider):
        function = machine.evaluate(provider)
        if isinstance(function, Function) and (marker is function or type(marker) is not Function):
            result = provided_by(machine, function)
            if any(isinstance(each, (Client, Instance)) for each in alternatives(result)):
                return result
    return marker


def provided_by(machine: Machine, provider: Value) -> Value:
    """What a dependency or a fixture hands out: its result, or what it yields."""
    result = machine.enter(provider)
    if isinstance(result, Seq) and result.kind == "generator" and result.items:
        return result.items[0].value
    return result


def _fixture(machine: Machine, function: Function, name: str) -> Value | None:
    module = function.module
    if not machine.project.sources.is_test(module.path):
        return None
    for source in (module, *machine.project.index.enclosing(module, "conftest")):
        value = module_global(machine, source, name)
        if isinstance(value, Imported):
            value = machine.attribute(value.module, value.name)
        if (
            isinstance(value, Wrapped)
            and value.kind == "fixture"
            and value.function is not function
        ):
            if machine.frame.depth > 8:
                return None
            # Only its value counts: when it runs, and what follows its `yield`, is pytest's affair.
            return machine.capture(partial(provided_by, machine, value.function))[1]
    return None
