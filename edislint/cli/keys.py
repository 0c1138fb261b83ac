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
from edislint.report.keyspace.as_text import Detail, render_text
from edislint.report.keyspace.view import Keyspace
from edislint.report.notebooks import Notebooks

_FOR_PEOPLE = ("text", "html", "markdown")
_MOST_IN_DETAIL = 50  # templates
_HOW_TO_SEE_MORE = "Each template shows its first call; --match GLOB or --all lists the others."


@click.command("keys")
@click.option(
    "--format",
    "--output-format",
    "format",
    type=click.Choice([*_FOR_PEOPLE, "json", "toml"]),
    default="text",
    help="By default text; html is one page to keep, toml a schema to start from.",
)
@click.option(
    "--match",
    "globs",
    metavar="GLOB",
    multiple=True,
    help="Only the templates that match this, or that have this key; may be repeated.",
)
@click.option(
    "--tests/--no-tests",
    default=None,
    help="Show what tests do too. By default only json and toml do.",
)
@click.option("--all", "every_call", is_flag=True, help="List every call, those of tests too.")
@project_options
def command(
    options: ProjectOptions,
    format: str,
    globs: tuple[str, ...],
    tests: bool | None,
    every_call: bool,
) -> None:
    """Map the keys: their types, writers and readers.

    Shows the keys that PATHS use, with their uses in the whole project, and then the calls whose
    key stayed unknown.
    """
    session = open_session(options)
    analysis = session.analyze()
    warn_of_unread(session, analysis)
    for_people = format in _FOR_PEOPLE
    keyspace = Keyspace.of(analysis, session.covers, by_suppliers=for_people)
    if globs:
        keyspace = keyspace.matching(globs)
    if tests is None:
        # Whoever names only tests, or only their keys, has asked for them.
        tests = every_call or not for_people or keyspace.is_all_tests(session.covers)
    if not tests:
        keyspace = keyspace.without_tests(session.covers)
    keyspace = Notebooks(session.contents).in_cells(keyspace)

    if format == "json":
        show(render_json(keyspace))
    elif format == "html":
        from edislint.report.keyspace.as_html import render_html  # slow to import

        show(render_html(keyspace))
    elif format == "markdown":
        _show_as_utf8(render_markdown(keyspace))
    elif format == "toml":
        from edislint.report.keyspace.as_toml import render_toml  # slow to import

        _show_as_utf8(render_toml(keyspace.families, analysis.families))
    else:
        is_long = len(keyspace.families) > _MOST_IN_DETAIL and not globs
        _show_text(keyspace, "full" if every_call else "brief" if is_long else "usual", options)
    session.exit()


def _show_text(keyspace: Keyspace, detail: Detail, options: ProjectOptions) -> None:
    color = wants_color(sys.stdout)
    ascii_only = not (sys.stdout.encoding or "").lower().startswith("utf")
    show_inert(render_text(keyspace, color=color, detail=detail, ascii_only=ascii_only))
    if not options.quiet:
        notes = _HOW_TO_SEE_MORE if detail == "brief" else "", keyspace.omission()
        show("".join(f"{line}\n" for line in (*notes, keyspace.summary()) if line))


def _show_as_utf8(text: str) -> None:
    """This output is meant for a file, which must not get the encoding of a console."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    show(text)
