"""`edislint check`."""

import os
from collections import Counter
from pathlib import Path

import click

from edislint.base.location import relative
from edislint.cli.emit import emit
from edislint.cli.options import ReportOptions, report_options, selection_options
from edislint.cli.session import ProjectOptions, Session, open_session, project_options
from edislint.model.results import Analysis, Finding
from edislint.project.file_names import LOCK_NAME
from edislint.project.paths import absolute
from edislint.report.plain import counted
from edislint.report.summary import measure_coverage, verdict
from edislint.triage.baseline import beyond, locate_baseline, read_baseline, tally
from edislint.triage.identity import Identity


@click.command("check")
@report_options
@selection_options
@click.option(
    "--baseline",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Accept the findings in this file, not those in edislint-baseline.json.",
)
@click.option("--no-baseline", is_flag=True, help="Report the baseline's findings too.")
@project_options
def command(
    options: ProjectOptions, report: ReportOptions, baseline: Path | None, no_baseline: bool
) -> None:
    """Report commands that will fail on a key's type.

    PATHS are files or folders, by default the working directory; `-` is standard input. The
    rest of their project is read as context.
    """
    session = open_session(options)
    path = absolute(baseline) if baseline else locate_baseline(session.root)
    applies = os.path.exists(path) and not no_baseline
    accepted = read_baseline(path, named=bool(baseline)) if applies else Counter()
    analysis = session.analyze()
    findings = current_findings(session, analysis)
    new = beyond(accepted, findings, path.parent)
    coverage = measure_coverage(analysis, len(session.files), session.covers)
    summary = [verdict(new, len(findings) - len(new))]
    gone = accepted - tally(findings, path.parent)
    fixed = sum(count for entry, count in gone.items() if in_scope(session, entry, path.parent))
    if fixed and not session.faults:
        summary.append(f"`edislint baseline` would drop {counted(fixed, 'fixed finding')}.")
    counts = {**coverage._asdict(), "baselined": len(findings) - len(new)}
    emit(session, new, report, summary=[*summary, str(coverage)], extra={"summary": counts})


def current_findings(session: Session, analysis: Analysis) -> list[Finding]:
    """What `check` reports where there is no baseline."""
    findings = list(analysis.findings)
    if os.path.lexists(session.root / LOCK_NAME):
        from edislint.lock.lockfile import check_lock  # which a cached run is faster without

        findings += check_lock(analysis, session.root)
    return session.select(findings, directives=True)


def in_scope(session: Session, entry: Identity, base: Path) -> bool:
    """Whether this run would have found what an entry of the baseline describes."""
    return entry.code in session.settings.enabled and session.covers(relative(base / entry.path))
