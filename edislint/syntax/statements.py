"""Lower a fragment of a module: its blocks, and the directives that stand among them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

import libcst as cst

from edislint.syntax import tree
from edislint.syntax.chunks import Fragment, ParsedChunk, directive
from edislint.syntax.cursor import Cursor
from edislint.syntax.errors import SourceError
from edislint.syntax.expressions import Scope
from edislint.syntax.limits import MAX_MANAGERS, too_many
from edislint.syntax.outline import describe
from edislint.syntax.parser import parse
from edislint.syntax.patterns import lower_pattern
from edislint.syntax.scan import Note, scan
from edislint.syntax.shapes import header, indentation, skip_space
from edislint.syntax.simple_statements import SIMPLE_STATEMENTS, SimpleStatements
from edislint.syntax.tree import Body, Expr, Statement

# Lets a member parse with its indentation. Unlike an `if`, it cannot adopt a stray `else`.
_ENCLOSURE = "class _:\n"


def lower(fragment: Fragment, path: str, line: int) -> Body:
    """Parse and lower text that starts at `line`. A SourceError has a line of the file."""
    text = fragment.text
    enclosure = _ENCLOSURE if indentation(text, skip_space(text, 0)) else ""
    first_line = line - bool(enclosure)
    try:
        code, shape, _ = scan(f"{enclosure}{text}\n")
        nodes: Sequence[cst.CSTNode] = parse(code, shape).body
        cursor = Cursor(code, path, first_line)
        if enclosure:
            assert isinstance(nodes[0], cst.ClassDef)
            cursor.take(enclosure)
            nodes = (*nodes[0].body.body, *nodes[1:])
        notes = deque(note._replace(line=note.line + line) for note in fragment.notes)
        lowering = Statements(cursor, shape, notes)
        body = [statement for node in nodes for statement in lowering.statement(node)]
    except SourceError as error:
        if enclosure and error.line == 1:
            raise SourceError(error.cause, line, skip_space(text, 0) + 1) from None
        raise SourceError(error.cause, first_line + error.line - 1, error.column) from None
    return (*body, *(directive(note, path) for note in notes))


class Statements(SimpleStatements):
    def __init__(self, cursor: Cursor, shape: str, notes: deque[Note]) -> None:
        super().__init__(cursor)
        self._shape = shape
        self._notes = notes  # those not placed yet
        self._indent = 0  # of the statement being lowered; kept only while notes remain

    def statement(self, node: cst.CSTNode) -> Body:
        if not self._notes:
            return STATEMENTS[type(node)](self, node)
        directives = self._directives_before()
        outer, self._indent = self._indent, len(indentation(self._shape, self._next_token()))
        body = STATEMENTS[type(node)](self, node)
        self._indent = outer
        return directives + body

    def _next_token(self) -> int:
        return self.cursor.token_after(self.cursor.at)

    def _directives(self, last_line: int, indent: int = 0) -> Body:
        notes, found = self._notes, []
        while notes and notes[0].line <= last_line and notes[0].indent >= indent:
            found.append(directive(notes.popleft(), self.cursor.path))
        return tuple(found)

    def _directives_before(self) -> Body:
        """Those above the next statement or on its first logical line."""
        if not self._notes:
            return ()
        _, end = header(self._shape, self._next_token(), len(self._shape))
        return self._directives(self.cursor.line(end))

    def _directives_after(self) -> Body:
        """Those below a block's last statement that are indented as part of the block."""
        if not self._notes:
            return ()
        following = self._next_token()
        at_end = following == len(self._shape)
        last_line = self._notes[-1].line if at_end else self.cursor.line(following) - 1
        return self._directives(last_line, self._indent + 1)

    def _block(self, node: cst.BaseSuite) -> Body:
        self.take(":")
        if isinstance(node, cst.SimpleStatementSuite):
            return self._directives(self.cursor.line(self.cursor.at)) + self._line(node)
        body: list[Statement] = []
        for statement in node.body:
            body += self.statement(statement)
        return (*body, *self._directives_after())

    def _clause(self, node: cst.Else | cst.Finally | None, keyword: str = "else") -> Body:
        if node is None:
            return ()
        self.take(keyword)
        return self._block(node.body)

    def _line(self, node: cst.SimpleStatementLine | cst.SimpleStatementSuite) -> Body:
        body: list[Statement] = []
        for small in node.body:
            body += SIMPLE_STATEMENTS[type(small)](self, small)
        return tuple(body)

    def _if(self, node: cst.If) -> Body:
        arms = []
        arm: cst.If | cst.Else | None = node
        while isinstance(arm, cst.If):
            self.take("if")
            arms.append((self.expression(arm.test), self._block(arm.body)))
            arm = arm.orelse
        return (tree.If(tuple(arms), self._clause(arm)),)

    def _while(self, node: cst.While) -> Body:
        self.take("while")
        mark = len(self.scope.bound)
        test, body = self.expression(node.test), self._block(node.body)
        assigned = frozenset(self.scope.bound[mark:])
        return (tree.While(test, body, self._clause(node.orelse), assigned),)

    def _for(self, node: cst.For) -> Body:
        self.take("for")
        target = self.target(node.target)
        self.take("in")
        source = self.expression(node.iter)
        mark = len(self.scope.bound)
        body = self._block(node.body)
        assigned = frozenset(self.scope.bound[mark:])
        return (tree.For(target, source, body, self._clause(node.orelse), assigned),)

    def _try(self, node: cst.Try | cst.TryStar) -> Body:
        self.take("try")
        body = self._block(node.body)
        handlers = tuple([self._handler(handler) for handler in node.handlers])
        otherwise = self._clause(node.orelse)
        return (tree.Try(body, handlers, otherwise, self._clause(node.finalbody, "finally")),)

    def _handler(self, node: cst.ExceptHandler | cst.ExceptStarHandler) -> tree.Handler:
        self.take("except")
        catches = self.optional(node.type, "*" if isinstance(node, cst.ExceptStarHandler) else "")
        name = self._alias(node.name)
        if name is not None:
            self.scope.bound.append(name)
        return tree.Handler(catches, name, self._block(node.body))

    def _with(self, node: cst.With) -> Body:
        if len(node.items) > MAX_MANAGERS:
            cause = too_many("context managers in one `with`", MAX_MANAGERS)
            raise self.cursor.error(self._next_token(), cause)
        self.take("with")
        if isinstance(node.lpar, cst.LeftParen):
            self.take("(")
        items: list[tuple[Expr, Expr | None]] = []
        for item in node.items:
            manager, target = self.expression(item.item), None
            if item.asname is not None:
                self.take("as")
                target = self.target(item.asname.name)
            items.append((manager, target))
        body = self._block(node.body)
        for manager, target in reversed(items):
            body = (tree.With(manager, target, body),)
        return body

    def _match(self, node: cst.Match) -> Body:
        self.take("match")
        subject = self.expression(node.subject)
        cases = []
        for case in node.cases:
            self.take("case")
            pattern, guard = lower_pattern(case.pattern, self), self.optional(case.guard, "if")
            cases.append(tree.Case(pattern, guard, self._block(case.body)))
        return (tree.Match(subject, tuple(cases)),)

    def _decorators(self, nodes: Sequence[cst.Decorator]) -> tuple[Expr, ...]:
        decorators = []
        for node in nodes:
            self.take("@")
            decorators.append(self.expression(node.decorator))
        return tuple(decorators)

    def _function(self, node: cst.FunctionDef) -> Body:
        decorators = self._decorators(node.decorators)
        self.take("def")
        name = self.identifier(node.name)
        span = self.cursor.span(self.cursor.at - len(node.name.value))
        self.type_parameters(node.type_parameters)
        parameters = self.parameters(node.params)
        self.take(")")
        returns = self.annotation(node.returns, "->")
        outer, scope = self.scope, Scope(parameters)
        self.scope = scope
        body = self._block(node.body)
        self.scope = outer
        outer.bound.append(name)
        function = tree.Function(
            name=name,
            parameters=parameters,
            returns=returns,
            decorators=decorators,
            body=body,
            local_names=scope.local_names(),
            global_names=frozenset(scope.global_names),
            is_async=node.asynchronous is not None,
            is_generator=scope.yields,
            span=span,
            last_line=self.cursor.line(self.cursor.at),
        )
        return (function,)

    def _class(self, node: cst.ClassDef) -> Body:
        decorators = self._decorators(node.decorators)
        self.take("class")
        name = self.identifier(node.name)
        span = self.cursor.span(self.cursor.at - len(node.name.value))
        self.type_parameters(node.type_parameters)
        if isinstance(node.lpar, cst.LeftParen):
            self.take("(")
        bases, keywords = self.arguments((*node.bases, *node.keywords))
        self.take(":")
        outer, self.scope = self.scope, Scope()
        members = self._members(node.body)
        self.scope = outer
        outer.bound.append(name)
        return (tree.Class(name, bases, keywords, decorators, members, span),)

    def _members(self, node: cst.BaseSuite) -> tuple[ParsedChunk, ...]:
        members = []
        for line in (node,) if isinstance(node, cst.SimpleStatementSuite) else node.body:
            members.append(_unnamed(self._directives_before()))
            start, mark = self._next_token(), len(self.scope.bound)
            statements = self.statement(line)
            kind, _ = describe(self._shape, start, self.cursor.at)
            text = self.cursor.code[start - len(indentation(self._shape, start)) : self.cursor.at]
            if isinstance(line, cst.SimpleStatementSuite):
                text = self.cursor.code[start : self.cursor.at]
            members.append(ParsedChunk(kind, frozenset(self.scope.bound[mark:]), text, statements))
        members.append(_unnamed(self._directives_after()))
        return tuple(member for member in members if member.statements)


def _unnamed(directives: Body) -> ParsedChunk:
    return ParsedChunk("other", frozenset(), "", directives)


STATEMENTS: dict[type[cst.CSTNode], Callable[[Statements, Any], Body]] = {
    cst.ClassDef: Statements._class,
    cst.For: Statements._for,
    cst.FunctionDef: Statements._function,
    cst.If: Statements._if,
    cst.Match: Statements._match,
    cst.SimpleStatementLine: Statements._line,
    cst.SimpleStatementSuite: Statements._line,
    cst.Try: Statements._try,
    cst.TryStar: Statements._try,
    cst.While: Statements._while,
    cst.With: Statements._with,
}
