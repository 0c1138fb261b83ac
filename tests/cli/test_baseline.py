import json

import pytest

from edislint.model.results import Notice
from tests.cli.harness import at, finding, place

FILE = "edislint-baseline.json"


def old(line=3, path="app.py", *related, key="cart:{user}", function="total", code="EDI004"):
    return finding(code, at(line, path), *related, key=key, function=function)


def entries(project):
    return json.loads((project.root / FILE).read_text())["findings"]


@pytest.fixture
def accepted(project):
    project.has(old())
    assert project.run("baseline").stdout == f"Recorded 1 finding in {FILE}.\n"
    return project


def test_the_file(accepted):
    entry = {"path": "app.py", "function": "total", "code": "EDI004", "key": "cart:{}", "count": 1}
    assert json.loads((accepted.root / FILE).read_text()) == {"version": 1, "findings": [entry]}


def test_an_entry_survives_moved_lines_and_renamed_variables(accepted):
    accepted.has(old(20, key="cart:{customer}"))
    result = accepted.run()
    assert result.exit_code == 0
    assert result.stdout.startswith("Found nothing new; the baseline accepts 1 finding.\n")
    assert accepted.reported("--no-baseline") == ["app.py:20 EDI004"]


@pytest.mark.parametrize(
    "new",
    [old(9, key="cart:{{user}}"), old(9, function="pay"), old(9, "b.py"), old(9, code="EDI001")],
)
def test_a_new_finding_is_reported(accepted, new):
    accepted.has(old(), new)
    assert accepted.reported() == [f"{new.span.path}:9 {new.code}"]


def test_more_of_the_same_is_reported(accepted):
    accepted.has(old(2), old(3))
    assert accepted.reported() == ["app.py:2 EDI004", "app.py:3 EDI004"]
    accepted.has(old(3, "app.py", place("also", at(1, "b.py"))))
    assert accepted.reported() == ["app.py:3 EDI004"]


def test_fixed_entries_are_dropped_only_on_request(accepted):
    accepted.has()
    assert "would drop 1 fixed finding" in accepted.run().stdout
    assert len(entries(accepted)) == 1
    accepted.run("baseline")
    assert entries(accepted) == []


def test_a_partial_run_keeps_the_other_entries(accepted):
    accepted.write({"web/b.py": ""})
    accepted.has(old(), old(1, "web/b.py"))
    assert "would drop" not in accepted.run("web").stdout
    accepted.run("baseline", "web")
    accepted.run("baseline", "--select", "EDI001")
    assert [entry["path"] for entry in entries(accepted)] == ["app.py", "web/b.py"]


def test_it_is_found_from_an_inner_project(project, monkeypatch):
    project.write({"web/b.py": "", "web/pyproject.toml": ""})
    project.has(old(1, "web/b.py"))
    project.run("baseline")
    monkeypatch.chdir("web")
    project.has(old(1, "b.py"))
    assert project.reported() == []


def test_another_file(project):
    project.write({"ci/keep": ""})
    project.has(old())
    project.run("baseline", "--baseline", "ci/known.json")
    assert project.reported() == ["app.py:3 EDI004"]
    assert project.reported("--baseline", "ci/known.json") == []


def test_an_incomplete_analysis_is_not_recorded(accepted):
    accepted.has(faults=(Notice("app.py", 0, "KeyError"),))
    assert accepted.run("baseline").exit_code == 2
    assert len(entries(accepted)) == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", ":1:1: not valid JSON"),
        ("[]", 'a baseline has "version": 1'),
        ("[" * 100_000, 'a baseline has "version": 1'),
        ('{"version": 2}', "upgrade edislint"),
        ('{"version": 1, "findings": [{"path": 1}]}', "finding 1 needs"),
        ("{\n<<<<<<< HEAD\n", ":2: the file has an unresolved merge conflict"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_file_is_named_and_left_alone(project, text, cause):
    project.write({FILE: text})
    for command in ("check", "baseline"):
        message = project.error(command)
        assert message.startswith(f"error: {FILE}")
        assert cause in message
    assert (project.root / FILE).read_text() == text


@pytest.mark.parametrize("flags", [(), ("--strict",)])
def test_a_conflict_that_has_become_a_possible_one_is_neither_new_nor_fixed(accepted, flags):
    accepted.has(old(code="EDI204"))
    result = accepted.run(*flags)
    assert result.exit_code == 0
    assert "fixed" not in result.stdout
    accepted.run("baseline", *flags)
    assert [entry["code"] for entry in entries(accepted)] == ["EDI204" if flags else "EDI004"]
    assert accepted.reported("--strict") == []
    accepted.has()
    assert "would drop 1 fixed finding" in accepted.run(*flags).stdout
