"""EDI104: live-mismatch."""

from edislint.diagnostics.rule import Rule

_APP = """\
import redis

r = redis.Redis()


def cart_size(user):
    return r.hlen(f"cart:{user}")
"""

RULE = Rule(
    code="EDI104",
    severity="error",
    summary="A server holds a key in a type that the code rejects.",
    explanation="""\
`edislint audit --url URL` reads the names and types of a server's keys and compares them with the
code. Some keys match a template that the code uses, yet hold a type that its commands reject with
`WRONGTYPE`. An earlier release or another program wrote them. `edislint check` never connects to a
server and never reports this.

Migrate or delete those keys before the deploy, or give the code's keys a new name.

In the example, `server.redis` lists the commands that filled the server.
""",
    bad={
        "server.redis": """\
RPUSH cart:7 sku-1
""",
        "app.py": _APP,
    },
    good={
        "server.redis": """\
HSET cart:7 sku-1 1
""",
        "app.py": _APP,
    },
)
