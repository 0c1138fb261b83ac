"""Literals that are text where bytes are needed, or the reverse."""

from __future__ import annotations

from collections.abc import Iterator

import libcst as cst

from edislint.base.location import Span
from edislint.base.repairs import Edit, Respell
from edislint.syntax.repairs.statement import Rewrite, Statement, contains


def respell(statement: Statement, span: Span, change: Respell) -> Rewrite | None:
    edits = []
    for literal in _compared(statement, span):
        if (spelled := _spelled(literal, change)) is None:
            return None
        if spelled != literal.value:
            edits.append(Edit(statement.span(literal), spelled))
    return Rewrite(tuple(edits))


def _compared(statement: Statement, span: Span) -> Iterator[cst.SimpleString]:
    link = statement.ending_with(span, cst.ComparisonTarget)
    match link and statement.parent(link):
        case cst.Comparison(left, [only]):
            yield from _literals(left)
            yield from _literals(only.comparator)
    for case in statement.all(cst.MatchCase):
        if contains(span, statement.span(case.pattern)):
            yield from _literals(case.pattern)


def _literals(node: cst.CSTNode | None) -> Iterator[cst.SimpleString]:
    """The node, or its alternatives. A named constant may have other users, and stays."""
    match node:
        case cst.SimpleString():
            yield node
        case cst.Tuple(elements=items) | cst.List(elements=items) | cst.Set(elements=items):
            for item in items:
                yield from _literals(item.value)
        case cst.MatchOr(patterns=alternatives):
            for alternative in alternatives:
                yield from _literals(alternative.pattern)
        case cst.MatchAs(pattern=inner) | cst.MatchValue(value=inner):
            yield from _literals(inner)


def _spelled(literal: cst.SimpleString, change: Respell) -> str | None:
    """With its own quotes and escapes. Outside ASCII, the two kinds differ by an encoding."""
    body, quote = literal.raw_value, literal.quote
    meant = change.meaning(body)
    if meant is None:
        return None
    prefix = literal.value[: len(literal.prefix)]
    if ("b" in literal.prefix) != change.as_bytes:
        if not _is_ascii(literal):
            return None
        prefix = prefix.strip("bBuU") + "b" * change.as_bytes
    return f"{prefix}{quote}{meant}{quote}"


def _is_ascii(literal: cst.SimpleString) -> bool:
    body = literal.raw_value
    # Bytes do not know these escapes.
    is_unicode = "r" not in literal.prefix and any(f"\\{mark}" in body for mark in "uUN")
    return not is_unicode and literal.evaluated_value.isascii()
