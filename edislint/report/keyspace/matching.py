"""Which families a `--match` picks."""

import glob
from fnmatch import fnmatchcase

from edislint.base.quoting import without_hole_names
from edislint.model.results import KeyFamily


def matches(family: KeyFamily, pattern: str) -> bool:
    """Whether the glob fits its template, however the holes are named, or is one of its keys."""
    if fnmatchcase(family.template, pattern):
        return True
    if fnmatchcase(without_hole_names(family.template), without_hole_names(pattern)):
        return True
    own_keys = "".join("*" if part is None else glob.escape(part) for part in family.parts)
    return "*" not in pattern and "?" not in pattern and fnmatchcase(pattern, own_keys)
