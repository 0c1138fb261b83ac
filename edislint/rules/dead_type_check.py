"""EDI008: dead-type-check."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI008",
    severity="warning",
    summary="A TYPE reply is compared with a value that it never equals.",
    explanation="""\
`type()` returns bytes unless the client was made with `decode_responses=True`, and bytes never
equal a `str`. It also uses the server's own names: `zset` for a sorted set or a geo index, `string`
for a bitmap or a HyperLogLog, `none` for a missing key. A comparison that gets either wrong always
has the same result, so the guard guards nothing.
""",
    bad="""\
import redis

r = redis.Redis()


def is_queue(key):
    return r.type(key) == "list"
""",
    good="""\
import redis

r = redis.Redis()


def is_queue(key):
    return r.type(key) == b"list"
""",
)
