"""SARIF 2.1.0, as GitHub's code scanning reads it."""

import json
from urllib.parse import quote

from edislint import __version__
from edislint.base.location import Span
from edislint.diagnostics.rule import Rule
from edislint.model.results import Finding, Fix, Notice, Related
from edislint.report.model import Report
from edislint.report.plain import printable
from edislint.rules.catalog import RULES, explain

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_BRACES = {"{": "{{", "}": "}}"}  # single ones are placeholders
_IN_MESSAGES = str.maketrans(_BRACES)
_IN_LINKS = str.maketrans({**_BRACES, "[": "\\[", "]": "\\]", "\\": "\\\\"})

Json = dict[str, object]


def render(report: Report) -> str:
    rules = [_rule(rule) for rule in RULES.values()]
    run = {
        "tool": {"driver": {"name": "edislint", "version": __version__, "rules": rules}},
        "invocations": [
            {
                "executionSuccessful": not report.faults,
                "toolExecutionNotifications": [_fault(report, fault) for fault in report.faults],
            }
        ],
        "columnKind": "unicodeCodePoints",
        "results": [
            _result(report, finding, fingerprint)
            for finding, fingerprint in zip(report.findings, report.fingerprints(), strict=True)
        ],
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _rule(rule: Rule) -> Json:
    first_paragraph = " ".join(rule.explanation.split("\n\n")[0].split())
    documentation = explain(rule)
    return {
        "id": rule.code,
        "name": rule.name,
        "shortDescription": {"text": rule.summary.translate(_IN_MESSAGES)},
        "fullDescription": {"text": first_paragraph.translate(_IN_MESSAGES)},
        # Help is shown as it is, never formatted with arguments.
        "help": {"text": documentation, "markdown": documentation},
        "defaultConfiguration": {"level": rule.severity, "enabled": not rule.strict},
        "properties": {"tags": ["correctness", "redis"]},
    }


def _result(report: Report, finding: Finding, fingerprint: str) -> Json:
    related = dict(enumerate(dict.fromkeys(finding.related), 1))
    # GitHub shows a related location only where the message links to it.
    links = [
        f"[{printable(place.message or place.role).translate(_IN_LINKS)}]({number})"
        for number, place in related.items()
    ]
    lines = [_text(finding.message), *links, _text(finding.advice)]
    result: Json = {
        "ruleId": finding.code,
        "ruleIndex": list(RULES).index(finding.code),
        "level": finding.severity,
        "message": {"text": "\n".join(filter(None, lines))},
        "locations": [_location(report, finding.span, finding.label)],
        "partialFingerprints": {"edislint/v1": fingerprint},
    }
    if related:
        result["relatedLocations"] = [
            {"id": number, **_location(report, place.span, place.message)}
            for number, place in related.items()
        ]
    if len(steps := _flow(finding)) > 1:
        locations = [{"location": _location(report, step.span, step.message)} for step in steps]
        result["codeFlows"] = [{"threadFlows": [{"locations": locations}]}]
    if finding.fix:
        result["fixes"] = [_fix(report, finding.fix)]
    return result


def _fix(report: Report, fix: Fix) -> Json:
    # A replacement's region is that of the unchanged file.
    replacements = [
        {"deletedRegion": _region(span), "insertedContent": {"text": text}}
        for span, text in fix.edits
    ]
    return {
        "description": {"text": _text(fix.title)},
        "artifactChanges": [{**_artifact(report, fix.path), "replacements": replacements}],
        "properties": {"applicability": "safe" if fix.is_safe else "unsafe"},
    }


def _flow(finding: Finding) -> list[Related]:
    """From what gave the key its type to the command that fails."""
    here = Related(finding.span, finding.label or finding.message)
    causes, calls, commands = (
        [place for place in dict.fromkeys(finding.related) if place.role == role]
        for role in ("cause", "call", "command")
    )
    return [*causes, here, *calls, *commands] if commands else [*causes, *calls, here]


def _region(span: Span) -> Json:
    return {
        "startLine": max(span.line, 1),
        "startColumn": max(span.column, 1),
        "endLine": max(span.end_line, 1),
        "endColumn": max(span.end_column, 1),
    }


def _location(report: Report, span: Span, message: str) -> Json:
    location: Json = {"physicalLocation": {**_artifact(report, span.path), "region": _region(span)}}
    if message:
        location["message"] = {"text": _text(message)}
    return location


def _fault(report: Report, fault: Notice) -> Json:
    return {
        "level": "error",
        "message": {"text": _text(fault.message)},
        "locations": [{"physicalLocation": _artifact(report, fault.path)}],
    }


def _artifact(report: Report, path: str) -> Json:
    return {"artifactLocation": {"uri": quote(report.hosted_path(path), errors="surrogateescape")}}


def _text(message: str) -> str:
    # "](" would end a link, as in the key `a[b](1)`.
    escapes = _IN_LINKS if "](" in message else _IN_MESSAGES
    return printable(message).translate(escapes)
