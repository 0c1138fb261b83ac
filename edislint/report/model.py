"""What every format is given."""

from collections import Counter
from collections.abc import Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from edislint.base.location import Span, relative
from edislint.model.results import Finding, Notice
from edislint.report.notebooks import file_of
from edislint.report.plain import printable
from edislint.triage.identity import Identity, identify


class Report(NamedTuple):
    findings: Sequence[Finding]
    repository: Path  # the formats of code hosts give paths from here
    faults: Sequence[Notice] = ()
    contents: Mapping[str, bytes] = MappingProxyType({})  # stands in for what is on disk
    extra: Mapping[str, object] = MappingProxyType({})  # more members for the JSON format
    color: bool = False

    def hosted_path(self, path: str) -> str:
        return relative(path, self.repository)

    def fingerprints(self) -> list[str]:
        """One for each finding, all different, and the same after lines have moved."""
        seen: Counter[Identity] = Counter()
        prints = []
        for finding in self.findings:
            span = finding.span._replace(path=file_of(finding.span.path))
            identity = identify(finding._replace(span=span), self.repository)
            seen[identity] += 1
            prints.append(sha256(ascii((*identity, seen[identity])).encode()).hexdigest()[:32])
        return prints

    def details(self, finding: Finding) -> list[str]:
        """The related places and the advice as lines, for formats that have only a message."""
        lines = [
            f"{self.hosted_path(place.span.path)}:{place.span.line}: {place.message}"
            for place in finding.related
        ]
        if finding.advice:
            lines.append(f"help: {finding.advice}")
        return [printable(line) for line in lines]


def position(span: Span) -> str:
    return f"{span.path}:{span.line}:{span.column}"
