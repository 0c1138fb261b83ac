"""What makes a finding the same one after the code around it has changed."""

from pathlib import Path
from typing import NamedTuple

from edislint.base.location import relative
from edislint.base.quoting import without_hole_names
from edislint.model.results import Finding


class Identity(NamedTuple):
    path: str
    function: str
    code: str
    key: str  # the template without the names of its holes


def identify(finding: Finding, base: Path) -> Identity:
    key = without_hole_names(finding.key or "")
    return Identity(relative(finding.span.path, base), finding.function, finding.code, key)
