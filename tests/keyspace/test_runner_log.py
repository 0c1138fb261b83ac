"""Under GitHub Actions, no key is a command to the runner."""

import pytest

from edislint.base.location import Span
from edislint.model.results import Signature
from tests.keyspace.build import family

SPAN = Span("app.py", 1, 1, 1, 2)


def obeyed(log):
    """The lines that the runner takes for commands, other than those that pause and resume it."""
    commands, resume = [], None
    for line in log.splitlines():
        if resume:
            resume = None if line == resume else resume
        elif line.startswith("::stop-commands::"):
            resume = f"::{line.removeprefix('::stop-commands::')}::"
        elif "##[" in line or line.lstrip().startswith("::"):
            commands.append(line)
    assert resume is None, "later steps would lose their commands"
    return commands


@pytest.mark.parametrize("key", ["a##[error]planted", "::error::planted", " ::error::planted"])
@pytest.mark.parametrize(
    ("command", "format"),
    [
        *(("keys", name) for name in ("text", "json", "markdown", "toml", "html")),
        *(("signatures", name) for name in ("text", "json")),
    ],
)
def test_a_key_is_no_command(given, run, monkeypatch, command, format, key):
    signature = Signature(SPAN, "f", ((key, "Hash"),), (), "", False)
    given(family(key, "hset", fields=((key, ()),)), signatures=(signature,))
    elsewhere = run(command, "--format", format).stdout
    monkeypatch.setenv("GITHUB_ACTIONS", "true")
    log = run(command, "--format", format).stdout
    assert "planted" in log
    assert obeyed(log) == []
    assert "stop-commands" not in elsewhere
    assert format == "text" or log == elsewhere
