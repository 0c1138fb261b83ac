"""EDI102: redeclared-key."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI102",
    severity="error",
    summary="A key is declared when it already exists.",
    explanation="""\
`# edislint: declare` introduces a fresh key. Here the key has already been written or declared, so
the declaration would hide what it really holds.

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
