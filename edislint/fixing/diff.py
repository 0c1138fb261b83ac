"""Fixes as a unified diff, in the file's own bytes, so that `patch` and `git apply` take it."""

from __future__ import annotations

import os
from difflib import diff_bytes, unified_diff
from io import BytesIO

_NO_LINE_END = b"\n\\ No newline at end of file\n"


def render_diff(name: str, before: bytes, after: bytes) -> bytes:
    # A tab ends a name that has a space in it.
    header = os.fsencode(name) + b"\t" * (" " in name)
    old, new = BytesIO(before).readlines(), BytesIO(after).readlines()
    lines = diff_bytes(unified_diff, old, new, header, header)
    text = b"".join(line if line.endswith(b"\n") else line + _NO_LINE_END for line in lines)
    return text and text + b"\n"
