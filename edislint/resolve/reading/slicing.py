"""Cutting a function down to the statements that its Redis calls depend on.

In a large project most callers are long functions that do one thing with Redis and fifty without.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Set
from typing import NamedTuple

from edislint.resolve.reading.focus import PROMISING_NAME
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.syntax import tree
from edislint.syntax.spelling import dotted, last_name, walk

_GIVES_A_TYPE = re.compile("dump|pack|seconds|^time$|^int$|^getenv$")
_EXITS = (tree.Return, tree.Raise, tree.Jump)
MAX_PASSES = 6


class Slice(NamedTuple):
    body: tree.Body
    needed: frozenset[str] | None  # the variables whose values matter; None for all


class _Facts(NamedTuple):
    reads: Set[str]
    leads_on: bool  # it has a call that may lead to a command, or it yields
    calls: bool
    changes: Set[str]


class _Growing:
    """A set of variables that knows whether it has since gained one that it said it lacked."""

    def __init__(self) -> None:
        self.names: set[str] = set()
        self._denied: set[str] = set()

    def has_any(self, names: Set[str]) -> bool:
        if self.names.isdisjoint(names):
            self._denied |= names
            return False
        return True

    def is_settled(self) -> bool:
        """Whether all answers since the last call still hold."""
        denied, self._denied = self._denied, set()
        return self.names.isdisjoint(denied)


class Slicer:
    def __init__(self, leads_on: Callable[[tree.Call], bool], *, keeps_result: bool) -> None:
        self._leads_on = leads_on
        self._keeps_result = keeps_result
        self._useful = _Growing()
        self._tested = _Growing()
        self._facts: dict[int, _Facts] = {}

    def cut(self, body: tree.Body) -> Slice:
        for _ in range(MAX_PASSES):
            kept, _ = self._body(body, is_followed=False)
            if self._useful.is_settled() & self._tested.is_settled():
                return Slice(kept, frozenset(self._useful.names))
        return Slice(body, None)

    def _of(self, node: tuple[object, ...] | None) -> _Facts:
        if node is None:
            return _Facts(frozenset(), False, False, frozenset())
        facts = self._facts.get(id(node))
        if facts is None:
            reads, leads_on, calls = set(), False, False
            for each in walk(node):
                if type(each) is tree.Name:
                    reads.add(each.name)
                elif type(each) is tree.Call:
                    leads_on, calls = leads_on or self._leads_on(each), True
                elif type(each) is tree.Yield:
                    leads_on = True
            facts = self._facts[id(node)] = _Facts(reads, leads_on, calls, _changed(node))
        return facts

    def _use(self, *nodes: tuple[object, ...] | None) -> None:
        for node in nodes:
            self._useful.names |= self._of(node).reads

    def _use_statement(self, node: tree.Statement) -> None:
        """Of a wrapper's arguments, the key and the client need their whole history."""
        value = node.value if isinstance(node, (tree.Assign, tree.Evaluate, tree.Return)) else None
        call = value.value if isinstance(value, tree.Await) else value
        if (
            not isinstance(call, tree.Call)
            or not self._leads_on(call)
            or last_name(call.callee) in COMMAND_LIKE
        ):
            self._use(node)
            return
        named = (each for name, each in call.keywords if PROMISING_NAME.search(name or ""))
        self._use(
            call.callee,
            *call.args[:2],
            *named,
            *(node.targets if isinstance(node, tree.Assign) else ()),
        )
        self._tested.names |= self._of(node).reads

    def _test(self, node: tree.Expr) -> tree.Expr:
        facts = self._of(node)
        if facts.leads_on or self._useful.has_any(facts.reads - {"self"}):
            self._use(node)
        elif facts.calls:
            return tree.Opaque()
        self._tested.names |= facts.reads
        return node

    def _body(self, body: tree.Body, *, is_followed: bool) -> tuple[tree.Body, bool]:
        """What is kept, and whether any of it matters for more than the path that it takes."""
        kept: list[tree.Statement] = []
        matters = False
        for statement in reversed(body):
            for new, is_needed in self._statement(statement, is_followed or matters):
                kept.append(new)
                matters |= is_needed
        return tuple(reversed(kept)), matters

    def _statement(
        self, node: tree.Statement, is_followed: bool
    ) -> Iterator[tuple[tree.Statement, bool]]:
        if isinstance(node, (tree.If, tree.For, tree.While, tree.Try, tree.With)):
            yield from self._compound(node, is_followed)
        elif isinstance(node, (tree.Directive, tree.Match)) or self._is_needed(node):
            self._use_statement(node)
            yield node, True
        elif isinstance(node, _EXITS):
            yield (tree.Return(tree.Opaque()) if isinstance(node, tree.Return) else node), False
        elif self._tested.has_any(self._of(node).changes):
            if isinstance(node, tree.Assign) and self._is_beside_the_point(node.value):
                node = tree.Assign(node.targets, tree.Opaque(), None)
            self._tested.names |= self._of(node).reads
            yield node, False

    def _is_beside_the_point(self, value: tree.Expr | None) -> bool:
        return self._of(value).calls and not _GIVES_A_TYPE.search(last_name(value))

    def _is_needed(self, node: tree.Statement) -> bool:
        if self._of(node).leads_on or (self._keeps_result and isinstance(node, tree.Return)):
            return True
        if isinstance(node, tree.Assign) and self._keeps_result:
            return any(_is_attribute_of_self(t) for t in node.targets) or self._changes_useful(node)
        return self._changes_useful(node)

    def _changes_useful(self, node: tree.Statement) -> bool:
        return self._useful.has_any(self._of(node).changes)

    def _compound(
        self, node: tree.If | tree.For | tree.While | tree.Try | tree.With, is_followed: bool
    ) -> Iterator[tuple[tree.Statement, bool]]:
        matters, has_any = False, False

        def cut(body: tree.Body, repeats: bool = False) -> tree.Body:
            nonlocal matters, has_any
            kept, is_needed = self._body(body, is_followed=is_followed or repeats)
            matters, has_any = matters or is_needed, has_any or bool(kept)
            return kept

        heads: list[tree.Expr]
        match node:
            case tree.If(arms, otherwise):
                heads = [test for test, _ in arms]
                node = tree.If(tuple((test, cut(body)) for test, body in arms), cut(otherwise))
            case tree.Try(body, handlers, otherwise, final):
                heads = []
                recoveries = tuple(each._replace(body=cut(each.body)) for each in handlers)
                node = tree.Try(cut(body, True), recoveries, cut(otherwise), cut(final))
            case tree.With(manager, _, body):
                heads, node = [manager], node._replace(body=cut(body))
            case _:
                heads = [node.source if isinstance(node, tree.For) else node.test]
                node = node._replace(body=cut(node.body, True), otherwise=cut(node.otherwise))
        target = node.target if isinstance(node, (tree.For, tree.With)) else None
        binds_useful = self._useful.has_any(self._of(target).reads)
        leads_on = any(self._of(head).leads_on for head in heads)
        matters = matters or leads_on or binds_useful
        if not (matters or (has_any and is_followed)):
            return
        if isinstance(node, tree.If):
            node = node._replace(arms=tuple((self._test(test), body) for test, body in node.arms))
        elif isinstance(node, tree.While):
            node = node._replace(test=self._test(node.test))
        elif isinstance(node, tree.For) and not (leads_on or binds_useful):
            node = node._replace(source=tree.Opaque())
        else:
            self._use(*heads)
        yield node, matters


def _is_attribute_of_self(target: tree.Expr) -> bool:
    return isinstance(target, tree.Attribute) and dotted(target.owner) in ("self", "cls")


def _changed(node: tuple[object, ...]) -> set[str]:
    """The variables that a simple statement binds or may change."""
    match node:
        case tree.Assign(targets):
            items = (i for t in targets for i in (t.items if isinstance(t, tree.Display) else (t,)))
            names = {dotted(i.value if isinstance(i, tree.Starred) else i) for i in items}
        case tree.Augment(_, target):
            names = {dotted(target)}
        case tree.Evaluate(tree.Call(tree.Attribute(tree.Name(name)))):
            names = {name}
        case tree.Import(module, _, member, alias):
            names = {alias or member or module}
        case tree.Function() | tree.Class():
            names = {node.name}
        case _:
            return set()
    return {name.partition(".")[0] for name in names} - {"self"}
