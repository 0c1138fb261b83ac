"""GitLab's code quality report."""

import json

from edislint.report.model import Report
from edislint.report.plain import printable

_SEVERITIES = {"error": "critical", "warning": "major"}


def render(report: Report) -> str:
    issues = [
        {
            "description": printable(f"{finding.code}: {finding.message}"),
            "check_name": finding.code,
            "fingerprint": fingerprint,
            "severity": _SEVERITIES[finding.severity],
            "location": {
                "path": report.hosted_path(finding.span.path),
                "lines": {"begin": finding.span.line, "end": finding.span.end_line},
            },
        }
        for finding, fingerprint in zip(report.findings, report.fingerprints(), strict=True)
    ]
    return json.dumps(issues, indent=2) + "\n"
