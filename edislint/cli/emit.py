"""Printing findings where and how the user asked, and exiting as they deserve."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NoReturn

from edislint.cli.options import ReportOptions
from edislint.cli.session import Session
from edislint.cli.terminal import CLEAN, FOUND, show, wants_color
from edislint.model.results import Finding
from edislint.project.atomic import write_atomically
from edislint.project.errors import UserError
from edislint.project.links import refuse_escape
from edislint.project.paths import repository_of
from edislint.report import github
from edislint.report.formats import BY_SUFFIX, FOR_PEOPLE, render
from edislint.report.model import Report
from edislint.report.plain import printable
from edislint.report.statistics import render_statistics
from edislint.report.summary import verdict


def emit(
    session: Session,
    findings: Sequence[Finding],
    options: ReportOptions,
    *,
    summary: Sequence[str] | None = None,
    extra: Mapping[str, object] | None = None,
    err: bool = False,
) -> NoReturn:
    """`summary` is the closing lines, by default a count; `extra` adds members to the JSON.

    With `err` it all goes to standard error, because standard output carries code.
    """
    repository = repository_of(session.root) or Path.cwd()
    report = Report(findings, repository, session.faults, session.contents, extra or {})
    on_screen = None if options.output_file else options.format
    if options.statistics and on_screen not in (None, "json", *FOR_PEOPLE):
        raise UserError(f"--statistics has no {on_screen} form; add --output-file to have both")
    try:
        color = wants_color(sys.stderr if err else sys.stdout)
        show(_screen(report._replace(color=color), on_screen, options.statistics), err=err)
        if not session.options.quiet:
            lines = [verdict(findings)] if summary is None else list(summary)
            if session.faults:
                lines.insert(0, "The analysis is incomplete: it met an internal fault.")
            for_people = on_screen is None or on_screen in FOR_PEOPLE
            show("".join(f"{printable(line)}\n" for line in lines), err=err or not for_people)
    finally:
        if path := options.output_file:
            refuse_escape(path, "write", session.root)
            _save(path, render(options.format or BY_SUFFIX.get(path.suffix, "text"), report))
    failing = any(
        session.settings_of(found.span.path).fail_on in ("warning", found.severity)
        for found in findings
    )
    session.exit(FOUND if failing and not options.exit_zero else CLEAN)


def _screen(report: Report, name: str | None, statistics: bool) -> str:
    if statistics:
        text = render_statistics(report.findings, as_json=name == "json")
    else:
        text = render(name or "text", report)
    if os.environ.get("GITHUB_ACTIONS") != "true":
        return text
    if name is None:
        return github.inert(text) + render("github", report)
    if name in FOR_PEOPLE:
        return github.inert(text)
    if name == "junit":
        return github.inert_markup(text)
    return text if name == "github" else github.inert_strings(text)


def _save(path: Path, text: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_symlink() or (path.exists() and not path.is_file()):
            path.write_text(text, "utf-8", "backslashreplace")  # such as /dev/stdout
        else:
            write_atomically(path, text)
    except OSError as error:
        raise UserError(f"cannot write {path}: {error.strerror}") from error
