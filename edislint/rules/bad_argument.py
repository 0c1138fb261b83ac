"""EDI006: bad-argument."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI006",
    severity="error",
    summary="A score, amount, index or lifetime is no such number.",
    explanation="""\
The server, or redis-py before it, rejects an argument that has to be a number and is not. Two
causes are common:

- Swapped arguments. The order is `setex(name, time, value)`, `zincrby(name, amount, value)` and
  `zadd(name, {member: score})`.
- A float where an integer is needed. `total_seconds()`, `time.time()` and `/` give floats, and
  redis-py sends `60.0` as it is written, which the server does not read as an integer.

It is an error when the code shows what the argument is. It is a warning when that is inferred,
from an annotation or from signs that two arguments are swapped.
""",
    bad="""\
from datetime import timedelta

import redis

r = redis.Redis()
lifetime = timedelta(hours=1)
r.set("page:home", "<h1>Home</h1>")
r.expire("page:home", lifetime.total_seconds())
""",
    good="""\
from datetime import timedelta

import redis

r = redis.Redis()
lifetime = timedelta(hours=1)
r.set("page:home", "<h1>Home</h1>")
r.expire("page:home", lifetime)
""",
)
