import pytest

from edislint.base.location import Span
from edislint.syntax import tree
from tests.syntax.support import PATH, load


def sketch(body):
    """Names, `!` for a directive, and parentheses around each block."""
    words = []
    for node in body:
        match node:
            case tree.Directive():
                words.append("!")
            case tree.Evaluate(tree.Name(name)):
                words.append(name)
            case tree.If(arms, otherwise):
                blocks = [*(block for _, block in arms), otherwise]
                words.append("if" + "".join(f"({sketch(block)})" for block in blocks if block))
            case tree.Function():
                words.append(f"def({sketch(node.body)})")
            case tree.Class():
                words.append(f"class({sketch(flatten(node.members))})")
    return " ".join(words)


def flatten(chunks):
    for chunk in chunks:
        assert chunk.kind == "other" or len(chunk.statements) == 1
        yield from chunk.statements


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("!", "!"),
        ("!\na\n!\nb\n!", "! a ! b !"),
        ("a\nb  !", "a ! b"),
        ("a\n(\n  !\n  b\n)", "a ! b"),
        ("a\n    !\nb", "a ! b"),
        ("def f():\n  '''doc\n'''\n  !\n  a\n  b !\n  !\n!\nc", "def(! a ! b !) ! c"),
        ("@d\ndef f():  !\n  a", "! def(a)"),
        ("def f():\n  if x:\n    a\n    !\n  !\n!", "def(if(a !) !) !"),
        ("def f():\n  a\n!\n  b", "def(a ! b)"),
        ("def f():\n  a\n!\n  !\nb", "def(a) ! ! b"),
        ("def f(): a\n  !", "def(a) !"),
        ("def f():\n  if x:  !\n    a\n  else:  !\n    b", "def(! if(a)(! b))"),
        ("if x:\n  a\n  !\nelse: b  !", "if(a !)(! b)"),
        ("if x:\n\ta\n\t!\n!", "if(a !) !"),
        ("class K:  !\n  !\n  def f():\n    a\n    !\n  !\n!", "! class(! def(a !) !) !"),
        ("if x:\n class K:\n  !\n  def f():\n   a\n   !\n  !\n !", "if(class(! def(a !) !) !)"),
    ],
)
def test_place_in_the_flow(source, expected):
    module = load(source.replace("!", "# edislint: start"))
    assert sketch(flatten(module.chunks)) == expected


def test_only_real_comments_count():
    module = load(
        """\
        a = "# edislint: start"
        é  # noqa: E501  #edislint:ignore[EDI001]\x20
        # Write `# edislint: start`, not # edislint: begin
        def f():
            '''# edislint: start'''
            # edislint: declare "k": List
            # edislint: started
            # edislint:
        """
    )
    assert [(text, *span[1:5]) for text, span in module.directives] == [
        ("ignore[EDI001]", 2, 28, 2, 42),
        ('declare "k": List', 6, 17, 6, 34),
        ("started", 7, 17, 7, 24),
        ("", 8, 16, 8, 16),
    ]
    [function] = module.chunks[-1].statements
    assert function.body == (tree.Directive('declare "k": List', Span(PATH, 6, 17, 6, 34)),)
