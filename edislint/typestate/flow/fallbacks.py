"""A handler of any breadth that goes on to try the key as another type expects the error."""

from __future__ import annotations

from edislint.typestate.commands import parse
from edislint.typestate.commands.rows import Effect
from edislint.typestate.terms.program import (
    Block,
    Branch,
    Command,
    Exit,
    Loop,
    Node,
    Program,
    Raise,
    Try,
    nodes_in,
)

# What follows each enclosing block, by its label.
Exits = tuple[tuple[int, Program], ...]


def with_fallbacks_expected(nodes: Program, following: Program = (), exits: Exits = ()) -> Program:
    return tuple(_rewritten(node, nodes, at, following, exits) for at, node in enumerate(nodes))


def _rewritten(node: Node, nodes: Program, at: int, following: Program, exits: Exits) -> Node:
    if not isinstance(node, (Branch, Block, Loop, Try)):
        return node
    after = nodes[at + 1 :] + following
    if isinstance(node, Branch):
        then, otherwise = (with_fallbacks_expected(arm, after, exits) for arm in node[1:])
        return Branch(node.condition, then, otherwise)
    if not isinstance(node, Try):
        inner = (*exits, (node.label, after)) if isinstance(node, Block) else exits
        return node._replace(body=with_fallbacks_expected(node.body, after, inner))
    node = _with_last_attempt(node)
    # What follows the statement is a second attempt only if a first that succeeds may leave.
    may_leave = any(type(each) is Exit for each in nodes_in(node.body + node.otherwise))
    handlers = []
    for handler in node.handlers:
        match handler.body[-1:]:
            case (Exit(label),):  # a helper that answers "nothing" lets its caller try again
                rest = dict(exits).get(label, ())
            case (Raise(),):
                rest = ()
            case _:
                rest = after * may_leave
        expects = handler.expects_error or (
            handler.catches_error and _retries(node.body, handler.body + rest)
        )
        handlers.append(
            handler._replace(body=with_fallbacks_expected(handler.body), expects_error=expects)
        )
    return node._replace(body=with_fallbacks_expected(node.body), handlers=tuple(handlers))


def _with_last_attempt(node: Try) -> Try:
    """The body's last command stands after it, as no handler follows its success; take it back."""
    last = tuple(each for each in node.otherwise if type(each) is Command)[:1]
    body = node.body + last
    if not (last and any(h.catches_error and _retries(body, h.body) for h in node.handlers)):
        return node
    rest = tuple(each for each in node.otherwise if each is not last[0])
    return node._replace(body=body, otherwise=rest)


def _retries(first: Program, second: Program) -> bool:
    """Whether both read one key, or both write it, as different types."""
    is_cleared = any(
        type(each) is Command and each.name in ("DEL", "UNLINK") for each in nodes_in(first)
    )
    attempts = _attempts(first) if second and not is_cleared else []
    return bool(attempts) and any(
        how == other_how and accepts.isdisjoint(others)
        for other_how, others in _attempts(second)
        for how, accepts in attempts
    )


def _attempts(nodes: Program) -> list[tuple[object, frozenset[object]]]:
    commands = (node for node in nodes_in(nodes) if type(node) is Command)
    parsed = filter(None, (parse(each.name, each.arguments) for each in commands))
    return [
        ((key.text, words.row.effect is Effect.READ), words.row.accepts)
        for words in parsed
        for key in words.keys
        if words.row.accepts
    ]
