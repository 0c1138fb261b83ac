"""Lowers Lua expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.lua.library import call_global, global_value
from edislint.syntax.lua.scopes import Scopes
from edislint.syntax.lua.source import Script, child, children
from edislint.syntax.lua.terms import (
    ANY_NUMBER,
    NIL,
    Kind,
    Term,
    call,
    is_nil,
    opaque,
    position,
    several,
    values,
    whole,
)

if TYPE_CHECKING:
    from tree_sitter import Node

_NEVER_NIL = (tree.Interpolation, tree.Display, tree.DictDisplay, tree.Binary, tree.Function)


class Expressions:
    def __init__(
        self, script: Script, scopes: Scopes, lower_function: Callable[[Node], tree.Function]
    ) -> None:
        self._script = script
        self._scopes = scopes
        self._lower_function = lower_function
        self._protected = False  # inside the arguments of `pcall`

    def term(self, node: Node) -> Term:
        script = self._script
        match node.type:
            case "nil" | "false":
                return Term(NIL)
            case "true":
                return Term(tree.Constant(True))
            case "number":
                return Term(tree.Constant(script.number(node)), Kind.NUMBER)
            case "string":
                return Term(tree.Constant(script.string(node)), Kind.TEXT)
            case "identifier":
                name = script.text(node)
                return self._scopes.read(name) or global_value(name, self._protected)
            case "vararg_expression":
                given = self._scopes.read("...") or opaque()
                return several(given.expr, ANY_NUMBER, script.span(node))
            case "parenthesized_expression":
                return self.single(children(node)[0])
            case "function_definition":
                return Term(self._lower_function(node))
            case "table_constructor":
                return self._table(node)
            case "dot_index_expression" | "bracket_index_expression":
                return self._lookup(node)
            case "function_call":
                return self._call(node)
            case "unary_expression":
                return self._unary(node)
        return self._binary(node)

    def single(self, node: Node) -> Term:
        return self.term(node).single()

    def test(self, node: Node) -> tree.Expr:
        return self.single(node).test(self._script.span(node))

    def arguments(self, call_node: Node) -> list[Term]:
        return [self.term(each) for each in children(child(call_node, "arguments"))]

    def global_called(self, node: Node) -> str | None:
        """The global that the node calls by name, if it is such a call."""
        if node.type == "function_call" and child(node, "name").type == "identifier":
            return self.term(child(node, "name")).library
        return None

    def element(self, node: Node) -> tree.Subscript:
        """`t.name`, `t:name` or `t[index]`, as a place to assign to."""
        table, index = self.single(child(node, "table")), self._index(node)
        span = self._script.span(node)
        subject = _subject(table, index, span) or tree.Opaque((index.expr,))
        return tree.Subscript(table.value(), subject, span)

    def _index(self, node: Node) -> Term:
        if node.type == "bracket_index_expression":
            return self.single(child(node, "field"))
        name = child(node, "field" if node.type == "dot_index_expression" else "method")
        return Term(tree.Constant(self._script.text(name)), Kind.TEXT)

    def _lookup(self, node: Node) -> Term:
        table, index = self.single(child(node, "table")), self._index(node)
        span = self._script.span(node)
        field = index.expr.value if isinstance(index.expr, tree.Constant) else None
        if table.library and isinstance(field, str):
            return global_value(f"{table.library}.{field}", self._protected)
        if field == "ok" and table.kind is not Kind.RECORD:
            return Term(table.value())  # a status reply is its text
        if subject := _subject(table, index, span):
            return Term(tree.Subscript(table.value(), subject, span))
        return opaque(table.expr, index.expr)

    def _table(self, node: Node) -> Term:
        items, entries = [], []
        for field in children(node):
            name = field.child_by_field_name("name")
            if name is None:
                items.append(self.term(child(field, "value")))
                continue
            if field.children[0].type == "[":
                key = self.single(name)
            else:
                key = Term(tree.Constant(self._script.text(name)), Kind.TEXT)
            entries.append((key, self.term(child(field, "value")).value()))
        if not entries:
            return Term(
                tree.Display("list", values(items)), Kind.SEQUENCE if items else Kind.UNKNOWN
            )
        if items or any(key.kind is Kind.NUMBER for key, _ in entries):
            parts = (part for key, value in entries for part in (key.expr, value))
            return opaque(*(item.expr for item in items), *parts)
        pairs = tuple((key.value(), value) for key, value in entries)
        return Term(tree.DictDisplay(pairs), Kind.RECORD)

    def _call(self, node: Node) -> Term:
        name, span = child(node, "name"), self._script.span(node)
        if name.type == "method_index_expression":
            return self._method_call(name, node, span)
        callee = self.single(name)
        protected = self._protected
        self._protected = protected or callee.library in ("pcall", "xpcall")
        arguments = self.arguments(node)
        self._protected = protected
        if callee.library:
            return call_global(callee.library, arguments, span, protected)
        result = call(callee.value(), values(arguments), span)
        return several(result, callee.results, span) if callee.results > 1 else Term(result)

    def _method_call(self, name: Node, node: Node, span: Span) -> Term:
        owner, method = self.single(child(name, "table")), self._script.text(child(name, "method"))
        arguments = [owner, *self.arguments(node)]
        if owner.kind is Kind.RECORD and isinstance(owner.expr, tree.Name):
            function = tree.Subscript(owner.expr, tree.Constant(method), span)
            return Term(call(function, values(arguments), span))
        return call_global(f"string.{method}", arguments, span, self._protected)

    def _unary(self, node: Node) -> Term:
        operand, span = self.single(child(node, "operand")), self._script.span(node)
        match node.children[0].type:
            case "not":
                return Term(_negated(operand.test(span)), Kind.BOOLEAN)
            case "#":
                return Term(call("len", [operand.value()], span), Kind.NUMBER)
        if isinstance(operand.expr, tree.Constant) and isinstance(operand.expr.value, int | float):
            return Term(tree.Constant(-operand.expr.value), Kind.NUMBER)
        return Term(tree.Unary("-", operand.number(span)), Kind.NUMBER)

    def _binary(self, node: Node) -> Term:
        operator, span = child(node, "operator").type, self._script.span(node)
        left, right = self.single(child(node, "left")), self.single(child(node, "right"))
        match operator:
            case "..":
                return Term(tree.Interpolation(_joined([*_parts(left), *_parts(right)])), Kind.TEXT)
            case "and":
                return _conjunction(left, right, span)
            case "or":
                return self._disjunction(left, right, span)
            case "==":
                return Term(_equality(left, right, span), Kind.BOOLEAN)
            case "~=":
                return Term(_negated(_equality(left, right, span)), Kind.BOOLEAN)
            case "<" | "<=" | ">" | ">=":
                return Term(tree.Compare(operator, left.value(), right.value(), span), Kind.BOOLEAN)
        operands = left.number(span), right.number(span)
        fractional = any(
            isinstance(each, tree.Constant) and whole(each) is None for each in operands
        )
        if operator in ("/", "^") or fractional:
            # Python's result would be a float, where Lua's may well be sent as an integer.
            return opaque(*operands, kind=Kind.NUMBER)
        return Term(tree.Binary(operator, *operands), Kind.NUMBER)

    def _disjunction(self, left: Term, right: Term, span: Span) -> Term:
        if left.library and right.library:  # as in `unpack or table.unpack`
            return left
        condition = tree.Logical("or", (left.test(span), right.test(span)))
        if left.kind is right.kind is Kind.BOOLEAN:
            return Term(condition, Kind.BOOLEAN)
        first = left.value()
        if isinstance(first, tree.Conditional) and is_nil(first.otherwise):  # `a and b or c`
            if _never_nil(first.then):
                return Term(first._replace(otherwise=right.value()), condition=condition)
            if _is_repeatable(first.then):
                test = tree.Logical("and", (first.test, Term(first.then).test(span)))
                return Term(tree.Conditional(test, first.then, right.value()), condition=condition)
        tested = first
        if not _is_repeatable(first):
            name = self._scopes.temporary("value")
            tested, first = tree.Walrus(name, first), tree.Name(name)
        chosen = tree.Conditional(tree.Compare("is not", tested, NIL, span), first, right.value())
        return Term(
            chosen, left.kind if left.kind is right.kind else Kind.UNKNOWN, condition=condition
        )


def _subject(table: Term, index: Term, span: Span) -> tree.Expr | None:
    """None if nothing shows whether the index counts from 1 or is a name."""
    if index.kind is Kind.TEXT or table.kind is Kind.RECORD:
        return index.value()
    if index.kind is Kind.NUMBER or table.kind is Kind.SEQUENCE:
        return position(index, span)
    return None


def _parts(term: Term) -> Iterator[str | tree.Field]:
    expr = term.value()
    if isinstance(expr, tree.Interpolation):
        yield from expr.parts
    elif isinstance(expr, tree.Constant) and type(expr.value) in (str, int):
        yield str(expr.value)
    else:
        yield tree.Field(expr, "", "")


def _joined(parts: list[str | tree.Field]) -> tuple[str | tree.Field, ...]:
    joined: list[str | tree.Field] = []
    for part in parts:
        if isinstance(part, str) and joined and isinstance(joined[-1], str):
            joined[-1] += part
        elif part:
            joined.append(part)
    return tuple(joined)


def _conjunction(left: Term, right: Term, span: Span) -> Term:
    condition = tree.Logical("and", (left.test(span), right.test(span)))
    if right.kind is Kind.BOOLEAN:
        return Term(condition, Kind.BOOLEAN)
    return Term(tree.Conditional(left.test(span), right.value(), NIL), condition=condition)


def _equality(left: Term, right: Term, span: Span) -> tree.Expr:
    if is_nil(left.expr) or is_nil(right.expr):
        return _negated((right if is_nil(left.expr) else left).test(span))
    return tree.Compare("==", left.value(), right.value(), span)


def _negated(test: tree.Expr) -> tree.Expr:
    opposites = {"==": "!=", "!=": "==", "is": "is not", "is not": "is"}
    if isinstance(test, tree.Compare) and test.operator in opposites:
        return test._replace(operator=opposites[test.operator])
    return tree.Unary("not", test)


def _never_nil(expr: tree.Expr) -> bool:
    return isinstance(expr, _NEVER_NIL) or (isinstance(expr, tree.Constant) and not is_nil(expr))


def _is_repeatable(expr: tree.Expr) -> bool:
    if isinstance(expr, tree.Subscript):
        return _is_repeatable(expr.owner) and _is_repeatable(expr.subject)
    return isinstance(expr, tree.Name | tree.Constant)
