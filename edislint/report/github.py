"""Workflow commands, which GitHub Actions shows as annotations."""

import re
from hashlib import sha256

from edislint.diagnostics.codes import NAMES
from edislint.model.results import Finding
from edislint.report.model import Report
from edislint.report.plain import printable

_IN_MESSAGES = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_PROPERTIES = {**_IN_MESSAGES, **str.maketrans({":": "%3A", ",": "%2C"})}


def render(report: Report) -> str:
    return "".join(_command(report, finding) for finding in report.findings)


def inert(text: str) -> str:
    """Text for the log, where the runner would obey any `##[`, and `::` at a line's start."""
    if "##[" not in text and not re.search(r"(?m)^[^\S\n]*::", text):
        return text
    token = sha256(ascii(text).encode()).hexdigest()  # which the text cannot contain
    return f"::stop-commands::{token}\n{text}::{token}::\n"


def inert_message(text: str) -> str:
    """For standard error. The runner reads it apart, so it must not share the log's pause."""
    return re.sub(r"(?m)^([^\S\n]*:):", r"\1\\x3a", text).replace("##[", "##\\x5b")


def inert_strings(document: str) -> str:
    """JSON or TOML with the same meaning, and no `##[`. No line of either starts with `::`."""
    return document.replace("##[", "##\\u005b")


def inert_markup(document: str) -> str:
    """XML with the same meaning, and no command. It must have no CDATA section."""
    return re.sub(r"(?m)^([^\S\n]*:):", r"\1&#58;", document).replace("##[", "##&#91;")


def _command(report: Report, finding: Finding) -> str:
    span, path = finding.span, report.hosted_path(finding.span.path)
    properties = {"file": path, "line": span.line, "endLine": span.end_line}
    if span.line == span.end_line:  # GitHub refuses columns on several lines
        properties |= {"col": span.column, "endColumn": span.end_column}
    properties["title"] = f"edislint {finding.code} ({NAMES[finding.code]})"
    listed = ",".join(
        f"{name}={printable(str(value).translate(_IN_PROPERTIES))}"
        for name, value in properties.items()
    )
    # The log shows the message alone, so it repeats the place.
    headline = printable(f"{path}:{span.line}:{span.column}: {finding.code} {finding.message}")
    message = "\n".join([headline, *report.details(finding)])
    return f"::{finding.severity} {listed}::{message.translate(_IN_MESSAGES)}\n"
