"""Lower libcst's expressions, by direct dispatch and in source order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal

import libcst as cst

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.cursor import Cursor, PinnedCursor
from edislint.syntax.errors import SourceError
from edislint.syntax.literals import identifier, integer
from edislint.syntax.operators import SPELLING
from edislint.syntax.parser import parse
from edislint.syntax.scan import scan
from edislint.syntax.strings import joined_string, plain_string
from edislint.syntax.tree import Expr

Keywords = tuple[tuple[str | None, Expr], ...]

_KEYWORD_VALUES = {str(value): tree.Constant(value) for value in (True, False, None)}


class Scope:
    """What the body of a function, class or module does to its names."""

    def __init__(self, parameters: tuple[tree.Parameter, ...] = ()) -> None:
        self.bound = [parameter.name for parameter in parameters]  # in order, with repeats
        self.global_names: set[str] = set()
        self.nonlocal_names: set[str] = set()
        self.yields = False

    def local_names(self) -> frozenset[str]:
        return frozenset(self.bound) - self.global_names - self.nonlocal_names


class Expressions:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.take = cursor.take
        self.scope = Scope()

    def expression(self, node: cst.BaseExpression) -> Expr:
        if not node.lpar:
            return EXPRESSIONS[type(node)](self, node)
        for _ in node.lpar:
            self.take("(")
        lowered = EXPRESSIONS[type(node)](self, node)
        for _ in node.rpar:
            self.take(")")
        return lowered

    def optional(self, node: cst.BaseExpression | None, keyword: str = "") -> Expr | None:
        if node is None:
            return None
        self.take(keyword)
        return self.expression(node)

    def identifier(self, node: cst.Name) -> str:
        self.take(node.value)
        return identifier(node.value)

    def annotation(self, node: cst.Annotation | None, sign: str = ":") -> Expr | None:
        if node is None:
            return None
        self.take(sign)
        start = self.cursor.token_after(self.cursor.at)
        lowered = self.expression(node.annotation)
        return _unquote(lowered, self.cursor.span(start))

    def arguments(self, nodes: Sequence[cst.Arg]) -> tuple[tuple[Expr, ...], Keywords]:
        args: list[Expr] = []
        keywords: list[tuple[str | None, Expr]] = []
        for node in nodes:
            if node.keyword is not None:
                keywords.append((self.identifier(node.keyword), self.expression(node.value)))
            elif not node.star:
                args.append(self.expression(node.value))
            else:
                self.take(node.star)
                if node.star == "*":
                    args.append(tree.Starred(self.expression(node.value)))
                else:
                    keywords.append((None, self.expression(node.value)))
        return tuple(args), tuple(keywords)

    def parameters(self, node: cst.Parameters) -> tuple[tree.Parameter, ...]:
        # A bare `*` or `/` is skipped with the punctuation: the next thing taken is a name.
        found = [self._parameter(p, "positional") for p in (*node.posonly_params, *node.params)]
        if isinstance(node.star_arg, cst.Param):
            found.append(self._parameter(node.star_arg, "*"))
        found += [self._parameter(param, "keyword") for param in node.kwonly_params]
        if node.star_kwarg is not None:
            found.append(self._parameter(node.star_kwarg, "**"))
        return tuple(found)

    def _parameter(
        self, node: cst.Param, kind: Literal["positional", "keyword", "*", "**"]
    ) -> tree.Parameter:
        name = self.identifier(node.name)
        annotation = self.annotation(node.annotation)
        return tree.Parameter(name, kind, self.optional(node.default), annotation)

    def _name(self, node: cst.Name) -> Expr:
        written = node.value
        self.take(written)
        return _KEYWORD_VALUES.get(written) or tree.Name(identifier(written))

    def _attribute(self, node: cst.Attribute) -> Expr:
        return tree.Attribute(self.expression(node.value), self.identifier(node.attr))

    def _integer(self, node: cst.Integer) -> Expr:
        self.take(node.value)
        value = integer(node.value)
        return tree.Opaque() if value is None else tree.Constant(value)

    def _float(self, node: cst.Float) -> Expr:
        self.take(node.value)
        return tree.Constant(float(node.value))

    def _opaque(self, node: cst.Imaginary | cst.Ellipsis) -> Expr:
        self.take(node.value if isinstance(node, cst.Imaginary) else "...")
        return tree.Opaque()

    def _plain_string(self, node: cst.SimpleString) -> Expr:
        return tree.Constant(plain_string(node, self.cursor))

    def _joined_string(self, node: cst.BaseString) -> Expr:
        return joined_string(node, self.cursor, self.expression)

    def _call(self, node: cst.Call) -> Expr:
        cursor, func = self.cursor, node.func
        start = cursor.token_after(cursor.at)
        callee = self.expression(func)
        lines_before = 0
        if type(func) is cst.Attribute:
            method = cursor.code.rindex(func.attr.value, start, cursor.at)
            lines_before = cursor.code.count("\n", start, method)
            if lines_before or not _is_dotted(callee):
                start = method
        self.take("(")
        args, keywords = self.arguments(node.args)
        self.take(")")
        return tree.Call(callee, args, keywords, cursor.span(start, lines_before))

    def _subscript(self, node: cst.Subscript) -> Expr:
        start = self.cursor.token_after(self.cursor.at)
        owner = self.expression(node.value)
        self.take("[")
        items = tuple([self._index(element.slice) for element in node.slice])
        self.take("]")
        subject = items[0]
        if isinstance(node.slice[0].comma, cst.Comma) or type(subject) is tree.Starred:
            subject = tree.Display("tuple", items)
        return tree.Subscript(owner, subject, self.cursor.span(start))

    def _index(self, node: cst.BaseSlice) -> Expr:
        if isinstance(node, cst.Index):
            return self._starred(node) if node.star else self.expression(node.value)
        assert isinstance(node, cst.Slice)
        return tree.Slice(*map(self.optional, (node.lower, node.upper, node.step)))

    def _starred(self, node: cst.StarredElement | cst.Index) -> Expr:
        self.take("*")
        return tree.Starred(self.expression(node.value))

    def _elements(self, nodes: Sequence[cst.BaseElement]) -> tuple[Expr, ...]:
        return tuple(
            [
                self.expression(node if type(node) is cst.StarredElement else node.value)
                for node in nodes
            ]
        )

    def _tuple(self, node: cst.Tuple) -> Expr:
        items = self._elements(node.elements)
        if items and isinstance(node.elements[-1].comma, cst.Comma):
            self.take(",")
        return tree.Display("tuple", items)

    def _display(self, node: cst.List | cst.Set) -> Expr:
        is_list = type(node) is cst.List
        self.take("[" if is_list else "{")
        items = self._elements(node.elements)
        self.take("]" if is_list else "}")
        return tree.Display("list" if is_list else "set", items)

    def _dict(self, node: cst.Dict) -> Expr:
        self.take("{")
        items: list[tuple[Expr | None, Expr]] = []
        for element in node.elements:
            if type(element) is cst.DictElement:
                items.append((self.expression(element.key), self.expression(element.value)))
            else:
                self.take("**")
                items.append((None, self.expression(element.value)))
        self.take("}")
        return tree.DictDisplay(tuple(items))

    def _generator(self, node: cst.GeneratorExp) -> Expr:
        return tree.Comprehension("generator", self.expression(node.elt), self._clauses(node))

    def _comprehension(self, node: cst.ListComp | cst.SetComp) -> Expr:
        is_list = type(node) is cst.ListComp
        self.take("[" if is_list else "{")
        element, clauses = self.expression(node.elt), self._clauses(node)
        self.take("]" if is_list else "}")
        return tree.Comprehension("list" if is_list else "set", element, clauses)

    def _dict_comprehension(self, node: cst.DictComp | cst.StarredDictComp) -> Expr:
        self.take("{")
        if isinstance(node, cst.DictComp):
            pair = (self.expression(node.key), self.expression(node.value))
        else:
            self.take("**")
            pair = (tree.Opaque((self.expression(node.value),)), tree.Opaque())
        clauses = self._clauses(node)
        self.take("}")
        return tree.Comprehension("dict", tree.Display("tuple", pair), clauses)

    def _clauses(self, node: cst.BaseComp) -> tuple[tree.Clause, ...]:
        clauses = []
        clause: cst.CompFor | None = node.for_in
        while clause is not None:
            self.take("for")
            target = self.expression(clause.target)
            self.take("in")
            source = self.expression(clause.iter)
            filters = []
            for condition in clause.ifs:
                self.take("if")
                filters.append(self.expression(condition.test))
            clauses.append(tree.Clause(target, source, tuple(filters)))
            clause = clause.inner_for_in
        return tuple(clauses)

    def operator(self, node: cst.CSTNode) -> str:
        spelling = SPELLING[type(node)]
        for word in spelling.split():
            self.take(word)
        return spelling

    def _unary(self, node: cst.UnaryOperation) -> Expr:
        operator, operand = self.operator(node.operator), self.expression(node.expression)
        if operator in "+-" and type(operand) is tree.Constant:
            number = operand.value
            if type(number) is int or type(number) is float:
                return tree.Constant(-number if operator == "-" else number)
        return tree.Unary(operator, operand)

    def _binary(self, node: cst.BinaryOperation) -> Expr:
        start = self.cursor.token_after(self.cursor.at)
        left, operator = self.expression(node.left), self.operator(node.operator)
        return tree.Binary(operator, left, self.expression(node.right), self.cursor.span(start))

    def _logical(self, node: cst.BooleanOperation) -> Expr:
        operator: Literal["and", "or"] = "and" if type(node.operator) is cst.And else "or"
        left = self.expression(node.left)
        self.take(operator)
        right = self.expression(node.right)
        if type(left) is tree.Logical and left.operator == operator:
            return tree.Logical(operator, (*left.operands, right))
        return tree.Logical(operator, (left, right))

    def _comparison(self, node: cst.Comparison) -> Expr:
        cursor = self.cursor
        start = cursor.token_after(cursor.at)
        left = self.expression(node.left)
        links = []
        for link in node.comparisons:
            operator = self.operator(link.operator)
            following = cursor.token_after(cursor.at)
            right = self.expression(link.comparator)
            links.append(tree.Compare(operator, left, right, cursor.span(start)))
            # Python evaluates a middle operand once, so only one without effects may repeat.
            repeatable = type(right) is tree.Constant or _is_dotted(right)
            start, left = following, right if repeatable else tree.Opaque()
        return links[0] if len(links) == 1 else tree.Logical("and", tuple(links))

    def _conditional(self, node: cst.IfExp) -> Expr:
        then = self.expression(node.body)
        self.take("if")
        test = self.expression(node.test)
        self.take("else")
        return tree.Conditional(test, then, self.expression(node.orelse))

    def _walrus(self, node: cst.NamedExpr) -> Expr:
        assert isinstance(node.target, cst.Name)
        name = self.identifier(node.target)
        self.scope.bound.append(name)
        return tree.Walrus(name, self.expression(node.value))

    def _await(self, node: cst.Await) -> Expr:
        self.take("await")
        return tree.Await(self.expression(node.expression))

    def _yield(self, node: cst.Yield) -> Expr:
        self.take("yield")
        self.scope.yields = True
        if isinstance(node.value, cst.From):
            return tree.Yield(self.optional(node.value.item, "from"), delegates=True)
        return tree.Yield(self.optional(node.value), delegates=False)

    def _lambda(self, node: cst.Lambda) -> Expr:
        self.take("lambda")
        span = self.cursor.span(self.cursor.at - len("lambda"))
        parameters = self.parameters(node.params)
        self.take(":")
        outer, scope = self.scope, Scope(parameters)
        self.scope = scope
        body = (tree.Return(self.expression(node.body)),)
        self.scope = outer
        return tree.Function(
            name="<lambda>",
            parameters=parameters,
            returns=None,
            decorators=(),
            body=body,
            local_names=scope.local_names(),
            global_names=frozenset(),
            is_async=False,
            is_generator=scope.yields,
            span=span,
            last_line=self.cursor.span(self.cursor.at).end_line,
        )


EXPRESSIONS: dict[type[cst.CSTNode], Callable[[Expressions, Any], Expr]] = {
    cst.Attribute: Expressions._attribute,
    cst.Await: Expressions._await,
    cst.BinaryOperation: Expressions._binary,
    cst.BooleanOperation: Expressions._logical,
    cst.Call: Expressions._call,
    cst.Comparison: Expressions._comparison,
    cst.ConcatenatedString: Expressions._joined_string,
    cst.Dict: Expressions._dict,
    cst.DictComp: Expressions._dict_comprehension,
    cst.Ellipsis: Expressions._opaque,
    cst.Float: Expressions._float,
    cst.FormattedString: Expressions._joined_string,
    cst.GeneratorExp: Expressions._generator,
    cst.IfExp: Expressions._conditional,
    cst.Imaginary: Expressions._opaque,
    cst.Integer: Expressions._integer,
    cst.Lambda: Expressions._lambda,
    cst.List: Expressions._display,
    cst.ListComp: Expressions._comprehension,
    cst.Name: Expressions._name,
    cst.NamedExpr: Expressions._walrus,
    cst.Set: Expressions._display,
    cst.SetComp: Expressions._comprehension,
    cst.SimpleString: Expressions._plain_string,
    cst.StarredDictComp: Expressions._dict_comprehension,
    cst.StarredElement: Expressions._starred,
    cst.Subscript: Expressions._subscript,
    cst.TemplatedString: Expressions._joined_string,
    cst.Tuple: Expressions._tuple,
    cst.UnaryOperation: Expressions._unary,
    cst.Yield: Expressions._yield,
}


def _is_dotted(node: Expr) -> bool:
    while type(node) is tree.Attribute:
        node = node.owner
    return type(node) is tree.Name


def _unquote(annotation: Expr, place: Span) -> Expr:
    """Parse the strings that stand for types. One that is no expression stays a string."""
    match annotation:
        case tree.Constant(str(text)):
            return _quoted(text, place) or annotation
        case tree.Binary("|", left, right):
            return tree.Binary("|", _unquote(left, place), _unquote(right, place))
        case tree.Display(kind, items):
            return tree.Display(kind, tuple(_unquote(item, place) for item in items))
        case tree.Subscript(tree.Name(name) | tree.Attribute(_, name), subject) if (
            name != "Literal"
        ):
            if name == "Annotated" and type(subject) is tree.Display and subject.items:
                items = (_unquote(subject.items[0], place), *subject.items[1:])
                return annotation._replace(subject=subject._replace(items=items))
            return annotation._replace(subject=_unquote(subject, place))
    return annotation


def _quoted(text: str, place: Span) -> Expr | None:
    try:
        code, shape, _ = scan(f"({text}\n)\n")
        match parse(code, shape).body:
            case [cst.SimpleStatementLine(body=[cst.Expr(value=value)])] if text.strip():
                return _unquote(Expressions(PinnedCursor(code, place)).expression(value), place)
    except (SourceError, UnicodeEncodeError):
        pass
    return None
