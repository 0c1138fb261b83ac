import dataclasses

import libcst as cst
import pytest

from edislint.base.location import Span
from edislint.syntax.expressions import EXPRESSIONS
from edislint.syntax.operators import SPELLING
from edislint.syntax.patterns import PATTERNS
from edislint.syntax.simple_statements import SIMPLE_STATEMENTS
from edislint.syntax.statements import STATEMENTS
from edislint.syntax.tree import (
    Attribute,
    Await,
    Binary,
    Call,
    Clause,
    Compare,
    Comprehension,
    Conditional,
    Constant,
    DictDisplay,
    Display,
    Field,
    Interpolation,
    Logical,
    Name,
    Opaque,
    Slice,
    Starred,
    Subscript,
    Unary,
    Walrus,
    Yield,
)
from tests.syntax.support import PATH, expression, same, statements, walk

A, B, C = Name("a"), Name("b"), Name("c")
HERE = Span(PATH, 1, 1, 1, 1)


def pair(*items):
    return Display("tuple", items)


@pytest.mark.parametrize(
    ("base", "table"),
    [
        (cst.BaseExpression, EXPRESSIONS),
        (cst.BaseSmallStatement, SIMPLE_STATEMENTS),
        (cst.BaseStatement, STATEMENTS),
        (cst.MatchPattern, PATTERNS),
        ((cst.BaseBinaryOp, cst.BaseAugOp, cst.BaseCompOp, cst.BaseUnaryOp), SPELLING),
    ],
)
def test_every_node_kind_is_handled(base, table):
    kinds = {
        kind
        for kind in vars(cst).values()
        if isinstance(kind, type) and issubclass(kind, base) and dataclasses.fields(kind)
    }
    assert len(kinds) > 5
    assert kinds - table.keys() == set()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("None", Constant(None)),
        ("True", Constant(True)),
        ("0x_ff", Constant(255)),
        ("-1_000", Constant(-1000)),
        ("+.5e1", Constant(5.0)),
        ("-True", Unary("-", Constant(True))),
        ("~1", Unary("~", Constant(1))),
        ("9" * 5000, Opaque()),
        ("2j", Opaque()),
        ("...", Opaque()),
        ("\N{LATIN SMALL LIGATURE FI}.\N{MICRO SIGN}", Attribute(Name("fi"), "\u03bc")),
        ("a(b, *c, k=a, **b)", Call(A, (B, Starred(C)), (("k", A), (None, B)), HERE)),
        ("a[b]", Subscript(A, B, HERE)),
        ("a[b,]", Subscript(A, pair(B), HERE)),
        ("a[*b]", Subscript(A, pair(Starred(B)), HERE)),
        ("a[b::c, a]", Subscript(A, pair(Slice(B, None, C), A), HERE)),
        ("[a, *b]", Display("list", (A, Starred(B)))),
        ("{a}", Display("set", (A,))),
        ("()", pair()),
        ("{a: b, **c}", DictDisplay(((A, B), (None, C)))),
        ("a // b", Binary("//", A, B)),
        ("a or b or c and a", Logical("or", (A, B, Logical("and", (C, A))))),
        ("a is not b", Compare("is not", A, B, HERE)),
        ("a < b <= c", Logical("and", (Compare("<", A, B, HERE), Compare("<=", B, C, HERE)))),
        ("a if b else c", Conditional(B, A, C)),
        ("(a := b)", Walrus("a", B)),
        ("await a", Await(A)),
        ("yield", Yield(None, False)),
        ("yield from a", Yield(A, True)),
        ("(a async for a in b if c)", Comprehension("generator", A, (Clause(A, B, (C,)),))),
        ("{a: b for a, b in c}", Comprehension("dict", pair(A, B), (Clause(pair(A, B), C, ()),))),
        ("[*a for a in b]", Comprehension("list", Starred(A), (Clause(A, B, ()),))),
        (
            "{**a for a in b}",
            Comprehension("dict", pair(Opaque((A,)), Opaque()), (Clause(A, B, ()),)),
        ),
        ("'a' f'b{c}' 'd' '''e'''", Interpolation(("ab", Field(C, "", ""), "de"))),
        ("f'{{{a!r:>4}}}\\n'", Interpolation(("{", Field(A, "r", ">4"), "}\n"))),
        ("rf'\\n{a:{b}}'", Interpolation(("\\n", Field(A, "", None)))),
        ("f'{a = }'", Interpolation(("a = ", Field(A, "r", "")))),
        ("f'{a=:d}'", Interpolation(("a=", Field(A, "", "d")))),
        ("f'{'#'}{a # '\n}'", Interpolation((Field(Constant("#"), "", ""), Field(A, "", "")))),
        ('f"{f"{a}"}"', Interpolation((Field(Interpolation((Field(A, "", ""),)), "", ""),))),
        ("f'\\N{BULLET}'", Constant("\N{BULLET}")),
        ("t'{a:{b}}'", Opaque((A,))),
        ("t'x{a}' Rt'{b}'", Opaque((A, B))),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_lowering(source, expected):
    assert same(expression(source), expected)


