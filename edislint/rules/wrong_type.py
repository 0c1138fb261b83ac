"""EDI001: wrong-type."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI001",
    severity="error",
    summary="A command meets a key of another type on every path to it.",
    explanation="""\
A Redis key holds one type at a time, and most commands take one type or a missing key. On any
other the server answers `WRONGTYPE`, which redis-py raises as `ResponseError`; in a pipeline it is
raised by `execute()`, after the other commands have run.

The finding is a proof, given that the line runs and that no other client changes the key in
between. Use the command for the type that the key holds, delete the key first, or give each type
a key of its own. A command under a handler for `ResponseError` is not reported.
""",
    bad="""\
import redis

r = redis.Redis()
r.hset("cart:7", "sku-1", 2)
print(r.llen("cart:7"))
""",
    good="""\
import redis

r = redis.Redis()
r.hset("cart:7", "sku-1", 2)
print(r.hlen("cart:7"))
""",
)
