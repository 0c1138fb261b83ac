"""EDI005: mixed-scan."""

from __future__ import annotations

from collections.abc import Iterable

from edislint.base.repairs import AddKeyword, Repair
from edislint.diagnostics import wording
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Words, conflict_finding
from edislint.model.results import Finding, Related
from edislint.typestate.terms import keys
from edislint.typestate.terms.facts import Use
from edislint.typestate.usage.conflicts import Conflict
from edislint.typestate.usage.kinship import scan_of

RULE = Rule(
    code="EDI005",
    severity="warning",
    summary="A typed command runs on scanned keys that include another type.",
    explanation="""\
`keys`, `scan` and `scan_iter` return every key that matches the pattern, and `*` matches `:` too.
The project writes a key of another type that the pattern matches, so the command fails, usually
with `WRONGTYPE`, when the loop reaches it.

Pass `_type=` to `scan` or `scan_iter`, narrow the pattern, or move the other key to a prefix of
its own.

An unsafe fix adds `_type=` where all that is done with the keys needs one type. It needs Redis 6.
""",
    bad="""\
import redis

r = redis.Redis()


def add_user(user_id, name):
    r.hset(f"user:{user_id}", "name", name)
    r.sadd(f"user:{user_id}:roles", "member")


def all_users():
    return [r.hgetall(key) for key in r.scan_iter("user:*")]
""",
    good="""\
import redis

r = redis.Redis()


def add_user(user_id, name):
    r.hset(f"user:{user_id}", "name", name)
    r.sadd(f"user:{user_id}:roles", "member")


def all_users():
    return [r.hgetall(key) for key in r.scan_iter("user:*", _type="hash")]
""",
)


def check_conflict(conflict: Conflict, uses: Iterable[Use] = ()) -> Finding:
    """`uses` are those of the whole project."""
    scan = next(hole.scan for hole in keys.holes(conflict.odd[0].key.text) if hole.scan)
    stray = conflict.others[0]
    failing = {use.command for use in conflict.odd}

    def describe(use: Use) -> str:
        if use.command in failing:
            return wording.treatment(use)
        return f"{wording.key_name(use.key.text)} matches, and {wording.treatment(use)}"

    source = Related(scan.span, "the keys come from here")
    finding = conflict_finding(
        conflict, RULE, lambda odd: _words(odd, scan.pattern, stray), describe, [source]
    )
    return finding._replace(repair=_repair(scan, conflict.odd[0], uses))


def _repair(scan: keys.Scan, odd: Use, uses: Iterable[Use]) -> Repair | None:
    """Only if the scan's keys are needed as one type, and none of another is to be changed."""
    sharing = (use for use in uses if (its := scan_of(use.key.text)) and its.span == scan.span)
    needs = {
        frozenset(each.reply for each in wording.distinct(use.accepts or ()))
        for use in (odd, *sharing)
        if use.accepts is not None or use.modifies
    }
    names = frozenset[str]().union(*needs)
    if not scan.type_option or len(needs) != 1 or len(names) != 1:
        return None
    [name] = names
    return Repair(
        f'Scan with `{scan.type_option}="{name}"`',
        scan.span,
        AddKeyword(scan.type_option, name),
        serves=tuple(caller.span for caller in odd.command.site.stack),
    )


def _words(odd: Use, pattern: keys.Template, stray: Use) -> Words:
    needed = wording.distinct(odd.accepts or ())
    found = f"{wording.key_name(stray.key.text)}, {wording.types(wording.types_of(stray))}"
    if len(needed) != 1:
        advice = "check each key's `type()` first, or narrow the pattern"
    else:
        advice = f'use `scan_iter(..., _type="{needed[0].reply}")`, or narrow the pattern'
    return Words(
        f"{wording.command_name(odd.command)} needs {wording.types(needed)}, "
        f"but the pattern {wording.key_name(pattern)} also matches {found}",
        f"{wording.failure(odd.command)} on some of the keys",
        advice,
    )
