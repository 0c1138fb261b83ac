"""EDI002: maybe-wrong-type."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Sighting, Words, command_of, held_type, sight
from edislint.typestate.terms.facts import Fault

RULE = Rule(
    code="EDI002",
    severity="warning",
    summary="A command meets a key of another type on some path to it.",
    explanation="""\
One branch, one turn of a loop or one handler leaves the key with a type that a later command
rejects, usually with `WRONGTYPE`. The other paths work, so tests that take only those pass.

Give the key the same type on every path, or ask `type()` before the command.
""",
    bad="""\
import redis

r = redis.Redis()


def save_tags(post, tags):
    if tags:
        r.sadd(f"tags:{post}", *tags)
    else:
        r.set(f"tags:{post}", "")
    return r.scard(f"tags:{post}")
""",
    good="""\
import redis

r = redis.Redis()


def save_tags(post, tags):
    if tags:
        r.sadd(f"tags:{post}", *tags)
    else:
        r.delete(f"tags:{post}")
    return r.scard(f"tags:{post}")
""",
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for violation in evidence.violations(Fault.WRONG_TYPE):
        if not violation.certain:
            command = command_of(violation)
            needed = wording.types(violation.accepts)
            held = wording.types(cause.key_type for cause in violation.causes)
            words = Words(
                f"{wording.command_name(command)} needs {needed}, "
                f"but {wording.key_name(violation.key.text)} may hold {held}",
                f"{wording.failure(command)} on some paths",
                f"make the key {needed} on every path, or check its `type()` first",
            )
            yield sight(violation, RULE, words, held_type)
