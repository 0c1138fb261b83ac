"""EDI002: maybe-wrong-type."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI002",
    severity="warning",
    summary="A command meets a key of another type on some path to it.",
    explanation="""\
One branch, one turn of a loop or one handler leaves the key with a type that a later command
rejects with `WRONGTYPE`. The other paths work, so tests that take only those pass.

Give the key the same type on every path, or ask `type()` before the command.
""",
    bad="""\
import redis

r = redis.Redis()


def save_tags(post, tags):
    if tags:
        r.sadd(f"tags:{post}", *tags)
    else:
        r.set(f"tags:{post}", "")
    return r.scard(f"tags:{post}")
""",
    good="""\
import redis

r = redis.Redis()


def save_tags(post, tags):
    if tags:
        r.sadd(f"tags:{post}", *tags)
    else:
        r.delete(f"tags:{post}")
    return r.scard(f"tags:{post}")
""",
)
