import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.model.results import Notice
from edislint.triage.ignores import read_ignores
from tests.cli.harness import at, comment, finding, place


@pytest.mark.parametrize(
    "text",
    [
        "ignore",
        "ignore it is migrated first",
        "ignore[EDI001]",
        "ignore [ EDI001, ] a reason  # noqa",
        "ignore[wrong-type]",
        "ignore-file",
        "ignore-file[EDI001]",
    ],
)
def test_forms_that_suppress(project, text):
    project.has(finding(), comments=(comment(text, 1),))
    assert project.reported() == []


@pytest.mark.parametrize(("line", "reaches"), [(2, False), (3, True), (7, True), (8, False)])
def test_any_line_of_the_call(project, line, reaches):
    call = at(5, end_line=7, lines_before=2)
    project.has(finding(span=call), comments=(comment("ignore[EDI001]", line),))
    assert set(project.reported()) == (
        set() if reaches else {"app.py:5 EDI001", f"app.py:{line} EDI902"}
    )


def test_a_file_wide_ignore_keeps_to_its_file_and_rule(project):
    others = finding("EDI002", at(9)), finding(span=at(9, "b.py"))
    project.has(finding(span=at(9)), *others, comments=(comment("ignore-file[EDI001]", 1),))
    assert project.reported() == ["app.py:9 EDI002", "b.py:9 EDI001"]


@pytest.mark.parametrize(
    ("role", "reaches"), [("command", True), ("cause", False), ("call", False)]
)
def test_an_ignore_at_a_related_place(project, role, reaches):
    found = finding("EDI001", at(1), place(role, at(4, "db.py")))
    project.has(found, comments=(comment("ignore", 4, "db.py"),))
    assert project.reported() == ([] if reaches else ["app.py:1 EDI001", "db.py:4 EDI902"])


def test_other_places_outlive_the_main_one(project):
    related = [place("cause", at(9)), place("command", at(8))]
    found = finding("EDI004", at(1), *related, *(place("also", at(line)) for line in (2, 3, 4)))
    project.has(found, comments=(comment("ignore", 1), comment("ignore", 2)))
    [left] = project.diagnostics()
    assert left["line"] == 3
    assert [(p["role"], p["line"]) for p in left["related"]] == [("cause", 9), ("also", 4)]
    project.has(found, comments=tuple(comment("ignore", line) for line in (1, 2, 3, 4)))
    assert project.reported() == []


def test_other_places_outlive_an_ignored_file(project):
    project.has(finding("EDI004", at(1), place("also", at(2, "b.py"))))
    assert project.reported("--per-file-ignores", "app.py:ALL") == ["b.py:2 EDI004"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ignroe[EDI001]", "unknown directive `ignroe`; did you mean `ignore`?"),
        ("ignore_file", "unknown directive `ignore_file`; did you mean `ignore-file`?"),
        ("disable=EDI001", "unknown directive `disable`; did you mean `ignore`?"),
        ("", "a directive must follow `edislint:`"),
        ("ignore EDI001", "the codes of `ignore` go in square brackets"),
        ("ignore(EDI002)", "the codes of `ignore` go in square brackets"),
        ("ignore[EDI001", "`ignore[` lacks its `]`"),
        ("ignore[]", "`ignore[]` names no rule"),
        ("ignore[EDI0001]", "unknown rule `EDI0001`; did you mean `EDI001`?"),
        ("ignore[edi001]", "unknown rule `edi001`; did you mean `EDI001`?"),
        ("ignore[EDI0]", "`EDI0` stands for several rules; name one by its whole code"),
        ("ignore[EDI002]", "unused `ignore`: there is no EDI002 here"),
    ],
)
def test_a_faulty_comment_is_reported_and_suppresses_nothing(project, text, message):
    project.has(finding(), comments=(comment(text, 1),))
    assert [found["message"] for found in project.diagnostics()] == ["a message", message]


def test_one_unused_code_among_several(project):
    project.has(finding(), comments=(comment("ignore[EDI001, EDI004]", 1),))
    [unused] = project.diagnostics()
    assert unused["message"] == "unused `ignore`: there is no EDI004 here"


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("ignore[EDI201]", ()),
        ("ignore[EDI104]", ()),
        ("ignore[EDI001]", ("--ignore", "EDI001")),
        ("ignore[EDI001]", ("--per-file-ignores", "app.py:EDI001")),
        ("ignore[EDI001]", ("--ignore", "EDI902")),
        ("ignore[EDI001, EDI902]", ()),
        ("start", ()),
        ('declare "k": List', ()),
    ],
)
def test_what_is_not_unused(project, text, flags):
    project.has(comments=(comment(text, 1),))
    assert project.reported(*flags) == []


def test_a_bare_ignore_is_used_by_a_rule_that_is_off(project):
    project.has(finding("EDI201"), comments=(comment("ignore", 1), comment("ignore", 2)))
    assert project.reported() == ["app.py:2 EDI902"]


def test_an_unused_file_wide_ignore_does_not_hide_itself(project):
    project.has(comments=(comment("ignore-file", 1),))
    assert project.reported() == ["app.py:1 EDI902"]


def test_nothing_is_unused_after_a_fault(project):
    project.has(comments=(comment("ignore", 1),), faults=(Notice("app.py", 0, "KeyError"),))
    assert "EDI902" not in project.run().stdout


PIECES = st.sampled_from(["ignore", "-file", "[", "]", ",", " ", "EDI001", "EDI", "²", "\n"])


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(PIECES | st.text(max_size=3), max_size=8).map("".join))
def test_no_comment_is_passed_over(text):
    ignores, mistakes = read_ignores([comment(text, 1)])
    assert ignores or mistakes
