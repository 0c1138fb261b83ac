"""Commands that are queued on a pipeline which nothing can execute afterwards."""

from __future__ import annotations

from edislint.base.location import Span
from edislint.resolve.handling.noting import note
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import last_name, walk
from edislint.typestate.terms.handling import Act, Need, Source

_EMPTYING = frozenset({"discard", "execute", "reset"})
_LOOPS = (tree.For, tree.While)


def note_queuing(machine: Machine, source: Source) -> None:
    """The running call queues a command, on a pipeline that this function has made."""
    call, function = machine.node, machine.function
    if call is None or function is None:
        return
    root = _root(call)
    if type(root) is tree.Name and root.name in function.local_names:
        key = "abandoned", root.name
        if key not in machine.memo:
            machine.memo[key] = _abandoned(function, root.name)
        abandoned = machine.memo[key]
        if isinstance(abandoned, dict) and call.span in abandoned:
            first = machine.place(abandoned[call.span])
            note(machine, Need.IMMEDIATE, Act.DROP, source, root.name, span=first)


def _root(expression: tree.Expr) -> tree.Expr:
    """What a chain of method calls starts from."""
    chain = _chain(expression)
    callee = chain[-1].callee if chain else None
    return callee.owner if isinstance(callee, tree.Attribute) else expression


def _chain(expression: tree.Expr) -> list[tree.Call]:
    """Its method calls, the last one first."""
    calls = []
    expression = expression.value if type(expression) is tree.Await else expression
    while type(expression) is tree.Call and type(expression.callee) is tree.Attribute:
        calls.append(expression)
        expression = expression.callee.owner
    return calls


def _abandoned(function: tree.Function, name: str) -> dict[Span, Span]:
    """The calls on the variable that no `execute` can follow, each with the first of them."""
    nodes = walk(function.body)
    if not _stays_here(nodes, name) or any(each.name == name for each in function.parameters):
        return {}

    def calls_in(found: list[tuple[object, ...]]) -> list[tree.Call]:
        return [each for each in found if type(each) is tree.Call and _is(_root(each), name)]

    def emptying(found: list[tree.Call]) -> list[tree.Call]:
        return [each for each in found if last_name(each) in _EMPTYING]

    calls = calls_in(nodes)
    last = max((_end(each.span) for each in emptying(calls)), default=(0, 0))
    spans = {each.span for each in calls if _end(each.span) > last}
    for loop in (each for each in nodes if isinstance(each, _LOOPS)) if spans else ():
        inside = calls_in(walk(loop))
        spans -= {each.span for each in inside} if emptying(inside) else set()
    controls = {each.span for each in calls if last_name(each) in ("multi", "watch", "unwatch")}
    return dict.fromkeys(spans, min(spans - controls)) if spans - controls else {}


def _stays_here(nodes: list[tuple[object, ...]], name: str) -> bool:
    """Whether the variable only ever holds a new pipeline, and hands it to nothing."""
    harmless: set[int] = set()
    for node in nodes:
        if type(node) is tree.Function and any(_is(each, name) for each in walk(node.body)):
            return False
        if type(node) is tree.Assign and len(node.targets) == 1 and _makes_one(node.value):
            harmless.add(id(node.targets[0]))
        elif type(node) is tree.With and _makes_one(node.manager):
            harmless.add(id(node.target))
        elif type(node) is tree.Evaluate and _chain(node.value):
            harmless.add(id(_root(node.value)))
        elif type(node) is tree.Call and last_name(node) in _EMPTYING:
            harmless.add(id(_root(node)))
    return all(id(each) in harmless for each in nodes if _is(each, name))


def _makes_one(expression: tree.Expr | None) -> bool:
    return (
        expression is not None and last_name(expression) == "pipeline" and bool(_chain(expression))
    )


def _is(node: object, name: str) -> bool:
    return type(node) is tree.Name and node.name == name


def _end(span: Span) -> tuple[int, int]:
    return span.end_line, span.end_column
