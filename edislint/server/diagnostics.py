"""Findings as diagnostics."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lsprotocol import types

from edislint.base.location import Span
from edislint.model.results import Finding, Related
from edislint.project.selection import UNREADABLE
from edislint.report.plain import printable
from edislint.server.places import Places

SOURCE = "edislint"
_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}


class Mark(NamedTuple):
    """A diagnostic, and what it stands for."""

    diagnostic: types.Diagnostic
    finding: Finding
    span: Span  # in the text as it is now

    @property
    def is_primary(self) -> bool:
        return self.diagnostic.severity != types.DiagnosticSeverity.Hint


def marks(findings: Iterable[Finding], places: Places, path: str | None = None) -> Iterator[Mark]:
    """Those in one file, or in all. A finding on a line that is half typed has none."""
    for finding in findings:
        for span, severity, message, related in _statements(finding):
            if path not in (None, span.path) or span.path.endswith(".ipynb"):
                continue
            text = places.text(span.path)
            # Only a syntax error is found in the very text that does not parse.
            if now := span if finding.code == UNREADABLE else text.moved(span):
                diagnostic = types.Diagnostic(
                    range=text.range_now(now),
                    message=message,
                    severity=severity,
                    code=finding.code,
                    source=SOURCE,
                    related_information=[_information(each, places) for each in related] or None,
                )
                yield Mark(diagnostic, finding, now)


def _statements(
    finding: Finding,
) -> Iterator[tuple[Span, types.DiagnosticSeverity, str, Iterable[Related]]]:
    """The finding, and a hint at each further place that it lists with the same fault."""
    advice = f"\nhelp: {printable(finding.advice)}" if finding.advice else ""
    message = printable(finding.message) + advice
    yield finding.span, _SEVERITIES[finding.severity], message, finding.related
    for place in finding.related:
        if place.role == "also":
            back = [Related(finding.span, finding.message)]
            yield place.span, types.DiagnosticSeverity.Hint, printable(place.message), back


def _information(place: Related, places: Places) -> types.DiagnosticRelatedInformation:
    return types.DiagnosticRelatedInformation(places.location(place.span), printable(place.message))
