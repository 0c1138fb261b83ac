"""`edislint check`."""

import os
from collections import Counter
from pathlib import Path

import click

from edislint.cli.emit import emit
from edislint.cli.options import ReportOptions, report_options, selection_options
from edislint.cli.review import accepted_findings, current_findings, in_scope, is_shared
from edislint.cli.session import ProjectOptions, Session, open_session, project_options
from edislint.lock.merging import one_for_each_call
from edislint.model.results import Finding
from edislint.project.paths import absolute
from edislint.report.plain import counted
from edislint.report.summary import budget_note, measure_coverage, verdict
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
    if no_baseline:
        base, accepted = session.root, Counter[Identity]()
    elif baseline:
        base, accepted = absolute(baseline).parent, read_baseline(absolute(baseline), named=True)
    else:
        base, accepted = session.root, accepted_findings(session)
    findings = current_findings(session)
    new = beyond(accepted, findings, base)
    shown, baselined = one_for_each_call(new), len(findings) - len(new)
    coverage = measure_coverage(session.analysis, len(session.files), session.covers)
    summary = [verdict(shown, baselined)]
    if accepted and (fixed := _fixed(session, findings, baseline, accepted)):
        summary.append(f"`edislint baseline` would drop {counted(fixed, 'fixed finding')}.")
    counts = {**coverage._asdict(), "baselined": baselined}
    emit(
        session,
        shown,
        report,
        summary=[*summary, f"{coverage}{budget_note(session.analysis)}"],
        extra={"summary": counts},
    )


def _fixed(
    session: Session, findings: list[Finding], named: Path | None, accepted: Counter[Identity]
) -> int:
    """How many entries are surely needless in the file that `baseline` would write."""
    path = absolute(named) if named else locate_baseline(session.root, session.workspace.start)
    if session.faults or is_shared(session, path) or not os.path.exists(path):
        return 0
    # A named file may be a pipe, which cannot be read again.
    gone = (accepted if named else read_baseline(path)) - tally(findings, path.parent)
    return sum(count for entry, count in gone.items() if in_scope(session, entry, path.parent))
