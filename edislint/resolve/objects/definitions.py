"""Function definitions and their decorators."""

from __future__ import annotations

from edislint.base.conventions import PROPERTY, TASK
from edislint.index.units import unit_of
from edislint.resolve.domain.joins import MAX_FACTS
from edislint.resolve.domain.summary import REACH
from edislint.resolve.domain.values import (
    NONE,
    Bound,
    Class,
    Function,
    Instance,
    Symbol,
    Value,
    Wrapped,
    alternatives,
    positional,
)
from edislint.resolve.objects.names import captured, free_names, is_variable
from edislint.resolve.objects.registries import note_registrations
from edislint.resolve.slicing.steps import steps_of
from edislint.resolve.state.carriers import carries
from edislint.resolve.state.machine import Machine
from edislint.resolve.summaries.escaping import Escape
from edislint.syntax import tree
from edislint.syntax.spelling import dotted, last_name
from edislint.typestate.terms.keys import Lifetime

_WRAPPERS = {
    "property": "property",
    "abstractproperty": "property",
    "cached_property": "cached_property",
    "lazy_property": "cached_property",
    "reify": "cached_property",
    "staticmethod": "staticmethod",
    "classmethod": "classmethod",
    "contextmanager": "contextmanager",
    "asynccontextmanager": "contextmanager",
    "fixture": "fixture",
    "singledispatch": "dispatcher",
    "singledispatchmethod": "dispatcher",
}


def define_function(machine: Machine, node: tree.Function) -> Function:
    """A function inside another is a closure, with the variables that it reads."""
    name = machine.unit.name_of(node) if machine.unit else ""
    if machine.function is None or not name:
        return Function(name)
    project, closure = machine.project, Function(name, machine.scope)
    names = [each for each in free_names(node) if is_variable(machine, each)]
    held = tuple((each, captured(machine, closure, each) or NONE) for each in names)
    (step,) = steps_of((node,))
    is_warm = not step.tokens.isdisjoint(project.fact("urgent", unit_of(name))) or any(
        carries(project, value) for _, value in held
    )
    return Function(name, machine.scope, held, is_warm or machine.is_script)


def note_definition(machine: Machine, name: str, value: Value) -> None:
    """What a function defines, others may call."""
    lasting = (fact for fact in machine.assumed if fact.subject.lifetime is Lifetime.LASTING)
    machine.defined[name] = value, tuple(lasting)[-MAX_FACTS:]


def decorate(machine: Machine, function: Function, node: tree.Function) -> Value:
    """A decorator that we cannot follow is taken to leave the function as it is."""
    value: Value = function
    for decorator in reversed(node.decorators):
        name = last_name(decorator)
        if name == "classproperty":
            value = Wrapped("classmethod", Wrapped("property", value))
        elif name in _WRAPPERS or PROPERTY.fits(name):
            value = Wrapped(_WRAPPERS.get(name, "property"), value)
        elif isinstance(decorator, tree.Call) and _binds_task(decorator):
            value = Bound(value, positional(_task_of(machine, decorator)))
        elif dotted(decorator) not in ("wraps", "functools.wraps"):
            value = _applied(machine, decorator, value, node.is_async)
    return value


def _binds_task(decorator: tree.Call) -> bool:
    """Celery's `@task(bind=True)` passes the task itself first."""
    bind = dict(decorator.keywords).get("bind")
    return TASK.fits(last_name(decorator)) and type(bind) is tree.Constant and bool(bind.value)


def _task_of(machine: Machine, decorator: tree.Call) -> Value:
    base = dict(decorator.keywords).get("base")
    cls, hole = None if base is None else machine.evaluate(base), machine.hole("self")
    return Instance(cls, hole) if isinstance(cls, Class) else Symbol(hole)


def _applied(machine: Machine, decorator: tree.Expr, value: Value, is_async: bool) -> Value:
    def apply() -> Value | None:
        maker = machine.evaluate(decorator.callee) if isinstance(decorator, tree.Call) else None
        if isinstance(maker, Symbol) and not maker.path:
            return None  # whatever it is given, we cannot follow it
        callee = machine.evaluate(decorator)
        if isinstance(callee, (Function, Bound, Class, Instance)):
            return machine.aside(callee, positional(value))
        return None

    # What a decorator does while the module loads is not part of any call.
    def applied() -> Value:
        return Escape(machine).value(machine.with_reach(REACH, lambda: apply() or NONE))

    arm = machine.arm((), applied)
    if isinstance(value, Function):
        note_registrations(machine, arm, value)
    results = alternatives(arm.value or NONE)
    wrappers = [each for each in results if isinstance(each, Function) and _holds(each, value)]
    if len(wrappers) > 1:
        # A decorator may offer one wrapper for plain functions and one for coroutines.
        wrappers = [each for each in wrappers if _is_async(machine, each) == is_async]
    return wrappers[0] if len(wrappers) == 1 else value


def _is_async(machine: Machine, function: Function) -> bool:
    definition = machine.project.definition(function.name)
    return bool(definition and definition.function and definition.function.is_async)


def _holds(wrapper: Function, wrapped: Value) -> bool:
    name = getattr(wrapped, "name", None)
    return any(
        each == wrapped
        or (isinstance(each, Function) and (each.name == name or _holds(each, wrapped)))
        for _, each in wrapper.captured
    )
