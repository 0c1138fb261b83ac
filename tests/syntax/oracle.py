"""Hold a lowered module against Python's own parser."""

import ast
import warnings
from collections import Counter

from edislint.syntax import tree
from edislint.syntax.decode import decode
from tests.syntax.support import walk

FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def python_tree(data):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(data)


def differences(module, data):
    """The facts that only one of the two parsers gives."""
    text = decode(data)
    root = python_tree(text)
    ours, theirs = Counter(lowered_facts(module.chunks)), Counter(python_facts(root, text))
    return {
        "extra": list(ours - theirs),
        "missing": list(theirs - ours),
        "chunks": list(chunk_differences(module.chunks, root.body)),
    }


AGREEMENT = {"extra": [], "missing": [], "chunks": []}


def lowered_facts(chunks):
    nodes = list(walk(chunks))
    skipped = set()
    for node in nodes:
        # Quoted annotations are parsed, and Python 3.11 misplaces what is in an f-string.
        if isinstance(node, tree.Parameter | tree.Assign):
            skipped.update(map(id, walk(node.annotation)))
        elif isinstance(node, tree.Function):
            skipped.update(map(id, walk(node.returns)))
        elif isinstance(node, tree.Interpolation):
            skipped.update(id(inner) for inner in walk(node.parts))
    for node in nodes:
        if id(node) in skipped:
            continue
        if isinstance(node, tree.Call):
            span = node.span
            yield "call", span.line - span.lines_before, *span[1:5], len(node.args)
        elif isinstance(node, tree.Subscript):
            yield "subscript", *node.span[1:5]
        elif isinstance(node, tree.Function) and node.name != "<lambda>":
            yield "def", node.name, node.last_line, node.local_names, node.is_generator
        elif isinstance(node, tree.Class):
            yield "class", node.name, node.span.line
        elif isinstance(node, tree.Assign) and is_string(node.value):
            yield "string", node.value.value


def is_string(node):
    return isinstance(node, tree.Constant) and isinstance(node.value, str | bytes)


def python_facts(root, text):
    lines = text.split("\n")

    def column(line, offset):
        return len(lines[line - 1].encode()[:offset].decode()) + 1

    def start(node):
        return node.lineno, column(node.lineno, node.col_offset)

    def end(node):
        return node.end_lineno, column(node.end_lineno, node.end_col_offset)

    for node in lowered_nodes(root):
        if isinstance(node, ast.Call):
            first, func = start(node), node.func
            if isinstance(func, ast.Attribute) and not (
                is_dotted(func) and func.end_lineno == node.lineno
            ):
                first = func.end_lineno, end(func)[1] - len(func.attr)
            yield "call", node.lineno, *first, *end(node), len(node.args)
        elif isinstance(node, ast.Subscript):
            yield "subscript", *start(node), *end(node)
        elif isinstance(node, FUNCTIONS):
            own = list(in_scope(node.body))
            outer = {n for d in own if isinstance(d, ast.Global | ast.Nonlocal) for n in d.names}
            names = {a.arg for a in ast.iter_child_nodes(node.args) if isinstance(a, ast.arg)}
            names = frozenset((names | bound_by(node.body)) - outer)
            yields = any(isinstance(inner, ast.Yield | ast.YieldFrom) for inner in own)
            yield "def", node.name, node.end_lineno, names, yields
        elif isinstance(node, ast.ClassDef):
            yield "class", node.name, node.lineno
        elif isinstance(node, ast.Assign | ast.AnnAssign) and literal(node.value) is not None:
            yield "string", literal(node.value)


def literal(node):
    if isinstance(node, ast.JoinedStr) and all(isinstance(v, ast.Constant) for v in node.values):
        return "".join(part.value for part in node.values)
    if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
        return node.value
    return None


def lowered_nodes(root):
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        if type(node).__name__ in ("JoinedStr", "TypeAlias"):
            continue
        for field, value in ast.iter_fields(node):
            if field not in ("annotation", "returns", "msg", "cause", "type_params"):
                children = value if isinstance(value, list) else [value]
                pending.extend(child for child in children if isinstance(child, ast.AST))


def is_dotted(node):
    while isinstance(node, ast.Attribute):
        node = node.value
    return isinstance(node, ast.Name)


def in_scope(body):
    pending = list(body)
    while pending:
        node = pending.pop()
        yield node
        inner = getattr(node, "body", ())
        if isinstance(node, ast.comprehension):
            inner = [node.target]
        elif isinstance(node, ast.Lambda):
            inner = [inner]
        elif type(node).__name__ == "TypeAlias":
            inner = [node.name]
        elif not isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            inner = []
        inner = [*inner, *getattr(node, "type_params", ())]
        pending.extend(child for child in ast.iter_child_nodes(node) if child not in inner)


def bound_by(body):
    names = set()
    for node in in_scope(body):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.MatchMapping):
            names.add(node.rest)
        elif isinstance(getattr(node, "name", None), str):
            names.add(node.name)
    return names - {None}


def chunk_differences(chunks, body):
    """Chunks must bind what the block does, and each definition must be a chunk."""
    ours, theirs = set().union(*(chunk.binds for chunk in chunks)), bound_by(body)
    if theirs - ours:
        yield "not bound", theirs - ours
    definitions = [node for node in body if isinstance(node, (*FUNCTIONS, ast.ClassDef))]
    named = [chunk for chunk in chunks if chunk.kind in ("def", "class")]
    if [chunk.binds for chunk in named] != [{node.name} for node in definitions]:
        yield "definitions", [node.name for node in definitions]
        return
    for chunk, node in zip(named, definitions, strict=True):
        if isinstance(node, ast.ClassDef):
            [lowered] = chunk.statements
            yield from chunk_differences(lowered.members, node.body)
