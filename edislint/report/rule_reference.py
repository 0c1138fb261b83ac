"""The rules' reference page: `python -m edislint.report.rule_reference > docs/rules.md`."""

from edislint.diagnostics.rule import Rule
from edislint.rules.catalog import RULES, explain

_INTRODUCTION = """\
<!-- Generated: python -m edislint.report.rule_reference > docs/rules.md -->

# Rules

An error is a proof, given that the line runs and no other client writes in between. A warning has
concrete evidence in the code. Strict rules are warnings that `--strict` or `select` turns on.
`edislint explain CODE` prints one section of this page.

| Code | Name | Severity | Reports |
| --- | --- | --- | --- |
"""


def reference_page() -> str:
    table = "".join(map(_row, RULES.values()))
    return "\n".join([_INTRODUCTION + table, *(explain(rule, level=2) for rule in RULES.values())])


def _row(rule: Rule) -> str:
    link = f"[{rule.code}](#{rule.code.lower()}-{rule.name})"
    severity = "strict" if rule.strict else rule.severity
    return f"| {link} | {rule.name} | {severity} | {rule.summary} |\n"


if __name__ == "__main__":
    print(reference_page(), end="")
