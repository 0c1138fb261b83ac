"""`edislint explain`."""

import sys
from collections.abc import Collection

import click

from edislint.cli.options import color_option, complete_rule
from edislint.cli.terminal import show, wants_color
from edislint.diagnostics.rule import Rule
from edislint.project.errors import UserError
from edislint.project.selection import rule_code, unknown_rule
from edislint.report.console import make_console


@click.command("explain")
@click.argument("rule", required=False, shell_complete=complete_rule)
@color_option
def command(rule: str | None) -> None:
    """Describe a rule, with an example, or list the rules.

    RULE is a code such as EDI001, or a name such as wrong-type.
    """
    # Imported here because `edislint --help` loads this module.
    from edislint.rules.catalog import RULES, explain

    if rule is None:
        show(_listing(RULES.values()))
        return
    code = rule_code(rule.upper()) or rule_code(rule.lower())
    if code is None:
        raise UserError(unknown_rule(rule, prefixes=False))
    markdown = explain(RULES[code])
    if not wants_color(sys.stdout):
        show(markdown)
        return
    from rich.markdown import Markdown

    console = make_console(sys.stdout, color=True)
    page = Markdown(markdown, code_theme="ansi_dark")
    console.print(page, width=min(console.width, 100), soft_wrap=False)


def _listing(rules: Collection[Rule]) -> str:
    width = max(len(rule.name) for rule in rules)
    return "".join(
        f"{rule.code}  {rule.name:{width}}  {'strict' if rule.strict else rule.severity:7}  "
        f"{rule.summary}\n"
        for rule in rules
    )
