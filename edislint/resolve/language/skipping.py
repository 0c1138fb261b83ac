"""Running a function by its plan: the statements in the slice, and any that prove to matter."""

from __future__ import annotations

from edislint.index.codebase import changers, mentions
from edislint.resolve.domain.summary import SHALLOW
from edislint.resolve.domain.values import Bound, Class, Function, Instance, Symbol, is_data
from edislint.resolve.language.statements import STATEMENTS, leave_with
from edislint.resolve.objects.attributes import set_attribute
from edislint.resolve.objects.names import bind, variable
from edislint.resolve.objects.parameters import anyones_arguments
from edislint.resolve.slicing.plan import TESTED, Plan
from edislint.resolve.slicing.steps import Step, lone_call
from edislint.resolve.state.machine import Machine
from edislint.resolve.summaries.calls import Manner, call_function
from edislint.syntax import tree
from edislint.syntax.spelling import last_name

_ENDS_A_PATH = "raise abort exit _exit"


def run_planned(machine: Machine, plan: Plan, statement: tree.Statement) -> None:
    step = plan.steps[id(statement)]
    reach = plan.reach.get(id(statement))
    is_woken = reach is None and machine.is_alert and not machine.watched.isdisjoint(step.all_reads)
    if reach is None and not is_woken:
        _pass_over(machine, plan, step)
        return
    outer, sent = (machine.reach, machine.statement), machine.keys_sent
    machine.reach, machine.statement = min(reach or TESTED, machine.most_reach), id(statement)
    machine.unwanted = None if plan.uses_result(step) else _outermost(statement)
    STATEMENTS[type(statement)](machine, statement)
    machine.reach, machine.statement = outer
    is_simple = step.all_reads is step.reads
    if not reach and machine.keys_sent > sent and (is_simple or machine.watched & step.reads):
        machine.awakened.setdefault(id(statement), SHALLOW)


def _outermost(statement: tree.Statement) -> tree.Expr | None:
    value = (
        statement.value
        if isinstance(statement, (tree.Assign, tree.Evaluate, tree.Return))
        else None
    )
    return value.value if isinstance(value, tree.Await) else value


def _pass_over(machine: Machine, plan: Plan, step: Step) -> None:
    node = step.node
    for name in sorted(step.all_writes) if step.all_writes else ():
        owner, _, attribute = name.partition(".")
        if attribute:
            _unsettle(machine, owner, attribute)
        elif name in machine.slots or name in plan.needed:
            bind(machine, name, machine.unknown(name))
    if machine.receiver is not None and "self" in step.changes and machine.effects:
        _unsettle_by(machine, machine.receiver, last_name(lone_call(node)))
    if type(node) is tree.Return:
        leave_with(machine, machine.unknown())
    elif call := step.is_exit and lone_call(node):
        _probe_exit(machine, call)
    elif step.is_exit and type(node) is not tree.Assert:
        STATEMENTS[type(node)](machine, node)


def _unsettle_by(machine: Machine, cls: Class, method: str) -> None:
    for ancestor in cls.ancestors:
        for change, members in changers(machine.project, ancestor).items():
            if change[0] == "." and f"{ancestor}.{method}" in members:
                _unsettle(machine, "self", change[1:])


def _unsettle(machine: Machine, owner: str, attribute: str) -> None:
    """The attribute changes, to what we have not followed."""
    instance = variable(machine, owner) if machine.effects or machine.plan else None
    if isinstance(instance, Instance) and instance.state != "new":
        old = machine.slots.get((instance.hole.identity, attribute))
        if old is None or is_data(old):
            set_attribute(machine, instance, attribute, machine.unknown(attribute))


def _probe_exit(machine: Machine, call: tree.Call) -> None:
    """Of a call that ends a block, only whether it returns matters."""
    outer, machine.reach = machine.reach, TESTED
    callee = machine.evaluate(call.callee)
    machine.reach, machine.span = outer, call.span
    arguments = anyones_arguments(machine)
    if isinstance(callee, Bound):
        arguments = arguments.after(*callee.arguments.values())
        callee = callee.function
    if isinstance(callee, Symbol) and callee.path:
        machine.aside(callee, arguments._replace(positional=(), more_keywords=False))
    elif isinstance(callee, Function) and mentions(machine.project, callee.name, _ENDS_A_PATH):
        call_function(machine, callee, arguments, Manner(is_probe=True))
