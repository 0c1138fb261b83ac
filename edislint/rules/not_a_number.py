"""EDI003: not-a-number."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI003",
    severity="error",
    summary="Arithmetic on a stored value that is no such number.",
    explanation="""\
`incr`, `decr` and `hincrby` need the stored text to be an integer; `incrbyfloat` and
`hincrbyfloat` need it to be a number. The server rejects anything else: words, a pickle, a JSON
object, and for the integer commands a float, even `0.0`.

It is an error when the value is wrong on every path. It is a warning when it is wrong on some, or
when the write is elsewhere in the project. Store counters as plain numbers, with no serializer.
""",
    bad="""\
import pickle

import redis

r = redis.Redis()
r.set("downloads", pickle.dumps(0))
r.incr("downloads")
""",
    good="""\
import redis

r = redis.Redis()
r.set("downloads", 0)
r.incr("downloads")
""",
)
