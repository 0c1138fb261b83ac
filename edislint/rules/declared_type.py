"""EDI101: declared-type."""

from edislint.rules.rule import Rule

_SCHEMA = """\
[tool.edislint.keys]
"jobs" = "List[json]"
"""

RULE = Rule(
    code="EDI101",
    severity="error",
    summary="A key is used against its declaration.",
    explanation="""\
A `declare` comment or an entry of `[tool.edislint.keys]` gives the key a type, and this command
needs or writes another: another type of key, or another type of value in it. Declarations let you
check the code against keys that other programs write.

Change the command, or the declaration if that is out of date.
""",
    bad={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def pending():
    return r.scard("jobs")
""",
    },
    good={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def pending():
    return r.llen("jobs")
""",
    },
)
