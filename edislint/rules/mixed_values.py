"""EDI201: mixed-values."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI201",
    severity="warning",
    summary="Values of unlike types meet in one key or one set operation.",
    explanation="""\
The server accepts these, but a reader cannot tell how to decode what it gets back:

- elements of unlike types in one list, set or sorted set;
- a set operation on sets whose elements have unlike types;
- a float step on an integer, after which `incr` may fail.

Keep one type of value in a key.
""",
    bad="""\
import redis

r = redis.Redis()
r.rpush("readings", 21)
r.rpush("readings", "offline")
""",
    good="""\
import redis

r = redis.Redis()
r.rpush("readings", 21)
r.rpush("outages", "offline")
""",
)
