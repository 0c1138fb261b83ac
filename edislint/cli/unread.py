"""Files that could not be read, for the commands that report no EDI901."""

from edislint.cli.session import Session
from edislint.cli.terminal import tell
from edislint.model.results import Analysis, Finding
from edislint.project.selection import UNREADABLE
from edislint.report.notebooks import Notebooks
from edislint.triage.suppression import Suppressor


def warn_of_unread(session: Session, analysis: Analysis) -> list[Finding]:
    """Say which of the project's files are missing from the result, unless that is ignored."""
    unread = Suppressor(analysis.comments, session.settings_of).apply(
        finding for finding in analysis.findings if finding.code == UNREADABLE
    )
    for finding in Notebooks(session.contents).in_cells(unread):
        tell("warning", f"{finding.span.path}:{finding.span.line}: not read: {finding.message}")
    return unread
