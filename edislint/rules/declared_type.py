"""EDI101: declared-type."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.counterparts import advise
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Sighting, Words, command_of, held_type, sight
from edislint.typestate.terms.declarations import show_type
from edislint.typestate.terms.facts import Fault, Use, Violation
from edislint.typestate.terms.program import Declare, Decode

_SCHEMA = """\
[tool.edislint.keys]
"jobs" = "List[json]"
"""

RULE = Rule(
    code="EDI101",
    severity="error",
    summary="A key is used against its declaration.",
    explanation="""\
A `declare` comment or an entry of `[tool.edislint.keys]` gives the key a type, and this command
needs or writes another: another type of key, or another type of value in it. Declarations let you
check the code against keys that other programs write.

Change the command, or the declaration if that is out of date.
""",
    bad={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def pending():
    return r.scard("jobs")
""",
    },
    good={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def pending():
    return r.llen("jobs")
""",
    },
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for outcome in evidence.outcomes:
        for violation in outcome.violations:
            if violation.fault is Fault.AGAINST_DECLARATION:
                yield sight(violation, RULE, _words(violation, outcome.uses), held_type)


def _words(violation: Violation, uses: Iterable[Use]) -> Words:
    command = command_of(violation)
    name, key = wording.command_name(command), wording.key_name(violation.key.text)
    declared = next(c.origin.declared for c in violation.causes if isinstance(c.origin, Declare))
    otherwise = "change the declaration"
    # A command such as `set` accepts any type, and is at fault for the type that it leaves.
    used_as = violation.accepts or {
        use.creates
        for use in uses
        if use.command is command and use.key == violation.key and use.creates
    }
    if used_as and declared.key_type not in used_as:
        does = f"uses {key} as {wording.types(used_as)}"
        advice = advise(command, [declared.key_type], otherwise)
    else:
        target = wording.key_name(violation.key.text, violation.field)
        value = wording.value_kind(violation.wanted)
        reads = isinstance(violation.at, Decode)
        does = f"reads {target} as {value}" if reads else f"uses {target} for {value}"
        advice = f"keep to the declared type of value, or {otherwise}"
    return Words(
        f"{name} {does}, but the key is declared as `{show_type(declared)}`",
        "against the declaration",
        advice,
    )
