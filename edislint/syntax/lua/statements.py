"""Lowers a Lua script to the small tree, as a function of KEYS and ARGV with Python's meaning.

Sequences count from 0, `false` and `nil` are both None, and the server's own functions are names
that start with "lua.". What has no counterpart in Python is Opaque.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from edislint.syntax import tree
from edislint.syntax.lua.expressions import Expressions
from edislint.syntax.lua.scopes import Scopes
from edislint.syntax.lua.source import Locate, Script, child, children, is_local, listed, parse
from edislint.syntax.lua.terms import (
    ANY_NUMBER,
    NIL,
    Kind,
    Term,
    call,
    opaque,
    shifted,
    values,
    whole,
)

if TYPE_CHECKING:
    from tree_sitter import Node

_A_NUMBER = opaque(kind=Kind.NUMBER)


def lower_script(source: str, locate: Locate) -> tree.Function | None:
    """None if the script does not parse, or is too long or too deeply nested."""
    script = parse(source, locate)
    return _Statements(script).script() if script else None


class _Statements:
    def __init__(self, script: Script) -> None:
        self._script = script
        self._scopes = Scopes()
        self._expressions = Expressions(script, self._scopes, self._function)
        self._results = 1  # how many values the current function returns

    def script(self) -> tree.Function:
        root = self._script.root
        with self._scopes.function() as names:
            parameters = [
                tree.Parameter(
                    self._scopes.declare(name, opaque(kind=Kind.SEQUENCE)), "positional", None, None
                )
                for name in ("KEYS", "ARGV")
            ]
            body = self._sequence(root)
        return self._definition("<script>", parameters, body, names, root)

    def _function(self, node: Node, name: str = "<function>", results: int = 1) -> tree.Function:
        """Only a function whose callers know `results` can return more than its first value."""
        written = [self._script.text(each) for each in children(child(node, "parameters"))]
        if (
            target := node.child_by_field_name("name")
        ) and target.type == "method_index_expression":
            written.insert(0, "self")
        outer_results, self._results = self._results, results
        with self._scopes.function() as names:
            # A call may give too few arguments, or too many.
            parameters = [
                tree.Parameter(self._scopes.declare(each), "positional", NIL, None)
                for each in written
                if each != "..."
            ]
            parameters.append(tree.Parameter(self._scopes.declare("..."), "*", None, None))
            body = self._sequence(node.child_by_field_name("body"))
            if results > 1:
                body += (self._return([]),)
        self._results = outer_results
        return self._definition(name, parameters, body, names, node)

    def _definition(
        self,
        name: str,
        parameters: list[tree.Parameter],
        body: tree.Body,
        names: set[str],
        node: Node,
    ) -> tree.Function:
        return tree.Function(
            name=name,
            parameters=tuple(parameters),
            returns=None,
            decorators=(),
            body=body,
            local_names=frozenset(names),
            global_names=frozenset(),
            is_async=False,
            is_generator=False,
            span=self._script.span(node.child_by_field_name("name") or node),
            last_line=self._script.last_line(node),
        )

    def _sequence(self, block: Node | None) -> tree.Body:
        body: list[tree.Statement] = []
        for node in children(block):
            body += self._statement(node)
        return tuple(body)

    def _block(self, node: Node, field: str = "body") -> tree.Body:
        with self._scopes.block():
            return self._sequence(node.child_by_field_name(field))

    def _statement(self, node: Node) -> Sequence[tree.Statement]:
        match node.type:
            case "variable_declaration":
                return [self._declaration(node)]
            case "assignment_statement":
                return [self._assignment(node)]
            case "function_declaration":
                return [self._function_declaration(node)]
            case "do_statement":
                return self._block(node)
            case "if_statement":
                return [self._if(node)]
            case "while_statement" | "repeat_statement":
                return [self._while(node)]
            case "for_statement":
                return [self._for(node)]
            case "break_statement":
                return [tree.Jump("break")]
            case "return_statement":
                return [self._return(self._terms(node))]
        return [self._call(node)]

    def _terms(self, node: Node) -> list[Term]:
        return [self._expressions.term(each) for each in listed(node, "expression_list")]

    def _call(self, node: Node) -> tree.Statement:
        match self._expressions.global_called(node):
            case "error":
                return tree.Raise(tree.Opaque(values(self._expressions.arguments(node))))
            case "assert" if given := children(child(node, "arguments")):
                return tree.Assert(self._expressions.test(given[0]))
        return tree.Evaluate(self._expressions.term(node).expr)

    def _return(self, terms: list[Term]) -> tree.Return:
        if self._results > 1:
            given = [term.value() for term in terms]
            spills = bool(terms) and terms[-1].width != 1
            given += [tree.Opaque() if spills else _padding(terms)] * (self._results - len(terms))
            return tree.Return(tree.Display("tuple", tuple(given)))
        if len(terms) > 1:
            span = self._script.span(self._script.root)
            return tree.Return(
                tree.Subscript(tree.Display("tuple", values(terms)), tree.Constant(0), span)
            )
        return tree.Return(terms[0].value() if terms else None)

    def _declaration(self, node: Node) -> tree.Statement:
        if (inner := children(node)[0]).type == "assignment_statement":
            node = inner
        names = [self._script.text(each) for each in listed(node, "variable_list")]
        sources = listed(node, "expression_list")
        if len(names) == len(sources) == 1 and sources[0].type == "function_definition":
            results = self._results_of(names[0], sources[0])
            terms = [Term(self._function(sources[0], names[0], results), results=results)]
        else:
            terms = self._terms(node)
        if len(names) == len(terms) == 1:
            term = self._initial(names[0], terms[0].single())
            return tree.Assign((tree.Name(self._scopes.declare(names[0], term)),), term.expr, None)
        likenesses = [opaque()] * len(names)
        for index, (name, term) in enumerate(zip(names, terms, strict=False)):
            if term.width == 1 and term.kind is not Kind.BOOLEAN:
                likenesses[index] = terms[index] = self._initial(name, term)
        declared = map(self._scopes.declare, names, likenesses)
        return self._distribute([tree.Name(name) for name in declared], terms)

    def _initial(self, name: str, term: Term) -> Term:
        """A variable's first value, with only what stays true of the variable."""
        if isinstance(term.expr, tree.Display) and not term.expr.items:
            if name in self._script.given_fields - self._script.appended_to:
                term = Term(tree.DictDisplay(()), Kind.RECORD)
            elif name in self._script.appended_to:
                term = term._replace(kind=Kind.SEQUENCE)
        if name not in self._script.reassigned:
            return term
        # A counter is taken to stay a number, and a table a table.
        lasting = term.kind in (Kind.NUMBER, Kind.SEQUENCE, Kind.RECORD)
        return Term(term.value(), term.kind if lasting else Kind.UNKNOWN)

    def _results_of(self, name: str, function: Node) -> int:
        return (
            1 if name in self._script.reassigned else self._script.result_counts.get(function.id, 1)
        )

    def _assignment(self, node: Node) -> tree.Statement:
        places, terms = listed(node, "variable_list"), self._terms(node)
        if len(places) == len(terms) == 1 and self._script.is_append(places[0]):
            append = tree.Attribute(
                self._expressions.term(child(places[0], "table")).value(), "append"
            )
            return tree.Evaluate(call(append, [terms[0].value()], self._script.span(node)))
        return self._distribute([self._target(place) for place in places], terms)

    def _target(self, node: Node) -> tree.Expr:
        if node.type != "identifier":
            return self._expressions.element(node)
        # The server lets no script assign a global.
        name = self._scopes.assign(self._script.text(node))
        return tree.Name(name) if name else self._discard()

    def _discard(self) -> tree.Name:
        return tree.Name(self._scopes.temporary("_"))

    def _distribute(self, targets: list[tree.Expr], terms: list[Term]) -> tree.Assign:
        """Lua drops the values that are left over, and gives nil to the targets that are."""
        if len(targets) == 1 and len(terms) <= 1:
            return tree.Assign((targets[0],), terms[0].value() if terms else NIL, None)
        last = terms[-1].width if terms else 1
        given, known = list(values(terms)), len(terms) - 1 + last
        given += [_padding(terms)] * (len(targets) - known)
        if last == ANY_NUMBER:
            targets = [*targets, tree.Starred(self._discard())]
        else:
            targets = [*targets, *(self._discard() for _ in range(known - len(targets)))]
        pattern = tree.Display("tuple", tuple(targets))
        return tree.Assign((pattern,), tree.Display("tuple", tuple(given)), None)

    def _function_declaration(self, node: Node) -> tree.Statement:
        target = child(node, "name")
        written = self._script.text(target)
        if not is_local(node):
            return tree.Assign((self._target(target),), self._function(node, written), None)
        results = self._results_of(written, node)
        name = self._scopes.declare(written, opaque()._replace(results=results))
        return self._function(node, name, results)

    def _if(self, node: Node) -> tree.If:
        arms = []
        otherwise: tree.Body = ()
        for arm in (node, *node.children_by_field_name("alternative")):
            if arm.type == "else_statement":
                otherwise = self._block(arm)
            elif arm.type != "comment":
                test = self._expressions.test(child(arm, "condition"))
                arms.append((test, self._block(arm, "consequence")))
        return tree.If(tuple(arms), otherwise)

    def _while(self, node: Node) -> tree.While:
        condition, block = child(node, "condition"), node.child_by_field_name("body")
        with self._scopes.loop() as assigned:
            if node.type == "while_statement":
                test, body = self._expressions.test(condition), self._sequence(block)
            else:  # `until` sees the body's locals
                test, body = tree.Constant(True), self._sequence(block)
                body += (
                    tree.If(((self._expressions.test(condition), (tree.Jump("break"),)),), ()),
                )
        return tree.While(test, body, (), frozenset(assigned))

    def _for(self, node: Node) -> tree.For:
        clause = child(node, "clause")
        if clause.type == "for_numeric_clause":
            source, variables, like = self._range(clause), [child(clause, "name")], [_A_NUMBER]
        else:
            variables = listed(clause, "variable_list")
            source, like = self._iterator(listed(clause, "expression_list"), len(variables))
        with self._scopes.block():
            names: list[tree.Expr] = [
                tree.Name(self._scopes.declare(self._script.text(variable), term))
                for variable, term in zip(variables, like, strict=False)
            ]
            names += [self._discard() for _ in like[len(variables) :]]
            with self._scopes.loop() as assigned:
                body = self._sequence(node.child_by_field_name("body"))
        target = names[0] if len(names) == 1 else tree.Display("tuple", tuple(names))
        return tree.For(target, source, body, (), frozenset(assigned))

    def _range(self, clause: Node) -> tree.Expr:
        span = self._script.span(clause)
        start, last, *step = (
            self._expressions.single(node).number(span)
            for node in map(clause.child_by_field_name, ("start", "end", "step"))
            if node
        )
        direction = whole(step[0]) if step else 1
        stop = shifted(last, 1 if direction > 0 else -1) if direction else tree.Opaque((last,))
        return call("range", [start, stop, *step], span)

    def _iterator(self, nodes: list[Node], width: int) -> tuple[tree.Expr, list[Term]]:
        """What a generic `for` runs over, and what is known of each value of a turn."""
        function = self._expressions.global_called(nodes[0])
        if function in ("ipairs", "pairs") and len(nodes) == 1 and width <= 2:
            table = next(iter(self._expressions.arguments(nodes[0])), opaque())
            span = self._script.span(nodes[0])
            if function == "ipairs" or table.kind is Kind.SEQUENCE:
                counted = call("enumerate", [table.value(), tree.Constant(1)], span)
                return counted, [_A_NUMBER, opaque()]
            return call(tree.Attribute(table.value(), "items"), [], span), [opaque(), opaque()]
        evaluated = tuple(self._expressions.term(node).expr for node in nodes)
        return tree.Opaque(evaluated), [opaque()] * width


def _padding(terms: list[Term]) -> tree.Expr:
    """What stands for a missing value: a call that we know little of may have given one."""
    if terms and isinstance(terms[-1].expr, tree.Call | tree.Opaque):
        return tree.Opaque()
    return NIL
