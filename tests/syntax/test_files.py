"""Files as people save them, and files that cannot be read."""

import codecs
import errno
import itertools

import pytest

from edislint.syntax import statements as lowering
from edislint.syntax import tree
from edislint.syntax.decode import decode
from edislint.syntax.loader import Loader
from tests.syntax.support import PATH, load, loader_for, plain, problem, statements, walk

CLEAN = """\
#!/usr/bin/python
# a comment
class Café:
    def run(self):
        if self:
            r.get('clé', '''a
b''')
        return 1 + \\
            f()
"""


def declaring(name):
    return CLEAN.replace("a comment", f"-*- coding: {name} -*-")


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CLEAN.encode(),
        codecs.BOM_UTF8 + declaring("UTF_8").encode(),
        CLEAN.replace("\n", "\r\n").encode(),
        declaring("cp1252").replace("\n", "\r").encode("cp1252"),
        declaring("latin-1-unix").encode("latin-1"),
        CLEAN.rstrip().encode(),
        CLEAN.replace("# a comment", "\f").encode(),
        CLEAN.replace("a comment", "a\u2028comment\x85\x0b").encode(),
        CLEAN.replace("# a comment", "\\").encode(),
    ],
)
def test_the_same_tree_however_saved(data):
    assert plain(load(data).chunks) == plain(load(CLEAN).chunks)


@pytest.mark.parametrize(
    ("source", "column"),
    [
        (CLEAN.replace("    ", "\t"), 4),
        (CLEAN.replace("class", "\fclass").replace("    def", "\f    def"), 13),
        (CLEAN.replace("            r.", " \f            r."), 15),
        (CLEAN.replace("            r.", "\t          r."), 12),
        (CLEAN.replace("        if self:\n  ", "        if self:\n          \\\n  "), 13),
    ],
)
def test_odd_indentation(source, column):
    [chunk] = load(source.encode()).chunks
    assert [member.binds for member in chunk.statements[0].members] == [{"run"}]
    call = next(node for node in walk(chunk) if isinstance(node, tree.Call))
    assert call.span.column == column


def test_a_docstring_with_escapes_is_no_statement():
    assert statements("'\\x41 \\N{BULLET}'\nr'C:\\Users'") == []


def test_a_declaration_after_code_is_a_comment():
    assert decode("x = 'é'\n# coding: latin-1\n".encode()).startswith("x = 'é'")


