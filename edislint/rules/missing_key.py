"""EDI202: missing-key."""

from edislint.rules.rule import Rule

RULE = Rule(
    code="EDI202",
    severity="warning",
    summary="A key or a hash field is read when it is known to be missing.",
    explanation="""\
The key has been deleted, or nothing has written it since `# edislint: start`. The server answers
with `None` or an empty reply and no error, which hides a misspelt name or a read that comes too
late. A key about which nothing is known is not reported.
""",
    bad="""\
import redis

r = redis.Redis()
# edislint: start
r.set("greeting", "hello")
print(r.get("greetings"))
""",
    good="""\
import redis

r = redis.Redis()
# edislint: start
r.set("greeting", "hello")
print(r.get("greeting"))
""",
)
