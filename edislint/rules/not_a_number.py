"""EDI003: not-a-number."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import (
    Sighting,
    Words,
    command_of,
    conflict_finding,
    held_value,
    sight,
)
from edislint.model.results import Finding
from edislint.typestate.terms.facts import Fault, Use
from edislint.typestate.terms.program import Command
from edislint.typestate.terms.types import CODECS, ValueType
from edislint.typestate.usage.conflicts import Conflict

RULE = Rule(
    code="EDI003",
    severity="error",
    summary="Arithmetic on a stored value that is no such number.",
    explanation="""\
`incr`, `decr` and `hincrby` need the stored text to be an integer; `incrbyfloat` and
`hincrbyfloat` need it to be a number. The server rejects anything else: words, a pickle, a JSON
object, and for the integer commands a float, even `0.0`.

It is an error when the value is wrong on every path. It is a warning when it is wrong on some, or
when the write is elsewhere in the project. Store counters as plain numbers, with no serializer.
""",
    bad="""\
import pickle

import redis

r = redis.Redis()
r.set("downloads", pickle.dumps(0))
r.incr("downloads")
""",
    good="""\
import redis

r = redis.Redis()
r.set("downloads", 0)
r.incr("downloads")
""",
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for violation in evidence.violations(Fault.NOT_A_NUMBER):
        held = [cause.value for cause in violation.causes]
        target = wording.key_name(violation.key.text, violation.field)
        verb = "holds" if violation.certain else "may hold"
        words = _words(command_of(violation), violation.wanted, f"{target} {verb}", held)
        yield sight(violation, RULE, words, held_value, None if violation.certain else "warning")


def check_conflict(conflict: Conflict) -> Finding:
    counter = conflict.odd[0]
    assert counter.counts, "the odd use of such a conflict does arithmetic"
    field, wanted = counter.counts
    held = [value for use in conflict.others for value in _offending(use, field, wanted)]
    holder = f"{wording.key_name(conflict.key, field)} is written elsewhere as"
    counters = {use.command for use in conflict.odd}

    def words(use: Use) -> Words:
        return _words(use.command, use.counts.value if use.counts else wanted, holder, held[:1])

    def role(use: Use) -> str:
        if use.command in counters:
            return describe(use)
        stored = wording.either(map(wording.value, _offending(use, field, wanted)))
        return f"{wording.command_name(use.command)} stores {stored}"

    return conflict_finding(conflict, RULE, words, role)


def describe(counter: Use) -> str:
    return f"{wording.command_name(counter.command)} does arithmetic on it"


def _offending(use: Use, field: str | None, wanted: ValueType) -> list[ValueType]:
    values = [stored.value for stored in use.stores if stored.field in (field, None) or not field]
    integer = wanted.kind == "int"
    rejected = [
        each for each in values if (each.is_integer if integer else each.is_number) is False
    ]
    return rejected or values


def _words(command: Command, wanted: ValueType, holder: str, held: list[ValueType]) -> Words:
    needed = wording.number(wanted.kind == "int")
    if any(value.kind in CODECS for value in held):
        advice = "store the number as it is, without serializing it"
    elif held and all(value.is_number for value in held):
        by_float = "hincrbyfloat" if command.name.startswith("H") else "incrbyfloat"
        advice = f"store an integer, or use `{by_float}`"
    else:
        advice = f"store {needed} there, or count under another name"
    return Words(
        f"{wording.command_name(command)} needs {needed}, "
        f"but {holder} {wording.either(map(wording.value, held))}",
        f"the stored value is not {needed}",
        advice,
    )
