"""EDI001: wrong-type."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.counterparts import advise
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Sighting, Words, command_of, held_type, sight
from edislint.typestate.terms.facts import Fault

RULE = Rule(
    code="EDI001",
    severity="error",
    summary="A command meets a key of another type on every path to it.",
    explanation="""\
A Redis key holds one type at a time, and most commands take one type or a missing key. On any
other the server answers `WRONGTYPE`, which redis-py raises as `ResponseError`; in a pipeline it is
raised by `execute()`, after the other commands have run. Some commands of modules, such as JSON's,
fail with another text, and `TS.MADD` returns its error inside the reply.

The finding is a proof, given that the line runs and that no other client changes the key in
between. Use the command for the type that the key holds, delete the key first, or give each type
a key of its own. A command under a handler for `ResponseError` is not reported.
""",
    bad="""\
import redis

r = redis.Redis()
r.hset("cart:7", "sku-1", 2)
print(r.llen("cart:7"))
""",
    good="""\
import redis

r = redis.Redis()
r.hset("cart:7", "sku-1", 2)
print(r.hlen("cart:7"))
""",
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for violation in evidence.violations(Fault.WRONG_TYPE):
        if violation.certain:
            command = command_of(violation)
            needed = wording.types(violation.accepts)
            held = [cause.key_type for cause in violation.causes]
            words = Words(
                f"{wording.command_name(command)} needs {needed}, "
                f"but {wording.key_name(violation.key.text)} holds {wording.types(held)}",
                wording.failure(command),
                advise(command, held, f"keep {needed} under another key"),
            )
            yield sight(violation, RULE, words, held_type)
