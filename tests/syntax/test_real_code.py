"""Agreement with Python's own parser, on real code and on damaged code."""

import ast
import random
import sysconfig
from pathlib import Path

import pytest

from tests.syntax.oracle import AGREEMENT, differences, python_tree
from tests.syntax.support import PATH, load, loader_for

LIBRARY = Path(sysconfig.get_path("stdlib"))
INSERTIONS = [*"()[]{}\"'#\\:;,.=*@ \t\f\né", '"""', "else:", "\n  ", "f'{", "# edislint: start"]


@pytest.mark.parametrize("name", ["dataclasses", "asyncio/tasks", "contextlib", "json/encoder"])
def test_positions_names_and_strings(name):
    data = (LIBRARY / f"{name}.py").read_bytes()
    assert differences(load(data), data) == AGREEMENT


def is_python(data):
    try:
        python_tree(data)
    except SyntaxError:
        return False
    return True


def test_damaged_code_is_a_problem_and_never_a_fault():
    text = (LIBRARY / "contextlib.py").read_text(encoding="utf-8")
    pieces = [ast.get_source_segment(text, node) for node in python_tree(text).body]
    pieces = [piece for piece in pieces if 100 < len(piece) < 1500]
    choose, rejected = random.Random(0), 0
    for _ in range(400):
        piece = choose.choice(pieces)
        offset = choose.randrange(len(piece))
        data = f"{piece[:offset]}{choose.choice(INSERTIONS)}{piece[offset + 1 :]}\n".encode()
        loader = loader_for(data)
        if module := loader.load(PATH):
            module.verify()
        assert loader.faults == {}, data
        if loader.problems:
            rejected += 1
            assert not is_python(data), (data.decode(), loader.problems)
    assert 50 < rejected < 350
