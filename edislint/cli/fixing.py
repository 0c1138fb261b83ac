"""`check --fix` and `check --diff`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import click

from edislint.base.storage import bytes_of
from edislint.cli.runner_log import show_inert
from edislint.cli.session import Session
from edislint.cli.terminal import show, tell, wants_color
from edislint.fixing.diff import render_diff
from edislint.fixing.passes import CHANGED, Contents, Fixer, Revision
from edislint.model.results import Finding, Fix
from edislint.project.atomic import replace_bytes
from edislint.report.plain import printable

_DIFF_COLORS = {"+": "green", "-": "red", "@": "cyan"}


class Fixed(NamedTuple):
    session: Session  # over the fixed code
    revisions: Mapping[str, Revision]
    disputed: frozenset[Fix]

    @property
    def total(self) -> int:
        return sum(each.fixed for each in self.revisions.values())


def fix(
    session: Session,
    review: Callable[[Session], Sequence[Finding]],
    *,
    unsafe: bool,
    write: bool,
) -> Fixed:
    """Only files that were asked for are changed. One that cannot be is an error."""
    latest = session

    def review_with(contents: Contents) -> Sequence[Finding]:
        nonlocal latest
        latest = session.with_contents(contents) if contents else session
        return review(latest)

    def read(path: str) -> bytes:
        return session.contents[path] if path in session.contents else bytes_of(path)

    fixer = Fixer(
        review_with, read, lambda fix: (fix.is_safe or unsafe) and session.covers(fix.path)
    )
    revisions = fixer.revisions()
    on_disk = sorted(revisions.keys() - session.contents.keys()) if write else []
    for path in on_disk:
        if refusal := _write(path, revisions[path]):
            fixer.refusals[path] = refusal
    if not revisions.keys().isdisjoint(fixer.refusals):
        revisions = {path: each for path, each in revisions.items() if path not in fixer.refusals}
        review_with({path: each.after for path, each in revisions.items()})
    for path, refusal in sorted(fixer.refusals.items()):
        tell("error", f"cannot fix {path}: {refusal}")
        latest.has_failed = True
    return Fixed(latest, revisions, frozenset(fixer.disputed))


def _write(path: str, revision: Revision) -> str:
    """Why it is not written, or ""."""
    try:
        if bytes_of(path) != revision.before:
            return CHANGED
        if not os.access(path, os.W_OK):
            return "it is read-only"
        replace_bytes(Path(os.path.realpath(path)), revision.after)  # a link stays one
    except OSError as error:
        return error.strerror or str(error)
    return ""


def show_diff(revisions: Mapping[str, Revision]) -> None:
    diff = b"".join(render_diff(path, *revisions[path][:2]) for path in sorted(revisions))
    color = wants_color(sys.stdout)
    if not (color or sys.stdout.isatty() or os.environ.get("GITHUB_ACTIONS") == "true"):
        show(diff)
        return
    # People read it, so the code must not command the terminal or the runner.
    lines = diff.decode("utf-8", "surrogateescape").replace("\r\n", "\n").split("\n")
    shown = (printable(line.expandtabs(4)) for line in lines)
    show_inert("\n".join(map(_colored, shown) if color else shown))


def _colored(line: str) -> str:
    return click.style(line, fg=_DIFF_COLORS[line[0]]) if line[:1] in _DIFF_COLORS else line
