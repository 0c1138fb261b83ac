"""Lower string literals, f-strings and their implicit concatenations."""

from collections.abc import Callable, Iterator
from itertools import groupby
from typing import TypeAlias

import libcst as cst

from edislint.syntax import literals
from edislint.syntax.cursor import Cursor
from edislint.syntax.tree import Constant, Expr, Field, Interpolation, Opaque

_Lower: TypeAlias = Callable[[cst.BaseExpression], Expr]
_Field: TypeAlias = cst.FormattedStringExpression | cst.TemplatedStringExpression
_TEXTS = (cst.FormattedStringText, cst.TemplatedStringText)
_FIELDS = (cst.FormattedStringExpression, cst.TemplatedStringExpression)


def plain_string(node: cst.SimpleString, cursor: Cursor) -> str | bytes:
    cursor.take(node.value)
    return literals.string(node.value)


def joined_string(node: cst.BaseExpression, cursor: Cursor, lower: _Lower) -> Expr:
    parts: list[str | Field] = []
    data: list[bytes] = []
    is_template = False
    for piece in _adjacent(node):
        if isinstance(piece, cst.SimpleString):
            value = plain_string(piece, cursor)
            if isinstance(value, bytes):
                data.append(value)
            else:
                parts.append(value)
        else:
            assert isinstance(piece, cst.FormattedString | cst.TemplatedString)
            cursor.take(piece.end)
            prefix = cursor.code[cursor.at - len(piece.start) : cursor.at].lower()
            is_template |= "t" in prefix
            parts += _formatted(piece, "r" in prefix, cursor, lower)
    if data:
        return Constant(b"".join(data))
    fields = [part for part in parts if isinstance(part, Field)]
    if is_template:
        return Opaque(tuple(field.value for field in fields))
    if not fields:
        return Constant("".join(part for part in parts if isinstance(part, str)))
    return Interpolation(tuple(_merged(parts)))


def _adjacent(node: cst.BaseExpression) -> Iterator[cst.BaseExpression]:
    while isinstance(node, cst.ConcatenatedString):
        yield node.left
        node = node.right
    yield node


def _merged(parts: list[str | Field]) -> Iterator[str | Field]:
    for is_text, run in groupby(parts, key=lambda part: isinstance(part, str)):
        if not is_text:
            yield from run
        elif text := "".join(map(str, run)):
            yield text


def _formatted(
    node: cst.FormattedString | cst.TemplatedString, raw: bool, cursor: Cursor, lower: _Lower
) -> list[str | Field]:
    """What follows the opening quote."""
    parts: list[str | Field] = []
    for part in node.parts:
        if isinstance(part, _TEXTS):
            parts.append(_text(part.value, raw, cursor))
        else:
            assert isinstance(part, _FIELDS)
            parts += _field(part, raw, cursor, lower)
    cursor.take(node.end)
    return parts


def _text(written: str, raw: bool, cursor: Cursor) -> str:
    cursor.take(written)
    return literals.template_text(written, raw)


def _field(node: _Field, raw: bool, cursor: Cursor, lower: _Lower) -> list[str | Field]:
    cursor.take("{")
    start = cursor.at
    value = lower(node.expression)
    label, conversion = "", node.conversion or ""
    if node.equal is not None:
        cursor.take("=")
        while cursor.code[cursor.at].isspace():
            cursor.at += 1
        label = cursor.code[start : cursor.at]
        if not conversion and node.format_spec is None:
            conversion = "r"
    if node.conversion:
        cursor.take(node.conversion)
    spec: str | None = ""
    if node.format_spec is not None:
        cursor.take(":")
        for part in node.format_spec:
            if isinstance(part, _TEXTS):
                text = _text(part.value, raw, cursor)
                spec = None if spec is None else spec + text
            else:
                assert isinstance(part, _FIELDS)
                _field(part, raw, cursor, lower)
                spec = None
    cursor.take("}")
    return [label, Field(value, conversion, spec)]
