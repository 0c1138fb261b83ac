"""EDI202: missing-key."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Sighting, Words, command_of, sight
from edislint.typestate.terms.facts import Fault, Violation

RULE = Rule(
    code="EDI202",
    severity="warning",
    summary="A key or a hash field is read when it is known to be missing.",
    explanation="""\
The key has been deleted, or nothing has written it since `# edislint: start`. The server answers
with `None` or an empty reply and no error, which hides a misspelt name or a read that comes too
late. A key about which nothing is known is not reported.
""",
    bad="""\
import redis

r = redis.Redis()
# edislint: start
r.set("greeting", "hello")
print(r.get("greetings"))
""",
    good="""\
import redis

r = redis.Redis()
# edislint: start
r.set("greeting", "hello")
print(r.get("greeting"))
""",
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for violation in evidence.violations(Fault.MISSING_KEY):
        yield _sighting(violation)


def _sighting(violation: Violation) -> Sighting:
    target = wording.key_name(violation.key.text, violation.field)
    words = Words(
        f"{wording.command_name(command_of(violation))} reads {target}, "
        f"which {'does' if violation.certain else 'may'} not exist",
        "nothing to read",
        "check the name, or write it before this read",
    )
    absent = "nothing" if violation.field is None else "no such field"
    return sight(violation, RULE, words, lambda _: absent)
