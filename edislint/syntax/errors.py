"""The one error that bad input raises."""

from typing import Self


class SourceError(ValueError):
    """Why a text cannot be read as Python, and where in that text."""

    def __init__(self, cause: str, line: int = 1, column: int = 1) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line
        self.column = column

    @classmethod
    def at(cls, text: str, offset: int, cause: str) -> Self:
        return cls(cause, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset))
