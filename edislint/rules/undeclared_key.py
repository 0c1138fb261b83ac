"""EDI203: undeclared-key."""

from edislint.rules.rule import Rule

_SCHEMA = """\
[tool.edislint.keys]
"cart:{user}" = "Hash[int]"
"""

RULE = Rule(
    code="EDI203",
    severity="warning",
    summary="A key is outside the project's schema.",
    explanation="""\
The project has a schema in `[tool.edislint.keys]`, and this key matches none of its entries. Keys
match by their fixed text, and a placeholder stands for one segment of a name. A key with no fixed
text is not reported, nor is one that a `declare` comment covers.

Correct the name, or add the key. `edislint keys --format toml` prints a schema to start from.
""",
    bad={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def cart_size(user_id):
    return r.hlen(f"carts:{user_id}")
""",
    },
    good={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def cart_size(user_id):
    return r.hlen(f"cart:{user_id}")
""",
    },
)
