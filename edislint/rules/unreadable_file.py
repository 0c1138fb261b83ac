"""EDI901: unreadable-file."""

from edislint.diagnostics.rule import Rule

RULE = Rule(
    code="EDI901",
    severity="error",
    summary="A file that had to be read could not be.",
    explanation="""\
The file, or one statement of it, was not checked. The message names the cause, such as a syntax
error, Python 2, a merge marker, an encoding, a permission or a limit on size or nesting. The rest
of the project is still checked, without what that part defines.

Mend the file, or leave it out with the `exclude` setting.
""",
    bad="""\
import redis

r = redis.Redis()
print r.get("greeting")
""",
    good="""\
import redis

r = redis.Redis()
print(r.get("greeting"))
""",
)
