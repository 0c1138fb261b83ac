import pytest

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.tree import Constant, Evaluate, Import, Name, Parameter
from tests.syntax.support import PATH, expression, load, same, statements

A, B, C = Name("a"), Name("b"), Name("c")
DO_A, DO_B, DO_C = (Evaluate(A),), (Evaluate(B),), (Evaluate(C),)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("'''doc'''\npass\nglobal a\n'a' 'b'", []),
        ("...", [Evaluate(tree.Opaque())]),
        ("a = b = c", [tree.Assign((A, B), C, None)]),
        ("a: b", [tree.Assign((A,), None, B)]),
        ("(a): b = c", [tree.Assign((A,), C, B)]),
        ("return*a,", [tree.Return(tree.Display("tuple", (tree.Starred(A),)))]),
        ("assert.5", [tree.Assert(Constant(0.5))]),
        ("a **= b; c", [tree.Augment("**", A, B), *DO_C]),
        ("del a, (b, c)", [tree.Delete((A, B, C))]),
        ("raise a from b; assert a, b", [tree.Raise(A), tree.Assert(A)]),
        ("type a[T: int = str] = b", [tree.Assign((A,), B, tree.Name("TypeAlias"))]),
        ("import a.b, c as d", [Import("a.b", 0, None, None), Import("c", 0, None, "d")]),
        ("from ...a import (b as c,)", [Import("a", 3, "b", "c")]),
        ("from . import *", [Import("", 1, "*", None)]),
        ("lazy from a import b", [Import("a", 0, "b", None)]),
        ("if a: b\nelif b: c\nelse: a", [tree.If(((A, DO_B), (B, DO_C)), DO_A)]),
        ("while a: break\nelse: b", [tree.While(A, (tree.Jump("break"),), DO_B, frozenset())]),
        ("async for a in b: c", [tree.For(A, B, DO_C, (), frozenset())]),
        ("with (a as b, c): a", [tree.With(A, B, (tree.With(C, None, DO_A),))]),
        (
            "try: a\nexcept* b as e: b\nelse: c\nfinally: a",
            [tree.Try(DO_A, (tree.Handler(B, "e", DO_B),), DO_C, DO_A)],
        ),
        (
            "try: a\nexcept a, b: c",
            [tree.Try(DO_A, (tree.Handler(tree.Display("tuple", (A, B)), None, DO_C),), (), ())],
        ),
    ],
)
def test_lowering(source, expected):
    assert same(statements(source), expected)


def test_function():
    [function] = statements(
        '''\
        @a
        async def name[T](p, /, q: b = 1, *rest, k, **more) -> c:
            global g
            nonlocal n
            g = n = __x = [(w := v) for v in p]
            import os.path
            def inner(): hidden = yield
            class Inner: field = 1
            """The end,
            on two lines."""
        '''
    )
    assert same(
        function.parameters,
        (
            Parameter("p", "positional", None, None),
            Parameter("q", "positional", Constant(1), B),
            Parameter("rest", "*", None, None),
            Parameter("k", "keyword", None, None),
            Parameter("more", "**", None, None),
        ),
    )
    parameters = {parameter.name for parameter in function.parameters}
    assert function.local_names - parameters == {"__x", "w", "os", "inner", "Inner"}
    assert function.global_names == {"g"}
    assert same((function.decorators, function.returns), ((A,), C))
    assert (function.is_async, function.is_generator) == (True, False)
    assert (function.span, function.last_line) == (Span(PATH, 2, 11, 2, 15), 10)


def test_lambda():
    function = expression("lambda a, *, b=c: (w := (yield))")
    assert function.local_names == {"a", "b", "w"}
    assert function.is_generator
    assert isinstance(function.body[0], tree.Return)


def test_loops_know_what_they_assign():
    first, second = statements(
        """
        while a := f():
            b += 1
            for c in d: e.x = g[0] = h = 1
        else: i = 1
        for j in k: l = 1
        """
    )
    assert (first.assigned, second.assigned) == ({"a", "b", "c", "h"}, {"l"})


@pytest.mark.parametrize(
    ("source", "kind", "operands", "alias", "captures"),
    [
        ("_", "anything", (), None, ()),
        ("x", "anything", (), "x", ()),
        ("(1 | (None)) as x", "values", (Constant(1), Constant(None)), "x", ()),
        ("a() | b(_)", "instance", (A, B), None, ()),
        ("a(y, k=z) as x", "instance", (A,), "x", ("y", "z")),
        ("a(1)", "other", (), None, ()),
        ("1 | a()", "other", (), None, ()),
        ("1 | _", "anything", (), None, ()),
        ("[x, *y, (z, _)]", "other", (), None, ("x", "y", "z")),
        ("x, *_", "other", (), None, ("x",)),
        ("{'k': x, **y}", "other", (), None, ("x", "y")),
    ],
)
def test_patterns(source, kind, operands, alias, captures):
    [match] = statements(f"match a:\n case {source} if b: c")
    [case] = match.cases
    assert same(tuple(case.pattern[:4]), (kind, operands, alias, captures))
    assert case.pattern.span == Span(PATH, 2, 7, 2, 7 + len(source))
    assert same((case.guard, case.body), (B, DO_C))


CLASS = """\
@a
class K(b, *c, metaclass=a):
    '''doc'''
    x: int  # note
    import os
    @a
    def method(self):
        return 1
    class Inner: y = 1
    if a:
        z = 1
"""


def test_a_class_has_the_same_members_wherever_it_stands():
    [top] = statements(CLASS)
    [branch] = statements("if a:\n" + "".join(f"  {line}\n" for line in CLASS.splitlines()))
    for cls in top, branch.arms[0][1][0]:
        assert same((cls.bases, cls.keywords), ((B, tree.Starred(C)), (("metaclass", A),)))
        assert [(member.kind, *member.binds, member.text.split()) for member in cls.members] == [
            ("other", "x", ["x:", "int"]),
            ("import", "os", ["import", "os"]),
            ("def", "method", ["@a", "def", "method(self):", "return", "1"]),
            ("class", "Inner", ["class", "Inner:", "y", "=", "1"]),
            ("other", "z", ["if", "a:", "z", "=", "1"]),
        ]


@pytest.mark.xfail(reason="libcst refuses a starred base after a keyword")
def test_starred_base_after_a_keyword():
    load("class K(metaclass=a, *b): pass")
