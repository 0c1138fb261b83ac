import pytest

from edislint.syntax import limits, parser
from tests.syntax.support import PATH, loader_for, problem, statements, with_deep_stack


def blocks(header, depth):
    return "".join(f"{' ' * level}{header}:\n" for level in range(depth)) + " " * depth + "a"


# How to write each kind of nest or chain at a size, its limit, and the message past it.
SHAPES = {
    "brackets": (lambda n: "(" * n + "a" + ")" * n, limits.MAX_BRACKETS, "brackets"),
    "arguments": (lambda n: "f(" * n + ")" * n, limits.MAX_BRACKETS, "brackets"),
    "f-strings": (lambda n: "f'{" * n + "a=" + "}'" * n, limits.MAX_BRACKETS, "brackets"),
    "calls": (lambda n: "a" + "()" * n, limits.MAX_CHAIN, "chain"),
    "attributes": (lambda n: "(a" + "\n.b" * (n - 1) + ")", limits.MAX_CHAIN, "chain"),
    "sum": (lambda n: "a" + " + b" * n, limits.MAX_CHAIN, "chain"),
    "signs": (lambda n: "-" * n + "a", limits.MAX_CHAIN, "chain"),
    "conditionals": (lambda n: "a if b else " * n + "c", limits.MAX_CHAIN, "chain"),
    "lambdas": (lambda n: "lambda a, b: " * n + "c", limits.MAX_CHAIN, "chain"),
    "clauses": (lambda n: "[a" + " for a, b in c" * (n - 1) + "]", limits.MAX_CHAIN, "chain"),
    "field": (lambda n: "f'{a" + ".b" * (n - 1) + "}'", limits.MAX_CHAIN, "chain"),
    "strings": (lambda n: "a = " + "'b' " * n, limits.MAX_STRINGS, "adjacent strings"),
    "elifs": (lambda n: "if a: b\n" + "elif a: b\n" * n, limits.MAX_ELIFS, "`elif`s"),
    "blocks": (lambda n: blocks("if a", n), limits.MAX_BLOCKS, "blocks"),
    "classes": (lambda n: blocks("class K", n), limits.MAX_BLOCKS, "blocks"),
    "managers": (lambda n: "with " + "a, " * (n - 1) + "a: b", limits.MAX_MANAGERS, "managers"),
    "patterns": (
        lambda n: "match a:\n case " + "[" * n + "]" * n + ": b",
        limits.MAX_BRACKETS,
        "brackets",
    ),
}


@pytest.mark.parametrize("name", SHAPES)
def test_at_the_limit_a_file_is_lowered_and_handed_on(name):
    write, limit, _ = SHAPES[name]
    shelved = {}

    def run():
        loader = loader_for(write(limit))
        loader.shelf.received = shelved
        [chunk] = loader.load(PATH).chunks
        loader.load(PATH).verify()
        shelved.update(loader.shelf.pack())
        return len(chunk.statements), loader.problems, loader.faults

    assert with_deep_stack(run) == with_deep_stack(run) == (1, {}, {})


@pytest.mark.parametrize("name", SHAPES)
def test_past_the_limit_a_file_is_refused(name):
    write, limit, words = SHAPES[name]
    for size in limit + 1, limit * 20:
        message = with_deep_stack(problem, write(size))[2]
        assert words in message
        assert f"more than {limit:,} " in message


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("(" * 50 + "a" + ("+b" * 900 + ")") * 50, "chain"),
        ("a = [" + "1," * limits.MAX_MARKS + "]", "in one statement"),
        ("#" * (limits.MAX_FILE_BYTES + 1), "larger than 10 MB"),
    ],
    ids=["chains in chains", "statement", "file"],
)
def test_libcst_never_sees_what_is_too_large(source, words, monkeypatch):
    monkeypatch.delattr(parser.cst, "parse_module")
    assert words in problem(source.encode())[2]


def test_a_chain_of_elifs_is_flat():
    [chain] = statements("if a: b\n" + "elif a: b\n" * 400)
    assert len(chain.arms) == 401


@pytest.mark.parametrize(
    "source",
    [
        "a = [" + "b.c(-1) + 2, " * 1500 + "]",
        "a = " + " + ".join(["b.c.d(e)"] * 400),
        "a = f'" + "{b[0]=}, " * 1500 + "'",
        "def f():\n" + " if a: b\n elif a: b\n" * 2100,
        "a: '" + "(" * 5000 + ")" * 5000 + "'",
    ],
    ids=["table", "sum of calls", "fields", "short chains", "quoted annotation"],
)
def test_length_without_depth_is_no_problem(source):
    assert len(with_deep_stack(statements, source)) == 1
