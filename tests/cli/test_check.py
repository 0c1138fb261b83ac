import json
import os

import pytest

from edislint import __version__
from edislint.model.results import CallCount, Notice
from edislint.report.formats import FORMATS
from tests.cli.harness import at, finding, place


@pytest.mark.parametrize("arguments", [(), (".",), ("check",), ("app.py",), ("--strict", ".")])
def test_check_is_the_default_command(project, arguments):
    project.has(finding())
    result = project.run(*arguments)
    assert result.exit_code == 1
    assert "error[EDI001]: a message" in result.stdout


@pytest.mark.parametrize(
    "flags",
    ["-v", "--config ci.toml", "--config=ci.toml -q", "-vj 2", "-vj2", "--all", "--exclude lock"],
)
def test_flags_may_come_before_the_command(project, flags):
    project.write({"ci.toml": "", "keys/server.pem": ""})
    before, after = project.run(*flags.split(), "keys"), project.run("keys", *flags.split())
    assert (before.exit_code, before.output) == (0, after.output)
    assert "Checked" not in before.output


@pytest.mark.parametrize("words", ["--exclude keys", "-qo keys", "-q -- keys", "-q app.py keys"])
def test_a_value_or_a_later_path_is_no_command(project, words):
    project.write({"keys": ""} if "-qo" in words else {"keys/a.txt": ""})
    project.has(finding(span=at(1, "keys/a.py")), finding())
    assert project.run(*words.split()).exit_code == 1


def test_after_flags_a_package_that_is_named_like_a_command_is_checked(project):
    project.write({"audit/app/models.py": ""})
    project.has(finding(span=at(1, "audit/app/models.py")))
    result = project.run("--strict", "audit")
    assert result.exit_code == 1
    assert result.stderr == "warning: checking ./audit; for the command, put `audit` first\n"


def test_version(project):
    assert project.run("--version").stdout == f"edislint {__version__}\n"


def test_wrong_usage_exits_2(project):
    assert "did you mean `check`?" in project.error("chekc")
    assert project.error("gone.py") == "error: gone.py: No such file or directory"
    assert "did you mean `EDI001`?" in project.error("--select", "EDI0001")
    assert "names no rule" in project.error("--select", "")
    assert "PATTERN:RULE" in project.error("--per-file-ignores", "EDI001")
    assert "together with paths" in project.error("-", "app.py")
    os.mkfifo("pipe.py")
    assert "not a file or a folder" in project.error("pipe.py")


def test_a_deleted_working_directory(project, monkeypatch):
    os.mkdir("gone")
    monkeypatch.chdir("gone")
    os.rmdir(project.root / "gone")
    assert "cannot use the working directory" in project.error()


@pytest.mark.parametrize("name", FORMATS)
def test_exit_status_is_the_same_in_every_format(project, name):
    assert project.run("--format", name).exit_code == 0
    project.has(finding("EDI002"))
    assert project.run("--format", name).exit_code == 1
    assert project.run("--format", name, "--exit-zero").exit_code == 0


def test_fail_on(project):
    project.write({"edislint.toml": 'fail-on = "error"'})
    project.has(finding("EDI002"))
    assert project.run().exit_code == 0
    assert project.run("--fail-on", "warning").exit_code == 1
    project.has(finding("EDI901"))
    assert project.run().exit_code == 1


def test_a_fault_names_its_file_and_loses_no_finding(project):
    project.has(finding(), faults=(Notice("other.py", 3, "KeyError: 1"),))
    result = project.run("--exit-zero")
    assert result.exit_code == 2
    assert "EDI001" in result.stdout
    assert result.stderr == "error: other.py:3: internal fault: KeyError: 1\n"


def test_a_fault_is_not_called_clean(project):
    project.has(faults=(Notice("app.py", 0, "KeyError: 1"),))
    assert "incomplete" in project.run().stdout


