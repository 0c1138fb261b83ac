"""EDI204: possible-conflict."""

from __future__ import annotations

from edislint.diagnostics.rule import Rule

RULE = Rule(
    code="EDI204",
    severity="warning",
    summary="Keys that look alike have two types, with no evidence that they meet.",
    explanation="""\
Two templates have the same fixed text and different types, and each has its own writer. If their
placeholders never hold the same value, all is well, and the code does not show whether they do.
A prefix for each type makes the question go away.

Where the code does show that the uses meet, the finding is EDI004. An ignore, a setting or a
baseline entry for EDI004 covers this rule too.
""",
    bad="""\
import redis

r = redis.Redis()


def add_shop(shop_id, name):
    r.hset(f"shop:{shop_id}", "name", name)


def list_in(town, shop_id):
    r.sadd(f"shop:{town}", shop_id)
""",
    good="""\
import redis

r = redis.Redis()


def add_shop(shop_id, name):
    r.hset(f"shop:{shop_id}", "name", name)


def list_in(town, shop_id):
    r.sadd(f"shops-in:{town}", shop_id)
""",
)
