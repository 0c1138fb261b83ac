"""Questions about how code is written."""

from __future__ import annotations

import re
from collections.abc import Iterator

from edislint.base.location import Span
from edislint.syntax import tree

ASSIGNED_ATTRIBUTE = re.compile(r"\b(?:self|cls)\.(\w+)(?:\s*:[^=\n]+)? *=(?!=)")
_ASSIGNMENT = re.compile(r"(?:\s*:[^=\n]+|(?:, *[\w.]+)*)? *[-+*|]?=(?!=)(.*)")
_MUTATION = re.compile(
    r"\.(?:add|append|clear|extend|insert|pop|remove|setdefault|update)\(|\[[^=\n]*\] *[-+]?=(?!=)"
)
_EDGE = re.compile(r"\b")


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


def occurrences(text: str, name: str) -> list[int]:
    """Where the name ends, wherever it stands as a whole word. A pattern for each is slower."""
    ends = []
    start = text.find(name) if name else -1
    while start >= 0:
        end = start + len(name)
        if _EDGE.match(text, start) and _EDGE.match(text, end):
            ends.append(end)
        start = text.find(name, end)
    return ends


def definitions_in(text: str, function: tree.Function) -> str:
    """The lines of the function, from each `def` of its name in the text around it."""
    length, lines = function.last_line - function.span.line + 1, []
    for end in occurrences(text, f"def {function.name}"):
        lines += text[text.rfind("\n", 0, end) + 1 :].split("\n", length)[:length]
    return "\n".join(lines)


def assigned_values(text: str, attribute: str) -> list[str]:
    """The first line of each value that the code gives the attribute of `self` or `cls`."""
    owners = (f"f.{attribute}", f"s.{attribute}")
    ends = (end for end in occurrences(text, attribute) if text.endswith(owners, 0, end))
    return [found[1].strip() for end in ends if (found := _ASSIGNMENT.match(text, end))]


def mutates(text: str, name: str) -> bool:
    """Whether the code changes a collection of that name in place."""
    return name in text and any(_MUTATION.match(text, end) for end in occurrences(text, name))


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