@pytest.mark.parametrize(
    ("data", "line", "column", "words"),
    [
        (CLEAN.encode("utf-16"), 1, 1, "in UTF-16"),
        (CLEAN.encode("utf-16-be"), 1, 1, "in UTF-16"),
        (CLEAN.encode("utf-32"), 1, 1, "in UTF-32"),
        (CLEAN.encode("latin-1"), 3, 10, "0xe9 is not valid UTF-8"),
        (declaring("ascii").encode(), 3, 10, "not valid ascii"),
        (declaring("utf-16").encode(), 2, 1, "cannot read source in utf-16"),
        (declaring("klingon").encode(), 2, 1, "unknown encoding klingon"),
        (declaring("hex").encode(), 2, 1, "unknown encoding hex"),
        (codecs.BOM_UTF8 + declaring("latin-1").encode(), 2, 1, "byte-order mark"),
        (b"a\rb = \0", 2, 5, "NUL byte"),
        ("a\n<<<<<<< HEAD\nf(\n=======\ng(\n>>>>>>> b\n)", 2, 1, "merge conflict"),
        ("a\n<<<<<<< HEAD\n'''\n=======\n>>>>>>> b\n", 2, 1, "merge conflict"),
        ("def f():\n    print 'a'", 2, 11, "`print` statement is Python 2"),
        ("exec code in g", 1, 6, "`exec` statement is Python 2"),
        ("raise E, 'a'", 1, 8, "Python 2"),
        ("a\nif a:\n  b = `a`", 3, 7, "backticks is Python 2"),
        ("a <> b", 1, 3, "Python 2"),
        ("def f():\n  a\n  chmod(p, 0755)\n  b", 3, 12, "octal"),
        ("a = 10L", 1, 5, "Python 2"),
        ("a = ur'b'", 1, 5, "Python 2"),
        ("def f(a, (b, c)): pass", 1, 10, "Python 2"),
        ("a\nb = f(1,\ndef g(): pass", 2, 6, "`(` is never closed"),
        ("a\nb = 1)", 2, 6, "`)` closes nothing"),
        ("a\nb = [(1]", 2, 8, "does not match"),
        ("a\nb = [\n1)", 3, 2, "does not match"),
        ("a\nb = 'c\nd'", 2, 5, "never closed"),
        ("a\nb = '''c\nd", 2, 5, "never closed"),
        ("a\nb = f'{c'", 2, 9, "never closed"),
        (b"\n  a", 2, 3, "unexpected indentation"),
        ("a\n  b", 2, 3, "unexpected indentation"),
        ("class K:\n  a\n    b", 3, 5, "unexpected indentation"),
        ("class K:\n    a\n  b", 3, 3, "matches no outer block"),
        ("class K:\n  a\nelse:\n  b", 3, 1, "invalid syntax"),
        ("if a:\n\tb\n        c", 3, 9, "tabs and spaces"),
        ("a\ndef f():\nb", 2, 1, "indented block"),
        ("a\nclass K:\nb", 2, 1, "indented block"),
        ("def f():\n  if a:\n  b", 2, 3, "indented block"),
        ("a\nif a\n  b", 2, 5, "colon"),
        ("a\n@b", 2, 3, "incomplete"),
        ("class K(a b):\n  c", 1, 11, "invalid syntax"),
        ("class K:\n  def f():\n    'é' + é é", 3, 13, "invalid syntax"),
        ("def f():\n  a\n  b = $", 3, 7, "'$' is not a valid character"),
        ("a\nb = 'C:\\Users'", 2, 5, "raw string"),
        ("a\nb = b'é'", 2, 5, "ASCII"),
        ("class K:\n  b = 'c' b'd'", 2, 7, "string and bytes"),
        ("a\nb = '\\N{zz}'", 2, 5, "`\\N{zz}` names no character"),
        ("a\nb = f'\\N{zz}{a}'", 2, 5, "`\\N{zz}` names no character"),
        ("a\nb = '\\N'", 2, 5, "`\\N` is malformed"),
        ("a\nb = b'\\x1'", 2, 5, "`\\x` is malformed"),
        ("def f():\n  '''In\n  C:\\Users.'''", 2, 3, "`\\U` is malformed"),
        ("a = 0x", 1, 5, "number is malformed"),
        ("a\xa0= 1", 1, 2, "'\\xa0' is not a valid character"),
        ("a = '\u2028\x85\f😀' + f(b=1, c)", 1, 21, "positional argument cannot follow"),
        ("def f():\n  try:\n    a\n\nb", 3, 6, "expected `except` or `finally`"),
        ("def f():\n  if a:\n\nb", 2, 3, "indented block"),
        ("if a:\n if b:\n  c\n \td", 4, 3, "tabs and spaces"),
        ("if a:\n\tif b:\n        c", 3, 9, "tabs and spaces"),
        ("if a:\n  b = = 1\n c", 2, 7, "expected an expression"),
        ("a\ntry: b\nexcept: c\nexcept E: d", 2, 1, "must be the last"),
        ("def f():\n  class K(metaclass=a, *b): pass", 2, 24, "put the keyword last"),
    ],
)
def test_problem_names_its_cause(data, line, column, words):
    found = problem(data)
    assert words in found[2]
    assert "byte range" not in found[2]
    assert found[:2] == (line, column)


@pytest.mark.parametrize(
    ("code", "words"), [(errno.EACCES, "permission denied"), (errno.ENOENT, "the reason")]
)
def test_a_file_that_cannot_be_opened(code, words):
    attempts = []

    def read(path):
        attempts.append(path)
        raise OSError(code, "the reason")

    loader = Loader(read)
    assert loader.load(PATH) is loader.load(PATH) is None
    assert words in loader.problems[PATH].message
    assert attempts == [PATH]


@pytest.mark.parametrize("order", list(itertools.permutations(range(4), 2)))
def test_the_first_problem_whichever_chunk_is_asked_for(order):
    loader = loader_for("a = 1\nclass K:\n  b = = 2\nc = = 3\nd = = 4\n")
    chunks = loader.load(PATH).chunks
    for index in order:
        chunks[index].statements  # noqa: B018
    assert chunks[3].statements == ()
    assert len(chunks[0].statements) == 1
    loader.load(PATH).verify()
    assert loader.problems[PATH].span.line == 3


def test_a_fault_of_ours_costs_one_chunk(monkeypatch):
    monkeypatch.delitem(lowering.STATEMENTS, lowering.cst.While)
    loader = loader_for("a\nwhile a: b\nc")
    assert [len(chunk.statements) for chunk in loader.load(PATH).chunks] == [1, 0, 1]
    assert loader.faults[PATH].startswith("KeyError at line 2")
    assert loader.problems == {}
