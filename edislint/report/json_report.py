"""Our own JSON, to which members may be added within a version."""

import json

from edislint.base.location import Span
from edislint.diagnostics.codes import NAMES
from edislint.model.results import Finding, Fix
from edislint.report.model import Report
from edislint.report.notebooks import path_members


def render(report: Report) -> str:
    document = {
        "version": 1,
        "diagnostics": list(map(_diagnostic, report.findings, report.fingerprints())),
        "faults": [fault._asdict() for fault in report.faults],
        **report.extra,
    }
    return json.dumps(document, indent=2) + "\n"


def _diagnostic(finding: Finding, fingerprint: str) -> dict[str, object]:
    return {
        "code": finding.code,
        "name": NAMES[finding.code],
        "severity": finding.severity,
        "message": finding.message,
        "key": finding.key,
        **_place(finding.span),
        "function": finding.function,
        "label": finding.label,
        "advice": finding.advice,
        "fingerprint": fingerprint,
        "fix": finding.fix and _fix(finding.fix),
        "related": [
            {
                **path_members(place.span.path),
                "line": place.span.line,
                "column": place.span.column,
                "message": place.message,
                "role": place.role,
            }
            for place in finding.related
        ],
    }


def _fix(fix: Fix) -> dict[str, object]:
    return {
        "message": fix.title,
        "applicability": "safe" if fix.is_safe else "unsafe",
        "edits": [{**_place(span), "content": text} for span, text in fix.edits],
    }


def _place(span: Span) -> dict[str, object]:
    return {
        **path_members(span.path),
        "line": span.line,
        "column": span.column,
        "end_line": span.end_line,
        "end_column": span.end_column,
    }
