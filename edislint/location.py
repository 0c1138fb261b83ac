"""Places in source files."""

from typing import NamedTuple


class Span(NamedTuple):
    """Lines and columns start at 1, columns count code points, and the end is exclusive."""

    path: str  # relative to the working directory, with "/"
    line: int
    column: int
    end_line: int
    end_column: int
    lines_before: int = 0  # how far above `line` a chained call begins
