"""Whole programs under `tests/fixtures/<topic>/`, with their expectations inline.

A fixture is one file or one folder, and is checked alone, with its `edislint.toml` if it has one.
Comments (`--` in Lua) say what a line must get; several may share a line:

    # expect: EDI004 EDI007     these findings point here; any other finding fails the test
    # expect: EDI003(warning)   and with this severity
    # related                   some finding lists this line among its related places
    # key: user:{} jobs         the call is listed under templates of exactly these shapes
    # redis                     the call is listed, with a key or as unresolved
    # not-redis                 the call is not listed

A name that starts with `FP_` (a false alarm) or `FN_` (a miss) marks a known wrong answer. Its
comments state the right one, so the test fails once the analyzer is mended: then drop the prefix.
"""

import re
import shutil
from collections import defaultdict
from pathlib import Path

import pytest

from edislint.cli.check import current_findings
from edislint.cli.session import ProjectOptions, open_session
from edislint.model.families import shape

FIXTURES = Path(__file__).parent / "fixtures"
MARKER = re.compile(
    r"(?:#|--) (?:(expect|key): (.+?)|(related|redis|not-redis))(?=\s+(?:#|--) |\s*$)"
)


def fixtures():
    for path in sorted(FIXTURES.glob("*/*")):
        if path.suffix == ".py" or (path.is_dir() and not path.name.startswith((".", "__"))):
            known_wrong = pytest.mark.xfail(strict=True, raises=AssertionError)
            marks = [known_wrong] if path.name.startswith(("FP_", "FN_")) else []
            yield pytest.param(path, id=f"{path.parent.name}/{path.stem}", marks=marks)


def markers(root):
    """For each kind of marker, its words at each place."""
    found = defaultdict(dict)
    for file in sorted(root.rglob("*")):
        if file.suffix in (".py", ".lua", ".toml"):
            for number, line in enumerate(file.read_text("utf-8").split("\n"), 1):
                for kind, words, bare in MARKER.findall(line):
                    found[kind or bare][file.relative_to(root).as_posix(), number] = words.split()
    return found


def place(span):
    return span.path, span.line


def listed_calls(analysis):
    """The shapes of the templates under which each call is listed."""
    calls = {place(call.span): set() for call in analysis.unresolved}
    for family in analysis.families:
        spelling = "".join("{}" if part is None else part for part in shape(family))
        for site in family.sites:
            calls.setdefault(place(site.span), set()).add(spelling)
    return calls


def wrong_findings(findings, marked):
    awaited = [(at, code) for at, codes in marked["expect"].items() for code in codes]
    for finding in findings:
        at = place(finding.span)
        spellings = (at, f"{finding.code}({finding.severity})"), (at, finding.code)
        if met := next((each for each in spellings if each in awaited), None):
            awaited.remove(met)
        else:
            yield at, f"unexpected {finding.code}({finding.severity}): {finding.message}"
    yield from ((at, f"no {code}") for at, code in awaited)
    related = {place(other.span) for finding in findings for other in finding.related}
    yield from ((at, "not a related place") for at in marked["related"] if at not in related)


def wrong_calls(calls, marked):
    for at, shapes in marked["key"].items():
        if calls.get(at) != set(shapes):
            yield at, f"listed under {sorted(calls[at])}" if at in calls else "not listed"
    yield from ((at, "not listed") for at in marked["redis"] if at not in calls)
    yield from ((at, "taken for Redis") for at in marked["not-redis"] if at in calls)


def mismatches(fixture, root, monkeypatch):
    # A copy, so that neither the other fixtures nor this repository's settings are its context.
    if fixture.is_dir():
        shutil.copytree(fixture, root)
    else:
        root.mkdir()
        shutil.copy(fixture, root)
    (root / ".git").mkdir()
    monkeypatch.chdir(root)
    session = open_session(ProjectOptions(no_cache=True, jobs=1, quiet=True))
    analysis = session.analyze()
    if analysis.faults:
        pytest.fail(f"internal faults: {analysis.faults}")
    marked = markers(root)
    wrong = [
        *wrong_findings(current_findings(session, analysis), marked),
        *wrong_calls(listed_calls(analysis), marked),
    ]
    # `check` alone follows only the keys that may lead to a finding.
    checking = open_session(ProjectOptions(no_cache=True, jobs=1, quiet=True))
    findings = current_findings(checking)
    if checking.faults:
        pytest.fail(f"internal faults: {checking.faults}")
    wrong += [
        (at, f"{why} [check]")
        for at, why in wrong_findings(findings, marked)
        if (at, why) not in wrong
    ]
    return [f"{path}:{line}: {problem}" for (path, line), problem in sorted(wrong)]


@pytest.mark.parametrize("fixture", list(fixtures()))
def test_fixture(fixture, tmp_path, monkeypatch):
    wrong = mismatches(fixture, tmp_path / "project", monkeypatch)
    assert not wrong, "\n".join(wrong)


def test_every_kind_of_marker_can_fail(tmp_path, monkeypatch):
    fixture = tmp_path / "app.py"
    fixture.write_text(
        "import redis  # related\n"
        "r = redis.Redis()  # redis\n"
        "r.set('a', 1)  # key: b  # not-redis\n"
        "r.llen('a')  # expect: EDI001(warning)\n"
    )
    wrong = mismatches(fixture, tmp_path / "project", monkeypatch)
    assert [line.split(": ")[:2] for line in wrong] == [
        ["app.py:1", "not a related place"],
        ["app.py:2", "not listed"],
        ["app.py:3", "listed under ['a']"],
        ["app.py:3", "taken for Redis"],
        ["app.py:4", "no EDI001(warning)"],
        ["app.py:4", "unexpected EDI001(error)"],
    ]
