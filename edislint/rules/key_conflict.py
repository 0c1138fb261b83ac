"""EDI004: key-conflict."""

from __future__ import annotations

from edislint.diagnostics import wording
from edislint.diagnostics.counterparts import advise
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Words, conflict_finding
from edislint.model.results import Finding
from edislint.typestate.terms.facts import Use
from edislint.typestate.usage.conflicts import Conflict

RULE = Rule(
    code="EDI004",
    severity="warning",
    summary="One key is used as two types across the project.",
    explanation="""\
Two places use the same key as different types. They need no common caller: whichever creates the
key first makes the other fail with `WRONGTYPE`. A half-finished change of type looks like this.

Keys match by their fixed text, whatever their placeholders are called. The finding points at the
odd use out and lists the uses that it disagrees with. Uses in different databases, behind a
`type()` test or under opposite values of one setting are not a conflict.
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
    return conflict_finding(conflict, RULE, lambda odd: _words(odd, conflict), wording.treatment)


def _words(odd: Use, conflict: Conflict) -> Words:
    best = conflict.others[0]
    name, key = wording.command_name(odd.command), wording.key_name(conflict.key)
    own, theirs = wording.types(wording.types_of(odd)), wording.types(wording.types_of(best))
    elsewhere = f"is {'written' if best.creates else 'used'} as {theirs} elsewhere"
    return Words(
        f"{name} writes {key} as {own}, but it {elsewhere}"
        if odd.creates
        else f"{name} needs {own}, but {key} {elsewhere}",
        f"used as {own} here",
        advise(odd.command, wording.types_of(best), f"keep {own} under another key"),
    )
