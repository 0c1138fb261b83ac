"""Calls of the functions that the server gives a script."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.lua.terms import (
    ANY_NUMBER,
    NIL,
    Kind,
    Term,
    call,
    opaque,
    position,
    several,
    values,
)

# The evaluator's name for each function, and what its result is if it is indexed or added to.
_NAMED: Mapping[str, tuple[str, Kind]] = {
    "redis.call": ("lua.call", Kind.SEQUENCE),
    "server.call": ("lua.call", Kind.SEQUENCE),
    "redis.pcall": ("lua.pcall", Kind.SEQUENCE),
    "server.pcall": ("lua.pcall", Kind.SEQUENCE),
    "tonumber": ("lua.tonumber", Kind.NUMBER),
    "tostring": ("str", Kind.TEXT),
    "table.getn": ("len", Kind.NUMBER),
    "cjson.encode": ("lua.json_encode", Kind.TEXT),
    "cjson.decode": ("lua.json_decode", Kind.UNKNOWN),
    "cmsgpack.pack": ("lua.msgpack_encode", Kind.TEXT),
    "cmsgpack.unpack": ("lua.msgpack_decode", Kind.UNKNOWN),
}


def global_value(path: str, protected: bool) -> Term:
    """A global, or a field of one. Under `pcall`, a command's failure is expected."""
    if path not in _NAMED:
        return Term(tree.Opaque(), library=path)
    name = _NAMED[path][0]
    return Term(tree.Name("lua.pcall" if protected and name == "lua.call" else name), library=path)


def call_global(path: str, arguments: Sequence[Term], span: Span, protected: bool) -> Term:
    if path in _NAMED:
        callee = global_value(path, protected).expr
        return Term(call(callee, values(arguments), span), _NAMED[path][1])
    if arguments and path in _MODELLED:
        return _MODELLED[path](arguments[0].single(), arguments[1:], span)
    return opaque(
        *_evaluated(arguments), kind=Kind.NUMBER if path.startswith("math.") else Kind.UNKNOWN
    )


def _evaluated(terms: Sequence[Term]) -> list[tree.Expr]:
    return [term.expr for term in terms]


def _method(owner: Term, name: str, arguments: Sequence[tree.Expr], span: Span) -> tree.Call:
    return call(tree.Attribute(owner.value(), name), arguments, span)


def _part(table: Term, bounds: Sequence[Term], span: Span) -> tree.Expr:
    if not bounds:
        return table.value()
    stop = bounds[1].number(span) if len(bounds) > 1 else None
    return tree.Subscript(table.value(), tree.Slice(position(bounds[0], span), stop, None), span)


def _unpack(table: Term, bounds: Sequence[Term], span: Span) -> Term:
    return several(_part(table, bounds, span), ANY_NUMBER, span)


def _insert(table: Term, rest: Sequence[Term], span: Span) -> Term:
    if len(rest) == 2:
        return Term(_method(table, "insert", [position(rest[0], span), rest[1].value()], span))
    return Term(_method(table, "append", [term.value() for term in rest], span))


def _remove(table: Term, rest: Sequence[Term], span: Span) -> Term:
    return Term(_method(table, "pop", [position(index, span) for index in rest[:1]], span))


def _sort(table: Term, rest: Sequence[Term], span: Span) -> Term:
    return opaque(*_evaluated(rest), _method(table, "sort", [], span))


def _concat(table: Term, rest: Sequence[Term], span: Span) -> Term:
    separator = rest[0] if rest else Term(tree.Constant(""))
    return Term(_method(separator, "join", [_part(table, rest[1:], span)], span), Kind.TEXT)


def _format(template: Term, rest: Sequence[Term], span: Span) -> Term:
    return Term(tree.Binary("%", template.value(), tree.Display("tuple", values(rest))), Kind.TEXT)


def _assert(checked: Term, rest: Sequence[Term], span: Span) -> Term:
    return checked


def _protected_call(function: Term, rest: Sequence[Term], span: Span) -> Term:
    """Whether it succeeded, and its first result."""
    if function.library:
        result = call_global(function.library, rest, span, protected=True).value()
        return several(tree.Display("tuple", (tree.Opaque(), result)), 2, span)
    attempt = call("function", [tree.Starred(tree.Name("arguments"))], span)
    result = (
        several(attempt, function.results, span) if function.results > 1 else Term(attempt)
    ).value()
    succeed = tree.Return(tree.Display("tuple", (tree.Constant(True), result)))
    fail = tree.Return(tree.Display("tuple", (NIL, tree.Opaque())))
    wrapper = tree.Function(
        name="pcall",
        parameters=(
            tree.Parameter("function", "positional", None, None),
            tree.Parameter("arguments", "*", None, None),
        ),
        returns=None,
        decorators=(),
        body=(tree.Try((succeed,), (tree.Handler(None, None, (fail,)),), (), ()),),
        local_names=frozenset({"function", "arguments"}),
        global_names=frozenset(),
        is_async=False,
        is_generator=False,
        span=span,
        last_line=span.end_line,
    )
    return several(call(wrapper, [function.value(), *values(rest)], span), 2, span)


_MODELLED: Mapping[str, Callable[[Term, Sequence[Term], Span], Term]] = {
    "unpack": _unpack,
    "table.unpack": _unpack,
    "table.insert": _insert,
    "table.remove": _remove,
    "table.sort": _sort,
    "table.concat": _concat,
    "string.format": _format,
    "assert": _assert,
    "pcall": _protected_call,
}
