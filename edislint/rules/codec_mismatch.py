"""EDI007: codec-mismatch."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI007",
    severity="warning",
    summary="A value is written with one codec and read with another.",
    explanation="""\
Redis stores bytes and does not know how they were made. What one serializer wrote is given to
another, or to `int()` or `float()`, which raises or returns something else. JSON, pickle and
msgpack are told apart, in strings, in the elements of containers and in each field of a hash.

Use one codec on both sides. If you change the writer, remember the values already stored.
""",
    bad="""\
import json
import pickle

import redis

r = redis.Redis()


def save_profile(user, profile):
    r.set(f"profile:{user}", pickle.dumps(profile))


def load_profile(user):
    return json.loads(r.get(f"profile:{user}"))
""",
    good="""\
import json

import redis

r = redis.Redis()


def save_profile(user, profile):
    r.set(f"profile:{user}", json.dumps(profile))


def load_profile(user):
    return json.loads(r.get(f"profile:{user}"))
""",
)
