"""EDI902: bad-directive."""

from edislint.diagnostics.rule import Rule

RULE = Rule(
    code="EDI902",
    severity="warning",
    summary="A directive is malformed, or an ignore comment is unused.",
    explanation="""\
An `# edislint:` comment has no effect: it is misspelt or malformed, or it is an `ignore` that
suppresses nothing and would hide a later finding. The message suggests the nearest valid spelling.

Correct the comment or remove it.
""",
    bad="""\
import redis

r = redis.Redis()
# edislint: declare "jobs": Lisst[str]
r.rpush("jobs", "resize")
""",
    good="""\
import redis

r = redis.Redis()
# edislint: declare "jobs": List[str]
r.rpush("jobs", "resize")
""",
)
