"""A call that is needless, or that lacks its `await`."""

from __future__ import annotations

import codecs

import libcst as cst

from edislint.base.location import Span
from edislint.base.repairs import AddAwait, DropRecoding, Edit
from edislint.syntax.repairs.origins import has_parameter, origins
from edislint.syntax.repairs.statement import Rewrite, Statement, after, before, contains

# In a generator expression, `await` would make an asynchronous generator.
_SCOPES = cst.FunctionDef | cst.Lambda | cst.ClassDef | cst.GeneratorExp


def drop_recoding(statement: Statement, span: Span, change: DropRecoding) -> Rewrite | None:
    call = statement.ending_with(span, cst.Call)
    if call is None or not isinstance(call.func, cst.Attribute) or call.func.lpar:
        return None
    owner = call.func.value
    if call.func.attr.value != change.method or has_parameter(origins(statement, owner)):
        return None
    named = (each for each in call.args if each.keyword and each.keyword.value == "encoding")
    codec = next((each.value for each in (*call.args[:1], *named) if not _is_errors(each)), None)
    if isinstance(codec, cst.SimpleString) and not _is_utf8(codec.raw_value):
        return None  # it is there to do more than the client does
    dropped = Span("", *statement.whole(owner)[3:5], *span[3:5])
    is_plain = codec is None or isinstance(codec, cst.SimpleString)
    return Rewrite((Edit(dropped, ""),), is_plain and not statement.has_comment(dropped))


def _is_errors(argument: cst.Arg) -> bool:
    return argument.keyword is not None and argument.keyword.value == "errors"


def _is_utf8(name: str) -> bool:
    try:
        return codecs.lookup(name).name in ("utf-8", "ascii")
    except LookupError:
        return False


def add_await(statement: Statement, span: Span, change: AddAwait) -> Rewrite | None:
    call = statement.ending_with(span, cst.Call)
    if call is None:
        return None
    own, scope = statement.span(call), statement.around(call, _SCOPES)
    if isinstance(scope, cst.FunctionDef):
        may_await = bool(scope.asynchronous) and contains(statement.span(scope.body), own)
    else:
        may_await = scope is None and change.at_top_level
    if not may_await or _is_awaited_later(statement, call):
        return None
    match statement.parent(call):
        case cst.Attribute() | cst.Subscript() | cst.Call() if not call.lpar:
            return Rewrite((before(own, "(await "), after(own, ")")))
    return Rewrite((before(own, "await "),))


def _is_awaited_later(statement: Statement, call: cst.Call) -> bool:
    """Whether a variable takes its result to an `await`, which would then get the reply."""
    awaited = (each.expression for each in statement.all(cst.Await))
    return any(origin is call for each in awaited for origin in origins(statement, each))
