"""The options of the `.ini` files that the project holds, which may say where its stores are."""

from __future__ import annotations

from edislint.base.conventions import CLIENT_OPTION
from edislint.resolve.domain.values import Value, text
from edislint.resolve.state.machine import Machine


def configured_option(machine: Machine, section: str | None, option: str | None) -> Value | None:
    """Its value, if the project's files give it one and no other."""
    if not section or not option or not CLIENT_OPTION.fits(option.rpartition("_")[2]):
        return None
    found = machine.project.engine.read(("option", section, option.lower()))
    return text(found[0]) if len(found) == 1 else None
