from pathlib import Path

import pytest

from edislint.base.location import Span
from edislint.model.results import Finding, Related
from edislint.report.formats import render
from edislint.report.model import Report


def shown(span, files, *related, **fields):
    contents = {
        name: text if isinstance(text, bytes) else text.encode() for name, text in files.items()
    }
    found = Finding("EDI001", "error", "LLEN on a hash", span, related=related, **fields)
    return render("text", Report([found], Path.cwd(), contents=contents))


def test_a_finding_with_its_story():
    files = {
        "app.py": "r.hset(k, 1, 2)\n" + "\n" * 8 + "size(k)\n",
        "db.py": "def size(k):\n    return r.llen(k)\n",
    }
    text = shown(
        Span("app.py", 10, 1, 10, 8),
        files,
        Related(Span("app.py", 1, 3, 1, 16), "becomes a hash"),
        Related(Span("db.py", 2, 14, 2, 21), "needs a list", "command"),
        Related(Span("gone.py", 4, 1, 4, 2), "here too", "also"),
        label="passes the key",
        advice="use HLEN",
    )
    assert text.splitlines() == [
        "error[EDI001]: LLEN on a hash",
        "  --> app.py:10:1",
        "   |",
        " 1 | r.hset(k, 1, 2)",
        "   |   ------------- becomes a hash",
        "...",
        "10 | size(k)",
        "   | ^^^^^^^ passes the key",
        "   |",
        "  ::: db.py:2:14",
        "   |",
        " 2 |     return r.llen(k)",
        "   |              ------- needs a list",
        "   |",
        "   = note: gone.py:4:1: here too",
        "   = help: use HLEN",
        "",
    ]


@pytest.mark.parametrize(
    ("before", "as_shown", "cells"),
    [
        ("\t\t", " " * 8, 8),
        ("名前 = ", "名前 = ", 7),
        ("e\u0301 = ", "e\u0301 = ", 4),
        ("'🔑'; ", "'🔑'; ", 6),
        ("\f", "", 0),
        ("'\x1b[2J'; ", "'\\x1b[2J'; ", 11),
        ("'\u202e\u2028'; ", "'\\u202e\\u2028'; ", 16),
        ("'[bold]:id:'; ", "'[bold]:id:'; ", 14),
    ],
)
def test_the_underline_stands_under_the_call(before, as_shown, cells):
    column = len(before) + 1
    lines = shown(
        Span("a.py", 1, column, 1, column + 6), {"a.py": f"{before}f('鍵' )"}
    ).splitlines()
    assert lines[3:5] == [f"1 | {as_shown}f('鍵' )", f"  | {' ' * cells}^^^^^^^"]


@pytest.mark.parametrize(
    "data",
    [b"\xef\xbb\xbf#\r\n\xc3\xa9()\r\n", b"#\r\xc3\xa9()", b"# coding: latin-1\n\xe9()\n"],
)
def test_files_as_people_save_them(data):
    assert "2 | é()\n  | ^^^\n" in shown(Span("a.py", 2, 1, 2, 4), {"a.py": data})


def test_a_chained_call_over_many_lines():
    source = "(pipe\n  .hset(\n    a,\n    b,\n    c,\n    d,\n  ))\n"
    lines = shown(Span("a.py", 2, 4, 7, 4, 1), {"a.py": source}, label="here").splitlines()
    assert lines[3:-2] == [
        "1 | (pipe",
        "2 |   .hset(",
        "  |    ^^^^^",
        "3 |     a,",
        "  |     ^^",
        "...",
        "7 |   ))",
        "  |   ^ here",
    ]


def test_a_long_line_is_cut_around_the_call():
    source = f"{'x' * 5000}call(){'y' * 5000}"
    code, underline = shown(Span("a.py", 1, 5001, 1, 5007), {"a.py": source}).splitlines()[3:5]
    assert len(code) < 200
    assert code.index("call()") == underline.index("^^^^^^")


def test_a_file_that_is_no_text_is_only_named():
    text = shown(Span("a.py", 1, 1, 1, 1), {"a.py": "x = 1".encode("utf-16")})
    assert text == "error[EDI001]: LLEN on a hash\n --> a.py:1:1\n\n"


def test_many_places_are_counted():
    others = (Related(Span("a.py", line, 1, line, 2), "too", "also") for line in range(2, 42))
    text = shown(Span("a.py", 1, 1, 1, 2), {"a.py": "x\n" * 50}, *others)
    assert (text.count("- too"), text.count(": too")) == (5, 10)
    assert "25 more places" in text
