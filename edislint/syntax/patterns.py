"""Reduce a `case` pattern to what it tests and binds."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import libcst as cst

from edislint.syntax import tree
from edislint.syntax.expressions import Expressions


class _Test(NamedTuple):
    kind: Literal["anything", "values", "instance", "other"]
    operands: tuple[tree.Expr, ...] = ()
    alias: str | None = None
    fields: tuple[tuple[str, str | int], ...] = ()


def lower_pattern(node: cst.MatchPattern, lowering: Expressions) -> tree.Pattern:
    cursor, bound = lowering.cursor, lowering.scope.bound
    start, mark = cursor.token_after(cursor.at), len(bound)
    test = _pattern(node, lowering)
    captures = tuple(dict.fromkeys(name for name in bound[mark:] if name != test.alias))
    return tree.Pattern(
        test.kind, test.operands, test.alias, captures, test.fields, cursor.span(start)
    )


def _pattern(node: cst.MatchPattern | cst.MatchStar, lowering: Expressions) -> _Test:
    # A value's parentheses belong to its expression.
    owns_none = isinstance(node, cst.MatchValue | cst.MatchSingleton | cst.MatchStar)
    parentheses = range(0 if owns_none else len(node.lpar))  # type: ignore[union-attr]
    for _ in parentheses:
        lowering.take("(")
    test = PATTERNS[type(node)](node, lowering)
    for _ in parentheses:
        lowering.take(")")
    return test


def _capture(node: cst.Name | None, lowering: Expressions) -> str | None:
    if node is None:
        lowering.take("_")
        return None
    name = lowering.identifier(node)
    lowering.scope.bound.append(name)
    return name


def _value(node: cst.MatchValue | cst.MatchSingleton, lowering: Expressions) -> _Test:
    return _Test("values", (lowering.expression(node.value),))


def _as(node: cst.MatchAs, lowering: Expressions) -> _Test:
    test = _Test("anything")
    if node.pattern is not None:
        test = _pattern(node.pattern, lowering)
        lowering.take("as")
    return test._replace(alias=_capture(node.name, lowering))


def _star(node: cst.MatchStar, lowering: Expressions) -> _Test:
    _capture(node.name, lowering)
    return _Test("other")


def _or(node: cst.MatchOr, lowering: Expressions) -> _Test:
    tests = [_pattern(element.pattern, lowering) for element in node.patterns]
    kinds = {test.kind for test in tests}
    if "anything" in kinds:
        return _Test("anything")
    if len(kinds) > 1:
        return _Test("other")
    return _Test(tests[0].kind, tuple(operand for test in tests for operand in test.operands))


def _sequence(node: cst.MatchList | cst.MatchTuple, lowering: Expressions) -> _Test:
    bracketed = isinstance(node, cst.MatchList) and node.lbracket is not None
    lowering.take("[" if bracketed else "")
    for element in node.patterns:
        _pattern(element if isinstance(element, cst.MatchStar) else element.value, lowering)
    lowering.take("]" if bracketed else "")
    return _Test("other")


def _mapping(node: cst.MatchMapping, lowering: Expressions) -> _Test:
    lowering.take("{")
    for element in node.elements:
        lowering.expression(element.key)
        _pattern(element.pattern, lowering)
    if node.rest is not None:
        _capture(node.rest, lowering)
    lowering.take("}")
    return _Test("other")


def _class(node: cst.MatchClass, lowering: Expressions) -> _Test:
    cls = lowering.expression(node.cls)
    lowering.take("(")
    parts: dict[str | int, _Test] = {
        position: _pattern(element.value, lowering)
        for position, element in enumerate(node.patterns)
    }
    for keyword in node.kwds:
        name = lowering.identifier(keyword.key)
        parts[name] = _pattern(keyword.pattern, lowering)
    lowering.take(")")
    # A part that can fail makes the pattern more than a test of the class.
    if all(part.kind == "anything" for part in parts.values()):
        fields = tuple((part.alias, field) for field, part in parts.items() if part.alias)
        return _Test("instance", (cls,), None, fields)
    return _Test("other")


PATTERNS: dict[type[cst.CSTNode], Callable[[Any, Expressions], _Test]] = {
    cst.MatchAs: _as,
    cst.MatchClass: _class,
    cst.MatchList: _sequence,
    cst.MatchMapping: _mapping,
    cst.MatchOr: _or,
    cst.MatchSingleton: _value,
    cst.MatchStar: _star,
    cst.MatchTuple: _sequence,
    cst.MatchValue: _value,
}