@pytest.mark.parametrize(
    ("error", "status", "said"),
    [
        (KeyError(1), 2, "error: internal fault: KeyError: 1; --verbose shows where\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_whatever_stops_the_analysis_shows_no_traceback(project, error, status, said):
    def fail(request, progress):
        raise error

    project.analyze = fail
    result = project.run()
    assert (result.exit_code, result.stderr) == (status, said)


def test_limits_are_told_only_if_verbose(project):
    project.has(limits=(Notice("app.py", 9, "calls nest too deeply"),))
    assert project.run().stderr == ""
    assert "note: app.py:9: calls nest too deeply\n" in project.run("--verbose").stderr


def test_a_part_is_checked_with_the_whole_as_context(project):
    project.write({"web/views.py": "", "webby/x.py": ""})
    project.has(
        finding("EDI001", at(1)),
        finding("EDI004", at(2), place("cause", at(5, "web/views.py"))),
        finding("EDI001", at(3, "web/views.py")),
        finding("EDI001", at(4, "webby/x.py")),
    )
    for path in ("web", "web/", "./web/views.py", str(project.root / "web")):
        assert project.reported(path) == ["app.py:2 EDI004", "web/views.py:3 EDI001"]
        assert project.requests[-1].files == ("app.py", "web/views.py", "webby/x.py")


def test_a_named_script_selects_findings_but_is_no_python(project):
    project.write({"push.lua": ""})
    project.has(finding("EDI001", at(1), place("command", at(2, "push.lua"))), finding(span=at(7)))
    assert project.reported("push.lua") == ["app.py:1 EDI001"]
    assert project.requests[-1].files == ("app.py",)


def test_findings_are_sorted_and_unique(project):
    project.has(finding(span=at(10)), finding("EDI002", at(9)), *[finding(span=at(9))] * 2)
    assert project.reported() == ["app.py:9 EDI001", "app.py:9 EDI002", "app.py:10 EDI001"]


def test_the_last_line_counts_the_calls_of_the_files_asked_for(project):
    project.write({"other.py": ""})
    project.has(calls=(CallCount("app.py", 3, 2), CallCount("other.py", 5, 5)))
    line = (
        "Checked 1 file: saw 3 Redis calls, resolved the keys of 2 (66%); "
        "`edislint keys` lists the rest.\n"
    )
    assert project.run("app.py").stdout == f"No findings.\n{line}"
    machine = project.run("app.py", "--format", "json")
    assert machine.stderr.endswith(line)
    assert json.loads(machine.stdout)["summary"]["calls"] == 3
    assert project.run("--quiet").output == ""


def test_no_python_file_is_said(project):
    project.write({"docs/a.md": ""})
    assert project.run("docs").stderr == "warning: no Python file found in docs\n"


def test_standard_input_stands_in_for_its_file(project):
    project.write({"other.py": ""})
    project.has(finding(), finding(span=at(1, "other.py")))
    result = project.run("--stdin-filename", "./app.py", input="unsaved()\n")
    assert project.requests[-1].contents == {"app.py": b"unsaved()\n"}
    assert project.requests[-1].files == ("app.py", "other.py")
    assert "1 | unsaved()" in result.stdout
    assert "other.py" not in result.stdout


def test_standard_input_without_a_name_stands_alone(project):
    assert project.request("-", input="x").files == ("<stdin>.py",)


def test_statistics(project):
    project.has(finding(), finding("EDI004", at(2)), finding("EDI004", at(3)))
    result = project.run("--statistics", "--quiet")
    assert result.exit_code == 1
    assert result.stdout == "2  EDI004  key-conflict\n1  EDI001  wrong-type\n"
    rows = json.loads(project.run("--statistics", "--format", "json").stdout)["statistics"]
    assert rows[0] == {"code": "EDI004", "name": "key-conflict", "count": 2}
    assert "no sarif form" in project.error("--statistics", "--format", "sarif")


@pytest.mark.parametrize("flags", [("--format", "sarif", "-o", "a/b"), ("-o", "a/b.sarif")])
def test_a_file_gets_one_format_and_the_terminal_another(project, flags):
    project.has(finding())
    result = project.run(*flags)
    assert result.stdout == project.run().stdout
    assert json.loads((project.root / flags[-1]).read_text())["version"] == "2.1.0"


def test_an_unwritable_file_exits_2_after_the_report(project):
    project.has(finding())
    result = project.run("-o", "app.py/report.json")
    assert result.exit_code == 2
    assert "EDI001" in result.stdout
    assert result.stderr.startswith("error: cannot write app.py/report.json")


def test_github_actions_get_annotations_beside_the_report(project):
    project.has(finding())
    actions = {"GITHUB_ACTIONS": "true"}
    output = project.run(env=actions).stdout
    assert "error[EDI001]" in output
    assert "\n::error file=app.py," in output
    assert "::error" not in project.run("--format", "json", env=actions).stdout


def test_quoted_code_is_no_command_to_the_runner(project):
    project.write({"app.py": "r.get('##[error]x')"})
    project.has(finding())
    lines = project.run(env={"GITHUB_ACTIONS": "true"}).stdout.splitlines()
    resume = lines.index(f"::{lines[0].removeprefix('::stop-commands::')}::")
    assert any("##[" in line for line in lines[:resume])
    assert lines[resume + 1].startswith("::error")


def test_code_hosts_get_paths_from_the_repository(project, monkeypatch):
    project.write({"service/pyproject.toml": "", "service/app.py": ""})
    monkeypatch.chdir("service")
    project.has(finding())
    assert project.reported() == ["app.py:1 EDI001"]
    assert project.run("--format", "github").stdout.startswith("::error file=service/app.py,")


@pytest.mark.parametrize(
    ("flags", "env", "colored"),
    [
        ((), {}, False),
        ((), {"FORCE_COLOR": "1"}, True),
        ((), {"FORCE_COLOR": "1", "NO_COLOR": "1"}, False),
        ((), {"FORCE_COLOR": "1", "NO_COLOR": ""}, True),
        (("--color", "always"), {"NO_COLOR": "1"}, True),
        (("--color", "never"), {"FORCE_COLOR": "1"}, False),
        (("--color", "always", "--format", "concise"), {}, True),
        (("--color", "always", "--format", "json"), {}, False),
    ],
)
def test_colour(project, flags, env, colored):
    project.has(finding())
    assert ("\x1b" in project.run(*flags, env=env).stdout) == colored


def test_flags_reach_the_request(project):
    request = project.request("--jobs", "7", env={"EDISLINT_LOAD_EVERYTHING": "1"})
    assert (request.jobs, request.load_everything, request.cache_dir) == (7, True, None)


def test_explain(project):
    assert project.run("explain", "edi001").stdout.startswith("# EDI001: wrong-type\n")
    assert project.run("explain", "wrong-type").stdout.startswith("# EDI001")
    assert "WRONGTYPE" in project.run("explain", "EDI001", "--color", "always").stdout
    assert "EDI902  bad-directive" in project.run("explain").stdout
    assert "did you mean `wrong-type`?" in project.error("explain", "wrongtype")


@pytest.mark.parametrize(
    ("words", "offered"),
    [
        ("ex", "plain,explain"),
        ("src", "file,src"),
        ("--forma", "plain,--format"),
        ("--format sa", "plain,sarif"),
        ("check --select EDI001,EDI90", "plain,EDI001,EDI901"),
        ("explain EDI00", "plain,EDI001"),
    ],
)
def test_shell_completion(project, words, offered):
    env = {
        "_EDISLINT_COMPLETE": "bash_complete",
        "COMP_WORDS": f"edislint {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    assert offered in project.run(env=env).stdout.splitlines()
