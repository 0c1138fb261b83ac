"""Running the command line over a scratch project, with an analysis that the test supplies."""

import json
import os
from pathlib import Path

from click.testing import CliRunner

from edislint.base.location import Span
from edislint.cli.group import group
from edislint.model.results import Analysis, Comment, Finding, Related

# Variables that change what the command prints.
AMBIENT = (
    *("GITHUB_ACTIONS", "NO_COLOR", "FORCE_COLOR"),
    *("EDISLINT_NO_CACHE", "EDISLINT_CACHE_DIR", "EDISLINT_LOAD_EVERYTHING"),
)


def clean_environment(**added):
    return {name: value for name, value in os.environ.items() if name not in AMBIENT} | added


def write_files(folder, files):
    for name, content in files.items():
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def at(line, path="app.py", *, end_line=None, lines_before=0):
    return Span(path, line, 1, end_line or line, 5, lines_before)


def finding(code="EDI001", span=None, *related, **fields):
    severity = "error" if code in ("EDI001", "EDI901") else "warning"
    message = fields.pop("message", "a message")
    return Finding(code, severity, message, span or at(1), related=related, **fields)


def place(role, span):
    return Related(span, f"the {role}", role)


def comment(text, line, path="app.py"):
    return Comment(text, Span(path, line, 10, line, 30))


class Project:
    """The working directory. `analysis` is what analysing it gives; `requests` what was asked."""

    def __init__(self, root):
        self.root = root
        self.analysis = Analysis()
        self.requests = []

    def analyze(self, request, progress=None):
        self.requests.append(request)
        return self.analysis

    def write(self, files):
        write_files(self.root, files)

    def has(self, *findings, **rest):
        self.analysis = Analysis(findings=findings, **rest)

    def run(self, *arguments, cache=False, env=(), **options):
        environment = dict.fromkeys(AMBIENT) | {"EDISLINT_NO_CACHE": None if cache else "1"}
        return CliRunner().invoke(
            group, arguments, env=environment | dict(env), prog_name="edislint", **options
        )

    def diagnostics(self, *arguments):
        result = self.run("check", "--format", "json", *arguments)
        assert result.exit_code in (0, 1), result.stderr
        return json.loads(result.stdout)["diagnostics"]

    def reported(self, *arguments):
        return [f"{d['path']}:{d['line']} {d['code']}" for d in self.diagnostics(*arguments)]

    def request(self, *arguments, **options):
        result = self.run(*arguments, **options)
        assert result.exit_code in (0, 1), result.stderr
        return self.requests[-1]

    def error(self, *arguments):
        result = self.run(*arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert "internal fault" not in result.stderr
        return result.stderr.strip()
