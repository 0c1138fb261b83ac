"""Entry points, and the Redis program that each one comes to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from edislint.base.location import Span
from edislint.resolve.domain.values import NONE, Class, Function, Instance, Module, Value, Wrapped
from edislint.resolve.language.evaluator import Evaluator
from edislint.resolve.models.clients import unexecuted
from edislint.resolve.objects.classes import unwrapped
from edislint.resolve.objects.instances import typical
from edislint.resolve.objects.names import function_of
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.project import Project
from edislint.resolve.state.trace import Trace
from edislint.typestate.terms.conditions import Condition, Guard
from edislint.typestate.terms.keys import BORN_GLOBAL
from edislint.typestate.terms.program import Branch, Program, Raise


class Entry(NamedTuple):
    """A module's body, a function, or a method for one concrete class."""

    module: Module
    function: Function | None = None
    cls: Class | None = None
    outer: Machine | None = None  # for a nested function, the evaluation that defined it
    decorated: Value | None = None  # for a nested function, what its name is bound to
    guard: Guard = ()  # for a nested function, the settings under which it is defined


class Resolution(NamedTuple):
    entry: Entry
    program: Program
    trace: Trace
    result: Value
    nested: tuple[Entry, ...]
    steps: int

    @property
    def name(self) -> str:
        function, cls = self.entry.function, self.entry.cls
        if function is None:
            return "<module>"
        return f"{cls.node.name}.{function.name}" if cls else function.name

    @property
    def span(self) -> Span:
        node = self.entry.function.node if self.entry.function else None
        return node.span if node else Span(self.entry.module.path or "", 1, 1, 1, 1)


def shared_machine(project: Project, module: Module) -> Machine:
    return Evaluator(project, module, BORN_GLOBAL)


def method_entries(machine: Machine, cls: Class, outer: Machine | None = None) -> Iterator[Entry]:
    """One for each method that an instance has, its own or inherited."""
    seen: set[str] = set()
    for home in cls.ancestors:
        for chunk in home.node.members:
            if chunk.kind == "def" and seen.isdisjoint(chunk.binds):
                yield Entry(home.module, function_of(machine, chunk, home.module, home), cls, outer)
        seen.update(machine.project.binders(home))


def resolve(project: Project, entry: Entry) -> Resolution:
    machine = Evaluator(project, entry.module)
    if entry.outer is not None:
        machine.inherit(entry.outer)
    machine.is_exacting = (entry.function or entry.module) in project.insisted
    machine.assume(entry.guard)
    result: Value = NONE
    if entry.function is None:
        _run_module(machine, entry.module)
    else:
        result = _run_function(machine, entry, entry.function)
    trace = machine.trace
    # Comparing with both spellings, as str and as bytes, is deliberate.
    dead = [
        check
        for check in trace.dead_checks
        if (check.command, _as_text(check.compared_with)) not in trace.live_checks
    ]
    program = (*dead, *unexecuted(machine), *machine.nodes) if trace.calls else tuple(machine.nodes)
    if entry.guard and trace.calls:
        program = (Branch(Condition(entry.guard, ()), program, (Raise(),)),)
    return Resolution(entry, program, trace, result, tuple(_nested(machine, entry)), machine.steps)


def _as_text(word: str | bytes) -> str:
    return word if isinstance(word, str) else word.decode(errors="replace")


def _run_module(machine: Machine, module: Module) -> None:
    """Definitions and imports are left to be looked up if they are used."""
    focus = machine.project.focus
    bound: set[str] = set()
    for position, chunk in enumerate(machine.project.chunks(module)):
        is_wanted = chunk.kind == "other" and (
            focus.is_relevant(chunk.text, module.path or "")
            or focus.mentions_sought(chunk.text)
            or not bound.isdisjoint(focus.words(chunk.text))
        )
        if is_wanted or not bound.isdisjoint(chunk.binds):
            machine.frame.before = position
            machine.execute(chunk.statements)
            bound |= chunk.binds


def _run_function(machine: Machine, entry: Entry, function: Function) -> Value:
    machine.entry = function
    callee = entry.decorated or _decorated(machine, function)
    given: tuple[Value, ...] = ()
    if entry.cls is not None:
        kind = callee.kind if isinstance(callee, Wrapped) else ""
        if kind == "classmethod" or function.name in ("__new__", "__init_subclass__"):
            given = (entry.cls,)
        elif function.name == "__init__":
            given = (Instance(entry.cls, machine.new_cells(), machine.hole(), is_built=False),)
        elif kind != "staticmethod":
            given = (typical(machine, entry.cls),)
    if unwrapped(callee) is not function:
        arm = machine.arm((), lambda: machine.enter(callee, *given))
        if function in machine.trace.inlined:
            return machine.merge([arm], arm.nodes)
        machine.trace.calls.clear()  # its wrapper does not call it, as far as we can see
        machine.steps = 0
    return machine.enter(function, *given)


def _decorated(machine: Machine, function: Function) -> Value:
    if not function.text.lstrip().startswith("@"):
        return function
    inner = machine.spawn(function.module, BORN_GLOBAL)
    inner.frame.home, inner.frame.scope = function.home, function.scope
    return (
        machine.project.once(("decorated", function), lambda: inner.decorate(function)) or function
    )


def _nested(machine: Machine, entry: Entry) -> Iterator[Entry]:
    """What the entry point defined for others to call, such as the routes of an app factory."""
    for defined, value, guard in {each[0]: each for each in machine.trace.nested}.values():
        if isinstance(defined, Class):
            for method in method_entries(machine, defined, machine):
                # An inherited method may be the one that defines such classes, without end.
                if entry.outer is None or (method.function and method.function.home is defined):
                    yield method._replace(guard=guard)
        elif defined not in machine.trace.inlined or defined.scope is None:
            yield Entry(defined.module, defined, None, machine, value, guard)
