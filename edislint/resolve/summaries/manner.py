"""What sets a call apart from the usual."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from edislint.resolve.domain.values import (
    Instance,
    Value,
)
from edislint.resolve.summaries.substitution import ScriptCall


class Manner(NamedTuple):
    body: Callable[[Value], None] | None = None  # of the `with` that enters a context manager
    building: Instance | None = None  # the object as it will be when this constructor is done
    is_late: bool = False  # the constructor runs only now that an attribute is needed
    is_probe: bool = False  # only whether it returns matters
    script: ScriptCall | None = None
    only: str = ""  # as in a context


USUAL = Manner()
