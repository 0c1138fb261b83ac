"""Questions about how code is written."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.base.location import Span
from edislint.syntax import tree


def dotted(expression: tree.Expr | None) -> str:
    """`a.b.c`; a call or subscript counts as what it is applied to, and anything else as ""."""
    match expression:
        case tree.Name(name):
            return name
        case tree.Attribute(owner, name):
            return f"{dotted(owner)}.{name}"
        case tree.Call():
            return dotted(expression.callee)
        case tree.Subscript():
            return dotted(expression.owner)
        case tree.Await(value):
            return dotted(value)
    return ""


def last_name(expression: tree.Expr | None) -> str:
    """The end of what `dotted` gives."""
    while True:
        if type(expression) is tree.Name or type(expression) is tree.Attribute:
            return expression.name
        if type(expression) is tree.Call:
            expression = expression.callee
        elif type(expression) is tree.Subscript:
            expression = expression.owner
        elif type(expression) is tree.Await:
            expression = expression.value
        else:
            return ""


def quoted_names(annotation: str) -> list[tree.Expr]:
    """The members of a quoted union of dotted names, such as "redis.Redis | None"."""
    members: list[tree.Expr] = []
    for spelled in annotation.split("|"):
        first, *rest = spelled.partition("[")[0].strip().split(".")
        member: tree.Expr = tree.Constant(None) if first == "None" else tree.Name(first)
        for name in rest:
            member = tree.Attribute(member, name)
        members.append(member)
    return members


def target_names(target: tree.Expr) -> Iterator[str]:
    if isinstance(target, tree.Name):
        yield target.name
    elif isinstance(target, tree.Starred):
        yield from target_names(target.value)
    elif isinstance(target, tree.Display):
        for item in target.items:
            yield from target_names(item)


def walk(node: tuple[object, ...]) -> list[tuple[object, ...]]:
    """Every node in a tree, but for spans and the members of classes."""
    nodes = [node]
    for current in nodes:
        for child in current:
            if isinstance(child, tuple) and type(child) is not Span:
                nodes.append(child)
    return nodes


def is_stub(function: tree.Function) -> bool:
    """Whether the body only holds the place of an implementation."""
    match function.body:
        case (tree.Raise(error),):
            return last_name(error).startswith("NotImplemented")
        case (tree.Evaluate(tree.Opaque()),):
            return True
    return not function.body and any(last_name(d) == "abstractmethod" for d in function.decorators)


def spelled_type(annotation: tree.Expr) -> str:
    match annotation:
        case tree.Binary(_, left, right):
            return f"{spelled_type(left)} | {spelled_type(right)}"
        case tree.Subscript(owner, subject):
            return f"{spelled_type(owner)}[{spelled_type(subject)}]"
        case tree.Display(_, items):
            return ", ".join(map(spelled_type, items))
        case tree.Constant(value):
            return repr(value)
    return dotted(annotation) or "..."
