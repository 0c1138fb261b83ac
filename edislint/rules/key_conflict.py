"""EDI004: key-conflict."""

from edislint.rules.rule import Rule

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
