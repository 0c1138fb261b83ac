"""Places in source files."""

import os
from pathlib import Path
from typing import NamedTuple


class Span(NamedTuple):
    """Lines and columns start at 1, columns count code points, and the end is exclusive."""

    path: str  # relative to the working directory, with "/"
    line: int
    column: int
    end_line: int
    end_column: int
    lines_before: int = 0  # how far above `line` a chained call begins


def relative(path: str | Path, start: str | Path = ".") -> str:
    """The path from `start`, by default the working directory, with "/"."""
    try:
        found = os.path.relpath(path, start)
    except ValueError:  # on another Windows drive
        found = os.path.abspath(path)
    return found.replace(os.sep, "/")
