"""`edislint signatures`."""

import sys

import click

from edislint.cli.runner_log import show_inert
from edislint.cli.session import ProjectOptions, open_session, project_options
from edislint.cli.terminal import show, wants_color
from edislint.cli.unread import warn_of_unread
from edislint.report.notebooks import Notebooks
from edislint.report.plain import counted
from edislint.report.signatures import render_json, render_text


@click.command("signatures")
@click.option(
    "--format",
    "--output-format",
    "format",
    type=click.Choice(["text", "json"]),
    default="text",
    help="By default text.",
)
@project_options
def command(options: ProjectOptions, format: str) -> None:
    """Show what each function requires and leaves.

    In `Edis p q a`, p is the store before the function, q the store after it, and a its result.
    """
    session = open_session(options)
    analysis = session.analyze(signatures=True)
    warn_of_unread(session, analysis)
    signatures = sorted({each for each in analysis.signatures if session.covers(each.span.path)})
    signatures = Notebooks(session.contents).in_cells(signatures)
    if format == "json":
        show(render_json(signatures))
    else:
        show_inert(render_text(signatures, color=wants_color(sys.stdout)))
        if not options.quiet:
            show(f"{counted(len(signatures), 'signature')}.\n")
    session.exit()
