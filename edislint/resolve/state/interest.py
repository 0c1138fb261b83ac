"""How much a key matters to the project, and so how far its making is followed."""

from __future__ import annotations

from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.keys import Hole, Template, has_fixed_text, holes
from edislint.typestate.usage.kinship import family_of


def interest_in(machine: Machine, key: Template) -> int:
    family = family_of(key)
    told = machine.project.fact("interest", family) if family else ()
    return int(told[0]) if told else 0


def look_further(machine: Machine, key: Template) -> None:
    """Follow the calls that went into a key, if what they give may matter."""
    machine.keys_sent += 1
    if machine.cuts and holes(key):
        is_wanted = machine.project.request.maps_keys or not has_fixed_text(key)
        if is_wanted or interest_in(machine, key):
            machine.deepen(holes(key))
        elif isinstance(key[0], Hole):
            machine.deepen([key[0]])
