"""EDI201: mixed-values."""

from __future__ import annotations

import re
from collections.abc import Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Sighting, Words, command_of, sight
from edislint.typestate.terms.facts import Cause, Fault, Violation

RULE = Rule(
    code="EDI201",
    severity="warning",
    summary="Values of unlike types meet in one key or one set operation.",
    explanation="""\
The server accepts these, but a reader cannot tell how to decode what it gets back:

- elements of unlike types in one list, set or sorted set;
- a set operation on sets whose elements have unlike types;
- a float step on an integer, after which `incr` may fail.

Keep one type of value in a key.
""",
    bad="""\
import redis

r = redis.Redis()
r.rpush("readings", 21)
r.rpush("readings", "offline")
""",
    good="""\
import redis

r = redis.Redis()
r.rpush("readings", 21)
r.rpush("outages", "offline")
""",
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for violation in evidence.violations(Fault.MIXED_VALUES):
        yield sight(violation, RULE, _words(violation), _held)


def _held(cause: Cause) -> str:
    return wording.value_kind(cause.value)


def _words(violation: Violation) -> Words:
    command = command_of(violation)
    name, new = wording.command_name(command), wording.value_kind(violation.wanted)
    target = wording.key_name(violation.key.text, violation.field)
    held = wording.either(map(_held, violation.causes))
    holder = f"{target}, which {'holds' if violation.certain else 'may hold'} {held}"
    if command.name.endswith("INCRBYFLOAT"):
        advice = "start it as a float, or step by integers"
        return Words(f"{name} adds a float to {holder}", "may leave a fraction", advice)
    if re.search("UNION|INTER|DIFF", command.name):
        advice = "give both sets one type of element"
        return Words(f"{name} combines {new} with {holder}", "unlike elements", advice)
    advice = "convert the value, or keep it under another key"
    return Words(f"{name} puts {new} in {holder}", "unlike the other elements", advice)
