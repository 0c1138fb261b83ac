"""Lowered Lua expressions, with what their syntax shows about their values.

Only `nil` and `false` are false in Lua. Both become None, so that any value can be tested with
`is not None`; the result of a comparison stays a Python bool until it is stored or passed on.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from edislint.base.location import Span
from edislint.syntax import tree

NIL = tree.Constant(None)
ANY_NUMBER = 0  # as a Term's width


class Kind(Enum):
    UNKNOWN = auto()
    BOOLEAN = auto()
    NUMBER = auto()
    TEXT = auto()
    SEQUENCE = auto()
    RECORD = auto()


class Term(NamedTuple):
    expr: tree.Expr
    kind: Kind = Kind.UNKNOWN
    width: int = 1  # of its values; unless that is 1, `expr` is a sequence of them
    condition: tree.Expr | None = None  # a plainer way to test it
    library: str | None = None  # the global that it is, such as "redis.call"
    results: int = 1  # for a function, how many values it returns
    span: Span | None = None  # where it has several values

    def single(self) -> Term:
        """The first value, which is all that most places take."""
        if self.width == 1:
            return self
        assert self.span, "see `several`"
        return Term(tree.Subscript(self.expr, tree.Constant(0), self.span))

    def value(self) -> tree.Expr:
        if self.kind is Kind.BOOLEAN:
            return tree.Conditional(self.expr, tree.Constant(True), NIL)
        return self.single().expr

    def test(self, span: Span) -> tree.Expr:
        if self.kind is Kind.BOOLEAN:
            return self.expr
        if isinstance(self.expr, tree.Constant):
            return tree.Constant(self.expr.value is not None)
        return self.condition or tree.Compare("is not", self.value(), NIL, span)

    def number(self, span: Span) -> tree.Expr:
        """Arithmetic converts a string to a number."""
        if self.kind is Kind.NUMBER:
            return self.expr
        return call("lua.tonumber", [self.value()], span)


def opaque(*operands: tree.Expr, kind: Kind = Kind.UNKNOWN) -> Term:
    return Term(tree.Opaque(operands), kind)


def several(sequence: tree.Expr, width: int, span: Span) -> Term:
    return Term(sequence, width=width, span=span)


def call(callee: str | tree.Expr, arguments: Sequence[tree.Expr], span: Span) -> tree.Call:
    function = tree.Name(callee) if isinstance(callee, str) else callee
    return tree.Call(function, tuple(arguments), (), span)


def values(terms: Sequence[Term]) -> tuple[tree.Expr, ...]:
    """A list of expressions: only the last one may give several values."""
    if terms and terms[-1].width != 1:
        return (*(term.value() for term in terms[:-1]), tree.Starred(terms[-1].expr))
    return tuple(term.value() for term in terms)


def is_nil(expr: tree.Expr) -> bool:
    return isinstance(expr, tree.Constant) and expr.value is None


def whole(expr: tree.Expr) -> int | None:
    return expr.value if isinstance(expr, tree.Constant) and type(expr.value) is int else None


def shifted(expr: tree.Expr, by: int) -> tree.Expr:
    """`expr + by`, folded."""
    if (known := whole(expr)) is not None:
        return tree.Constant(known + by)
    if isinstance(expr, tree.Binary) and expr.operator in "+-" and (step := whole(expr.right)):
        return shifted(expr.left, by + (step if expr.operator == "+" else -step))
    return tree.Binary("+" if by > 0 else "-", expr, tree.Constant(abs(by))) if by else expr


def position(index: Term, span: Span) -> tree.Expr:
    """Lua counts from 1 and never from the end."""
    known = whole(index.expr)
    return tree.Opaque() if known is not None and known < 1 else shifted(index.number(span), -1)
