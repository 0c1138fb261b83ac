"""Ways to load text in tests."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from textwrap import dedent

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.loader import Loader

PATH = "app.py"


def loader_for(source):
    data = source if isinstance(source, bytes) else dedent(source).encode()
    return Loader(lambda path: data)


def load(source):
    """The module, which must be sound."""
    loader = loader_for(source)
    module = loader.load(PATH)
    if module is not None:
        module.verify()
    assert (loader.problems, loader.faults) == ({}, {})
    return module


def statements(source):
    return [statement for chunk in load(source).chunks for statement in chunk.statements]


def expression(source):
    [assignment] = statements(f"_ = {source}")
    return assignment.value


def problem(source):
    """The line, column and message of the file's problem."""
    loader = loader_for(source)
    if module := loader.load(PATH):
        module.verify()
    assert loader.faults == {}
    span, message = loader.problems[PATH]
    return span.line, span.column, message


def plain(value, spans=True):
    """Nested lists that compare by type too, with every chunk parsed."""
    if isinstance(value, Span) or value is None:
        return tuple(value) if value and spans else None
    if isinstance(value, tuple | list):
        kind = "tuple" if isinstance(value, list) else type(value).__name__
        return [kind, *(plain(item, spans) for item in value)]
    if hasattr(value, "statements"):
        return [value.kind, value.binds, value.text, plain(value.statements, spans)]
    return value if isinstance(value, frozenset) else repr(value)


def same(actual, expected):
    """Equal but for positions."""
    return plain(actual, spans=False) == plain(expected, spans=False)


def walk(value):
    pending = [value]
    while pending:
        node = pending.pop()
        if hasattr(node, "statements"):
            pending.append(node.statements)
        elif isinstance(node, tuple | list) and not isinstance(node, Span | tree.Constant):
            pending.extend(reversed(node))
        yield node


def with_deep_stack(function, *args):
    """Run as the analysis does."""
    limit, size = sys.getrecursionlimit(), threading.stack_size(256 * 2**20)
    sys.setrecursionlimit(20_000)
    try:
        with ThreadPoolExecutor(1) as pool:
            return pool.submit(function, *args).result()
    finally:
        sys.setrecursionlimit(limit)
        threading.stack_size(size)
