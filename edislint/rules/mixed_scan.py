"""EDI005: mixed-scan."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI005",
    severity="warning",
    summary="A typed command runs on scanned keys that include another type.",
    explanation="""\
`keys`, `scan` and `scan_iter` return every key that matches the pattern, and `*` matches `:` too.
The project writes a key of another type that the pattern matches, so the command fails with
`WRONGTYPE` when the loop reaches it.

Pass `_type=` to `scan` or `scan_iter`, narrow the pattern, or move the other key to a prefix of
its own.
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
