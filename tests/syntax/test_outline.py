import pytest

from edislint.syntax import statements as lowering
from tests.syntax.support import PATH, load, loader_for


@pytest.fixture
def parsed(monkeypatch):
    """The texts that reach libcst."""
    texts, parse = [], lowering.parse
    monkeypatch.setattr(lowering, "parse", lambda *scan: texts.append(scan[0]) or parse(*scan))
    return texts


@pytest.mark.parametrize(
    ("source", "kind", "binds"),
    [
        ("@a(\nb)\n@c\nasync def f(x=1): y = 2", "def", "f"),
        ("class \N{LATIN SMALL LIGATURE FI}(B):\n  x = 1", "class", "fi"),
        ("import a.b, c.d as e; import f", "import", "a e f"),
        ("from.import(a,\nb as c,)", "import", "a c"),
        ("from a import \\\n *", "import", "*"),
        ("import a; b = 1", "other", "a b"),
        ("important = fromage = f(k=1) == 2", "other", "important fromage"),
        ("a, (b, *c), [d] = x", "other", "a b c d"),
        ("x[k] = x.a = f(y).b = x[i, j], z = 1", "other", "z"),
        ("a: dict[k, v] = {b: c}", "other", "a"),
        ("a: int", "other", "a"),
        ("x.a: int = 1", "other", ""),
        ("a >>= b <= c", "other", "a"),
        ("a >= b", "other", ""),
        ("f(a := 1, 'b = 2', f'{(c := 3)}{d=}')", "other", "a c"),
        ("del a, x[b]", "other", "a"),
        ("match = case = type = 1", "other", "match case type"),
        ("for a, b in c: d = 1\nelse: e = 2", "other", "a b d e"),
        ("with x as a, y as (b, c), z as w.v: d = 1", "other", "a b c d"),
        (
            "try:\n import a\nexcept E as b:\n def c():\n  d = 1\nfinally:\n e = 1",
            "other",
            "a b c e",
        ),
        ("match x:\n case K(k=a, j=[*b]) | m.V: c = 1", "other", "a b c"),
    ],
)
def test_kind_and_names_need_no_parse(source, kind, binds, parsed):
    [chunk] = loader_for(source).load(PATH).chunks
    assert (chunk.kind, chunk.binds) == (kind, set(binds.split()))
    assert parsed == []


@pytest.mark.parametrize(
    "tricky",
    [
        "x = '''\ndef hidden(): (\n'''",
        'x = "\\\ndef hidden(): [ \\""',
        "x = (  # )\ndefault\n)",
        "x = 1 + \\\ndefault",
        'x = f"{d["("]}{{" f"{x:{"#"}}"',
        "x = t'''{\ndefault # }'''\n}'''",
        "x = rf'\\{a[\"}\"]}'",
        "x = 1 if not'{'else 2",
    ],
)
def test_strings_comments_and_brackets_hide_what_they_hold(tricky):
    chunks = load(f"{tricky}\ndef after(): pass").chunks
    assert [chunk.binds for chunk in chunks] == [{"x"}, {"after"}]


def test_text_has_no_comment_or_docstring():
    [chunk] = load(
        '''\
        """Module."""
        @decorated  # one
        def f():
            r"""Two
            lines."""
            # three
            return g(
                "kept # too"
            )
        '''
    ).chunks
    assert " ".join(chunk.text.split()) == '@decorated def f(): "" return g( "kept # too" )'


def test_only_what_is_asked_for_is_parsed(parsed):
    source = "import a\nclass K(B):\n  def one(self): 1\n  def two(self): 2\n"
    module = loader_for(source).load(PATH)
    [cls] = module.chunks[1].statements
    assert parsed == ["class K(B): pass\n"]
    [method] = cls.members[1].statements
    assert method.name == "two"
    assert cls.members[1].statements[0] is method
    assert module.chunks[1].statements[0] is cls
    assert len(parsed) == 2
    module.verify()
    assert len(parsed) == 4


def test_equal_chunks_are_distinct():
    assert len(set(load("a = 1\na = 1").chunks)) == 2


@pytest.mark.parametrize("source", ["", "\n\n", "# comment", '"""Doc."""', "\f", "  \n"])
def test_a_file_without_statements(source):
    assert load(source).chunks == ()
