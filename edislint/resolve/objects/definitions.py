"""Function definitions and their decorators."""

from __future__ import annotations

from edislint.resolve.domain.values import (
    Bound,
    Cells,
    Class,
    Function,
    Instance,
    Symbol,
    Value,
    Wrapped,
    alternatives,
    positional,
)
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import definitions_in, dotted, last_name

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
    frame = machine.frame

    def define() -> Function:
        home = frame.home if frame.function is None else None
        scope = home.scope if home else frame.scope
        text = machine.running_text()
        if frame.function is None:  # as under an `if`, which may hold a whole module
            text = definitions_in(text, node) or text
        return Function(node.name, node, text, frame.module, scope, home)

    if frame.scope is not None:
        return define()
    return machine.project.once(("function", frame.module, id(node)), define) or define()


def decorate(machine: Machine, function: Function) -> Value:
    """A decorator that we cannot follow is taken to leave the function as it is."""
    value: Value = function
    for decorator in reversed(function.node.decorators if function.node else ()):
        name = last_name(decorator)
        if name == "classproperty":
            value = Wrapped("classmethod", Wrapped("property", value))
        elif name in _WRAPPERS or name.endswith("_property"):
            value = Wrapped(_WRAPPERS.get(name, "property"), value)
        elif isinstance(decorator, tree.Call) and _binds_task(decorator):
            value = Bound(value, positional(_task_of(machine, decorator)))
        elif dotted(decorator) not in ("wraps", "functools.wraps"):
            value = _applied(machine, decorator, value)
    return value


def _binds_task(decorator: tree.Call) -> bool:
    """Celery's `@task(bind=True)` passes the task itself first."""
    bind = dict(decorator.keywords).get("bind")
    return (
        last_name(decorator).endswith("task") and type(bind) is tree.Constant and bool(bind.value)
    )


def _task_of(machine: Machine, decorator: tree.Call) -> Value:
    base = dict(decorator.keywords).get("base")
    cls, hole = None if base is None else machine.evaluate(base), machine.hole("self")
    return Instance(cls, Cells(), hole, is_view=True) if isinstance(cls, Class) else Symbol(hole)


def _applied(machine: Machine, decorator: tree.Expr, value: Value) -> Value:
    def apply() -> Value | None:
        callee = machine.evaluate(decorator)
        if isinstance(callee, (Function, Bound, Class, Instance)):
            return machine.call(callee, positional(value))
        return None

    # What a decorator does while the module loads is not part of any call.
    arm = machine.arm((), apply)
    results = [] if arm.value is None else alternatives(arm.value)
    wrappers = [each for each in results if isinstance(each, Function) and each is not value]
    if len(wrappers) > 1 and isinstance(value, Function) and value.node:
        # A decorator may offer one wrapper for plain functions and one for coroutines.
        is_async = value.node.is_async
        wrappers = [each for each in wrappers if each.node and each.node.is_async == is_async]
    return wrappers[0] if len(wrappers) == 1 and _holds(wrappers[0], value) else value


def _holds(wrapper: Function, wrapped: Value) -> bool:
    scope = wrapper.scope
    while scope is not None:
        if any(each is wrapped for each in scope.cells.values.values()):
            return True
        scope = scope.parent
    return False
