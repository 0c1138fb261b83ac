"""EDI102: redeclared-key."""

from __future__ import annotations

from edislint.base.location import Span
from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.places import relate
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import cause_places, held_type
from edislint.model.results import Finding, Severity
from edislint.typestate.terms import keys
from edislint.typestate.terms.facts import Fault, Violation
from edislint.typestate.terms.program import Declare

RULE = Rule(
    code="EDI102",
    severity="error",
    summary="A key is declared when it already exists.",
    explanation="""\
`# edislint: declare` introduces a fresh key. Here the key has already been written or declared, so
the declaration would hide what it really holds. It is a warning if the key exists on some
paths only.

Move the declaration above the first use, or delete the key before declaring it anew.
""",
    bad="""\
import redis

r = redis.Redis()
r.set("visits", 0)
# edislint: declare "visits": String[int]
r.incr("visits")
""",
    good="""\
import redis

r = redis.Redis()
# edislint: declare "visits": String[int]
r.set("visits", 0)
r.incr("visits")
""",
)


def check(evidence: Evidence) -> list[Finding]:
    findings: dict[Span, Finding] = {}
    for violation in sorted(evidence.violations(Fault.REDECLARED), key=lambda v: not v.certain):
        assert isinstance(violation.at, Declare)
        span = violation.at.span
        finding = findings.get(span) or _finding(violation.at, violation)
        findings[span] = relate(finding, cause_places(violation, held_type))
    return list(findings.values())


def _finding(declare: Declare, violation: Violation) -> Finding:
    key = wording.key_name(declare.key)
    if all(isinstance(cause.origin, Declare) for cause in violation.causes):
        message, advice = f"{key} is already declared", "remove one of the declarations"
    else:
        held = wording.types(cause.key_type for cause in violation.causes)
        verb = "already holds" if violation.certain else "may already hold"
        message = f"{key} is declared as new, but {verb} {held}"
        advice = "move the declaration above the first use, or delete the key first"
    severity: Severity = "error" if violation.certain else "warning"
    return Finding(
        RULE.code,
        severity,
        message,
        declare.span,
        keys.show(declare.key),
        label="the key exists here",
        advice=advice,
    )
