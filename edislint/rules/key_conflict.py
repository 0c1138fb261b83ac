"""EDI004: key-conflict."""

from __future__ import annotations

from edislint.diagnostics import wording
from edislint.diagnostics.counterparts import advise
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Words, conflict_finding
from edislint.model.results import Finding
from edislint.rules import possible_conflict
from edislint.typestate.terms.facts import Use
from edislint.typestate.usage.conflicts import Conflict, Ground

RULE = Rule(
    code="EDI004",
    severity="warning",
    summary="One key is used as two types across the project.",
    explanation="""\
Two places use the same key as different types. They need no common caller: whichever creates the
key first makes the other fail with `WRONGTYPE`. A half-finished change of type looks like this.

Keys match by their fixed text, and the finding says what shows that the uses meet: it is one fixed
key; its placeholders come from one source, or through one key builder; or nothing writes the type
that this use needs. Without such evidence the finding is EDI204, which is off by default.

The finding points at the odd use out and lists the uses that it disagrees with.
""",
    bad="""\
import redis

r = redis.Redis()


def log_in(user_id, token):
    r.hset(f"session:{user_id}", "token", token)


def token_of(user):
    return r.get(f"session:{user}")
""",
    good="""\
import redis

r = redis.Redis()


def log_in(user_id, token):
    r.hset(f"session:{user_id}", "token", token)


def token_of(user):
    return r.hget(f"session:{user}", "token")
""",
)


def check_conflict(conflict: Conflict) -> Finding:
    rule = RULE if conflict.ground else possible_conflict.RULE
    return conflict_finding(conflict, rule, lambda odd: _words(odd, conflict), wording.treatment)


def _words(odd: Use, conflict: Conflict) -> Words:
    best = conflict.others[0]
    name, key = wording.command_name(odd.command), wording.key_name(conflict.key)
    own, theirs = wording.types(wording.types_of(odd)), wording.types(wording.types_of(best))
    elsewhere = f"is {'written' if best.creates else 'used'} as {theirs} elsewhere"
    elsewhere += f" ({_evidence(odd, conflict)})"
    return Words(
        f"{name} writes {key} as {own}, but it {elsewhere}"
        if odd.creates
        else f"{name} needs {own}, but {key} {elsewhere}",
        f"used as {own} here",
        advise(odd.command, wording.types_of(best), f"keep {own} under another key"),
    )


def _evidence(odd: Use, conflict: Conflict) -> str:
    builder = odd.key.maker.rpartition("\0")[2]
    orphan = conflict.others[0] if odd.creates else odd
    return {
        Ground.NONE: "nothing shows that they are the same keys",
        Ground.ONE_NAME: "both fill it with the same variables",
        Ground.ORPHAN: f"nothing writes it as {wording.types(wording.types_of(orphan))}",
        Ground.ONE_BUILDER: f"both get it from `{builder}`"
        if "\0" in odd.key.maker
        else "both fill in one format",
        Ground.ONE_SOURCE: "both take it from one source",
        Ground.FIXED_KEY: "it is one fixed key",
    }[conflict.ground]
