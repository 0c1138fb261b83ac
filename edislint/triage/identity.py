"""What makes a finding the same one after the code around it has changed."""

import re
from pathlib import Path
from typing import NamedTuple

from edislint.project.paths import relative
from edislint.results import Finding

_BRACES = re.compile(r"(\{\{|\}\})|\{[^{}]*\}")


class Identity(NamedTuple):
    path: str
    function: str
    code: str
    key: str  # the template without the names of its holes


def identify(finding: Finding, base: Path) -> Identity:
    key = _BRACES.sub(lambda match: match[1] or "{}", finding.key or "")
    return Identity(relative(finding.span.path, base), finding.function, finding.code, key)
