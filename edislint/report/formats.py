"""The formats for findings: modules with `render(report) -> str`, loaded when asked for."""

from importlib import import_module

from edislint.report.model import Report

_MODULES = {
    "text": "text",
    "concise": "concise",
    "json": "json_report",
    "github": "github",
    "sarif": "sarif",
    "gitlab": "gitlab",
    "junit": "junit",
}
FORMATS = tuple(_MODULES)
FOR_PEOPLE = frozenset({"text", "concise"})
BY_SUFFIX = {".json": "json", ".sarif": "sarif", ".xml": "junit"}


def render(name: str, report: Report) -> str:
    if name in FOR_PEOPLE and not report.findings:
        return ""  # without importing rich
    text: str = import_module(f"edislint.report.{_MODULES[name]}").render(report)
    return text
