"""Colour, messages on standard error, and the progress bar."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, TYPE_CHECKING

import click

from edislint.project.errors import UserError
from edislint.report.console import make_console
from edislint.report.plain import printable

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

    from edislint.model.request import Progress

CLEAN, FOUND, FAILED = 0, 1, 2  # exit statuses
COLOR, VERBOSE = "edislint.color", "edislint.verbose"  # in the click context's `meta`
_STYLES = {"error": "red", "warning": "yellow", "note": "cyan"}
_PATIENCE = 0.5  # seconds without a progress bar
_REFRESH = 0.1


def wants_color(stream: IO[str]) -> bool:
    context = click.get_current_context(silent=True)
    choice = context.meta.get(COLOR, "auto") if context else "auto"
    if choice != "auto":
        return bool(choice == "always")
    if os.environ.get("NO_COLOR"):
        return False
    return bool(os.environ.get("FORCE_COLOR")) or _is_terminal(stream)


def tell(kind: str, message: str) -> None:
    """Print an "error", a "warning" or a "note" on standard error."""
    lines = "\n".join(map(printable, message.split("\n")))
    if os.environ.get("GITHUB_ACTIONS") == "true":
        from edislint.report.github import inert_message

        lines = inert_message(lines)
    heading = click.style(f"{kind}:", fg=_STYLES[kind], bold=True)
    with suppress(OSError):
        click.echo(f"{heading} {lines}", err=True, color=wants_color(sys.stderr))


def show(text: str | bytes, *, err: bool = False) -> None:
    """Print text as it is. A reader that has left, such as `head`, changes no exit status."""
    try:
        click.echo(text, nl=False, err=err, color=True)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise UserError(f"cannot write the output: {error.strerror}") from error


@contextmanager
def progress_bar(enabled: bool = True) -> Iterator[Progress | None]:
    """A callback that draws a bar, in a terminal only and once the run proves to be long."""
    if not enabled or not _is_terminal(sys.stderr):
        yield None
        return
    bar: Bar | None = None
    due = time.monotonic() + _PATIENCE

    def advance(stage: str, done: int, total: int) -> None:
        nonlocal bar, due
        if time.monotonic() >= due:
            bar = bar or _start_bar()
            bar.update(bar.task_ids[0], description=stage, completed=done, total=total or None)
            bar.refresh()
            due = time.monotonic() + _REFRESH

    try:
        yield advance
    finally:
        if bar is not None:
            bar.stop()


def _start_bar() -> Bar:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        console=make_console(sys.stderr, color=wants_color(sys.stderr)),
        auto_refresh=False,  # a thread that redraws would slow the analysis
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task("")
    bar.start()
    return bar


def _is_terminal(stream: IO[str] | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"
