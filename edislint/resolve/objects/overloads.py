"""Which function a `singledispatch` function stands for in one call."""

from __future__ import annotations

import re
from collections.abc import Iterator

from edislint.resolve.data.predicates import is_instance
from edislint.resolve.domain.values import Arguments, Function, sequence
from edislint.resolve.objects.names import function_of
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import last_name
from edislint.typestate.terms.keys import BORN_GLOBAL


def overload_for(machine: Machine, base: Function, arguments: Arguments) -> Function | None:
    """None unless the argument's class decides among the overloads that stand beside it."""
    position = int(base.home is not None)
    subject = arguments.get(position)
    if subject is None:
        return None
    outside = machine.spawn(base.module, BORN_GLOBAL)
    fits = {
        each: is_instance(machine, subject, sequence(*map(outside.evaluate, classes)))
        for each in _overloads(machine, base)
        if (classes := list(_registered_for(each, position)))
    }
    fitting = [each for each, test in fits.items() if test is not False]
    if len(fitting) == 1 and fits[fitting[0]] is True:
        return fitting[0]
    return base if fits and not fitting else None


def _overloads(machine: Machine, base: Function) -> Iterator[Function]:
    registration = re.compile(rf"@{base.name}\.register\b")
    for chunk in machine.project.body(base.home or base.module):
        if chunk.kind == "def" and registration.search(chunk.text):
            yield function_of(machine, chunk, base.module, base.home)


def _registered_for(overload: Function, position: int) -> Iterator[tree.Expr]:
    node = overload.node
    if node is None:
        return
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
