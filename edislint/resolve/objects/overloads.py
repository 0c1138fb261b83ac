"""Which function a `singledispatch` function stands for in one call."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.index.codebase import scope_of
from edislint.index.units import path_of
from edislint.resolve.data.predicates import is_instance
from edislint.resolve.domain.values import Arguments, Function, sequence
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import dotted, last_name


def overload_for(machine: Machine, base: Function, arguments: Arguments) -> Function | None:
    """None unless the argument's class decides among the overloads that stand beside it."""
    definition = machine.project.definition(base.name)
    home = definition.home if definition else ""
    position = int(bool(home))
    subject = arguments.get(position)
    if subject is None:
        return None
    with machine.outside(path_of(base.name)):
        fits = {
            each: is_instance(machine, subject, sequence(*map(machine.evaluate, classes)))
            for each, node in _overloads(machine, base, home or path_of(base.name))
            if (classes := list(_registered_for(node, position)))
        }
    fitting = [each for each, test in fits.items() if test is not False]
    if len(fitting) == 1 and fits[fitting[0]] is True:
        return fitting[0]
    return base if fits and not fitting else None


def _overloads(
    machine: Machine, base: Function, owner: str
) -> Iterator[tuple[Function, tree.Function]]:
    for member in scope_of(machine.project, owner).members:
        definition = machine.project.definition(member.name) if member.kind == "decorated" else None
        node = definition and definition.function
        if node and f"{base.title}.register" in map(dotted, node.decorators):
            yield Function(member.name), node


def _registered_for(node: tree.Function, position: int) -> Iterator[tree.Expr]:
    calls = (each for each in node.decorators if isinstance(each, tree.Call))
    given = [arg for call in calls if last_name(call) == "register" for arg in call.args]
    annotations = (each.annotation for each in node.parameters[position : position + 1])
    pending = given or [each for each in annotations if each is not None]
    while pending:
        member = pending.pop()
        if isinstance(member, tree.Binary):
            pending += (member.left, member.right)
        else:
            yield member
