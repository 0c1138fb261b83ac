"""Fixes as a unified diff, in the file's own bytes, so that `patch` and `git apply` take it."""

from __future__ import annotations

import os
from difflib import diff_bytes, unified_diff
from io import BytesIO

from edislint.base.source_files import is_notebook
from edislint.syntax.notebook import Cell, Notebook

_NO_LINE_END = b"\n\\ No newline at end of file\n"


def render_diff(path: str, before: bytes, after: bytes) -> bytes:
    """That of a notebook is for reading only: it shows the cells' code, not their JSON."""
    if not is_notebook(path):
        # A tab ends a name that has a space in it.
        return _diff(path + "\t" * (" " in path), before, after)
    cells = zip(Notebook(before).cells, Notebook(after).cells, strict=True)
    return b"".join(
        _diff(f"{path}:cell {old.number}", _code(old), _code(new)) for old, new in cells
    )


def _code(cell: Cell) -> bytes:
    return (cell.source.removesuffix("\n") + "\n").encode("utf-8", "replace")


def _diff(name: str, before: bytes, after: bytes) -> bytes:
    header = os.fsencode(name)
    old, new = BytesIO(before).readlines(), BytesIO(after).readlines()
    lines = diff_bytes(unified_diff, old, new, header, header)
    text = b"".join(line if line.endswith(b"\n") else line + _NO_LINE_END for line in lines)
    return text and text + b"\n"