@pytest.mark.filterwarnings("ignore:invalid .*escape")
@pytest.mark.parametrize(
    "literal",
    [
        r"'\a\b\f\n\r\t\v\\\'\"\0\101\x41\u00e9\U0001f600\N{bullet}\d'",
        r"b'\xff\377\u00e9\N{x\n}' rb'\n' B''",
        "'a\\\nb' r'a\\\nb'",
        "''''a'\n''' U\"\" ''",
        r"'\ud83d\ude00'",
    ],
)
def test_strings_have_the_value_that_python_gives_them(literal):
    assert same(expression(literal), Constant(eval(literal)))


def test_the_middle_of_a_comparison_runs_once():
    assert sum(isinstance(node, Call) for node in walk(expression("0 < r.incr(k) < 5"))) == 1


@pytest.mark.parametrize(
    ("source", "span"),
    [
        ("self.r.get(k)", (1, 5, 1, 18, 0)),
        ("make().get(k)", (1, 12, 1, 18, 0)),
        ("(pipe\n  .multi()\n  .get(\n k))", (3, 4, 4, 4, 2)),
        ("table[k]()", (1, 5, 1, 15, 0)),
        ("('é😀', ré.get('é'))", (1, 12, 1, 23, 0)),
        ("f'{a!r:{b}} ({r.get(k)}'", (1, 19, 1, 27, 0)),
        ("(f'''(\n{r.get(f'{k})')}''')", (2, 2, 2, 16, 0)),
        ("i if i in n else f(i)", (1, 22, 1, 26, 0)),
    ],
)
def test_call_spans(source, span):
    call = next(node for node in walk(expression(source)) if isinstance(node, Call))
    assert call.span == Span(PATH, *span)


def test_a_comparison_spans_both_operands():
    first, second = expression("not -(a) == b != (await c)").operand.operands
    assert (first.span[1:5], second.span[1:5]) == ((1, 9, 1, 18), (1, 17, 1, 31))


@pytest.mark.parametrize(
    ("quoted", "bare"),
    [
        ("'redis.Redis | None'", "redis.Redis | None"),
        ("Optional['Redis[\"bytes\"]']", "Optional[Redis[bytes]]"),
        ("'''\n  Redis'''", "Redis"),
        ("Callable[['a'], 'b'] | 'c'", "Callable[[a], b] | c"),
    ],
)
def test_quoted_annotations_are_parsed(quoted, bare):
    first, second = statements(f"x: {quoted}\nx: {bare}")
    assert same(first, second)


def test_strings_that_are_no_types_stay_strings():
    literal, annotated, prose = statements(
        "x: typing.Literal['a']\nx: Annotated['a', 'b']\nx: 'not a type ('"
    )
    assert same(literal.annotation.subject, Constant("a"))
    assert same(annotated.annotation.subject, pair(A, Constant("b")))
    assert same(prose.annotation, Constant("not a type ("))
