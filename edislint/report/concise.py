"""A line a finding, as editors and grep expect."""

from click import style

from edislint.report.model import Report, position
from edislint.report.plain import printable


def render(report: Report) -> str:
    lines = []
    for finding in report.findings:
        where, kind = printable(position(finding.span)), f"{finding.severity}[{finding.code}]"
        if report.color:
            where = style(where, bold=True)
            kind = style(kind, fg="red" if finding.severity == "error" else "yellow", bold=True)
        lines.append(f"{where}: {kind} {printable(finding.message)}\n")
    return "".join(lines)
