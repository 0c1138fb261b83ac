"""EDI103: type-changed."""

from edislint.diagnostics.rule import Rule

_LOCK = """\
version = 1

[stores."localhost:6379/0"]
"cart:{}" = ["list"]
"""

RULE = Rule(
    code="EDI103",
    severity="error",
    summary="A key's type differs from the lock file.",
    explanation="""\
`edislint lock` records each key's type in `edislint.lock`. The code now uses a key as another type
than the recorded one. The new code may agree with itself, but the server still holds what the last
release wrote, and commands on those keys fail with `WRONGTYPE` after the deploy.

Give the new type a new key name, or migrate or delete the old keys. Then run `edislint lock` to
accept the change. Without a lock file the rule reports nothing.

In the example, the lock file was written when a cart was a list.
""",
    bad={
        "edislint.lock": _LOCK,
        "app.py": """\
import redis

r = redis.Redis()


def add_to_cart(user, sku):
    r.hincrby(f"cart:{user}", sku, 1)
""",
    },
    good={
        "edislint.lock": _LOCK,
        "app.py": """\
import redis

r = redis.Redis()


def add_to_cart(user, sku):
    r.hincrby(f"cart:v2:{user}", sku, 1)
""",
    },
)
