"""`edislint keys`."""

import io
import sys

import click

from edislint.cli.runner_log import show_inert
from edislint.cli.session import ProjectOptions, open_session, project_options
from edislint.cli.terminal import show, wants_color
from edislint.cli.unread import warn_of_unread
from edislint.report.keyspace.as_json import render_json
from edislint.report.keyspace.as_markdown import render_markdown
from edislint.report.keyspace.as_text import render_text
from edislint.report.keyspace.view import Keyspace


@click.command("keys")
@click.option(
    "--format",
    "--output-format",
    "format",
    type=click.Choice(["text", "json", "markdown", "toml"]),
    default="text",
    help="By default text; toml is a schema to start from.",
)
@click.option("--all", "every_site", is_flag=True, help="List every call in the tree.")
@project_options
def command(options: ProjectOptions, format: str, every_site: bool) -> None:
    """Map the keys: their types, writers and readers.

    Shows the keys that PATHS use, with their uses in the whole project, and then the calls whose
    key stayed unknown.
    """
    session = open_session(options)
    analysis = session.analyze()
    warn_of_unread(session, analysis)
    keyspace = Keyspace.of(analysis, session.covers)
    if format == "json":
        show(render_json(keyspace))
    elif format == "markdown":
        _show_as_utf8(render_markdown(keyspace))
    elif format == "toml":
        from edislint.report.keyspace.as_toml import render_toml  # slow to import

        _show_as_utf8(render_toml(keyspace.families, analysis.families))
    else:
        color = wants_color(sys.stdout)
        ascii_only = not (sys.stdout.encoding or "").lower().startswith("utf")
        show_inert(render_text(keyspace, color=color, every_site=every_site, ascii_only=ascii_only))
        if not options.quiet:
            show(f"{keyspace.summary()}\n")
    session.exit()


def _show_as_utf8(text: str) -> None:
    """This output is meant for a file, which must not get the encoding of a console."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    show(text)
