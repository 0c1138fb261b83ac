"""What the manual, `explain` and SARIF say about a rule."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from edislint.diagnostics.codes import NAMES, STRICT
from edislint.model.results import Severity

Example = str | Mapping[str, str]  # one program, or file names with their text


class Rule(NamedTuple):
    code: str
    severity: Severity  # the highest that its findings have
    summary: str  # one sentence of plain text
    explanation: str  # Markdown
    bad: Example
    good: Example

    @property
    def name(self) -> str:
        return NAMES[self.code]

    @property
    def strict(self) -> bool:
        return self.code in STRICT


def example_files(example: Example) -> Mapping[str, str]:
    return {"app.py": example} if isinstance(example, str) else example
