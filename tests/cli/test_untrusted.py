"""A repository that we do not trust, as in CI on a pull request; with the real analysis."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from edislint.base.storage import read_sealed, seal_of, write_sealed
from edislint.project import cache, stamps
from edislint.project.patterns import Patterns
from tests.cli.harness import Project, clean_environment, write_files
from tests.integration.conftest import BUGGY
from tests.integration.test_adoption import commit_all, succeed
from tests.keyspace.test_runner_log import obeyed

SECRET = "token = (hunter2\n"
FINDING = "app.py:8 EDI001"
STEERING = ("edislint.lock", "edislint-baseline.json", "edislint.toml", "pyproject.toml")


@pytest.fixture(params=[".git/config", "pyproject.toml"], ids=["clone", "archive"])
def project(request, tmp_path, monkeypatch):
    project = Project(tmp_path.resolve() / "project")
    project.write({"app.py": BUGGY, request.param: "", "../outside/secret.py": SECRET})
    monkeypatch.chdir(project.root)
    return project


def link(name, target):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).unlink(missing_ok=True)
    Path(name).symlink_to(target)


def outside_is_untouched():
    return {path.name: path.read_text() for path in Path("../outside").iterdir()} == {
        "secret.py": SECRET
    }


@pytest.mark.parametrize("target", ["../outside/secret.py", "door/secret.py", ".git/token"])
def test_a_source_file_is_not_read_through_a_link(project, target):
    project.write({".git/token": SECRET} if ".git" in target else {})
    link("door", "../outside")
    link("leak.py", target)
    result = project.run()
    assert result.stderr == (
        "warning: leak.py: not read: it is a link that leads out of the repository\n"
    )
    assert "hunter2" not in result.stdout
    assert "EDI001" in result.stdout


@pytest.mark.parametrize(
    "words", ["leak.py", "door", "door/secret.py", "a/../door", "--stdin-filename door/new.py"]
)
def test_nor_if_the_link_is_named(project, words):
    project.write({"a/b.py": ""})
    link("door", "../outside")
    link("leak.py", "../outside/secret.py")
    assert "leads out of the repository" in project.error(*words.split())


def test_a_project_without_any_mark_has_bounds_too(tmp_path, monkeypatch):
    project = Project(tmp_path.resolve() / "project")
    project.write({"app.py": BUGGY, "../outside/secret.py": SECRET})
    monkeypatch.chdir(project.root)
    for name in ("leak.py", "report.json"):
        link(name, "../outside/secret.py")
    for words in ((), ("leak.py",), ("-o", "report.json")):
        assert "hunter2" not in project.run(*words).output
    assert outside_is_untouched()


def test_a_script_outside_is_not_read_for_its_stamp(project, monkeypatch):
    link("push.lua", "../outside/secret.py")
    project.write({"run.py": "import redis\nredis.Redis().eval(open('push.lua').read(), 0)\n"})
    read, bytes_of = [], stamps.bytes_of
    monkeypatch.setattr(stamps, "bytes_of", lambda path: read.append(path) or bytes_of(path))
    assert "hunter2" not in project.run(cache=True).output
    assert set(read) - {"pyproject.toml"} == {"app.py", "run.py"}


@pytest.mark.parametrize("name", STEERING)
@pytest.mark.parametrize("target", ["../outside/secret.py", "/dev/zero"])
def test_a_linked_file_steers_nothing(project, name, target):
    link(name, target)
    said = f"error: cannot read {name}: it is a link that leads out of the repository"
    assert project.error() == said


def test_a_linked_gitignore_hides_nothing(project):
    project.write({"../outside/rules": "*.py"})
    link(".gitignore", "../outside/rules")
    assert project.reported() == [FINDING]
    link(".gitignore", "/dev/zero")
    assert project.error() == "error: cannot read .gitignore: it is not a regular file"


@pytest.mark.parametrize("name", [*STEERING, ".gitignore"])
def test_a_file_that_is_not_regular_is_refused(project, name):
    Path(name).unlink(missing_ok=True)
    os.mkfifo(name)
    command = {"edislint.lock": "lock", "edislint-baseline.json": "baseline"}.get(name, "keys")
    for words in ("check", command):
        assert project.error(words) == f"error: cannot read {name}: it is not a regular file"
    assert Path(name).is_fifo()


@pytest.mark.parametrize(
    ("name", "target", "words"),
    [
        ("edislint.sarif", "../outside/secret.py", "-o edislint.sarif"),
        ("edislint.sarif", "../outside/new", "-o edislint.sarif"),
        ("out", "../outside", "-o out/deep/edislint.sarif"),
        ("out", "../outside", "baseline --baseline out/known.json"),
        ("edislint-baseline.json", "../outside/secret.py", "baseline"),
        ("edislint.lock", "../outside/secret.py", "lock"),
    ],
)
def test_nothing_is_written_through_a_link(project, name, target, words):
    link(name, target)
    result = project.run(*words.split())
    assert result.exit_code == 2
    assert "leads out of the repository" in result.stderr
    assert outside_is_untouched()


def test_what_the_user_names_outside_works(project):
    project.write({"../outside/lint.toml": "strict = true"})
    link("../outside/latest.json", "report.json")
    link("../outside/door", "../project")
    words = ("../outside/door", "--config", "../outside/lint.toml", "-o", "../outside/latest.json")
    assert project.run(*words, "--cache-dir", "../outside/cache", cache=True).exit_code == 1
    assert json.loads(Path("../outside/report.json").read_text())["diagnostics"]
    assert os.listdir("../outside/cache/summaries")
    assert project.reported("../outside/secret.py") == ["../outside/secret.py:1 EDI901"]
    assert project.reported("--config", os.devnull) == [FINDING]
    assert "not a regular file" in project.error("--baseline", "/dev/zero")


def test_the_standard_streams_may_be_named(project):
    flags = "--config /dev/stdin --format concise -o /dev/stdout --statistics -q"
    command = [sys.executable, "-m", "edislint", *flags.split()]
    run = subprocess.run(
        command, input="strict = true", capture_output=True, text=True, env=clean_environment()
    )
    assert (run.returncode, run.stderr) == (1, "")
    assert "app.py:8:12: error[EDI001]" in run.stdout


def test_links_within_the_repository_work(project):
    project.write({"ci/lint.toml": 'ignore = ["EDI001"]', "ci/report.json": ""})
    link("edislint.toml", "ci/lint.toml")
    link("report.json", "ci/report.json")
    assert project.run("-o", "report.json").exit_code == 0
    assert json.loads(Path("ci/report.json").read_text())["diagnostics"] == []


@pytest.mark.parametrize(
    ("name", "target"),
    [
        (".edislint_cache", "../outside"),
        (".edislint_cache", "src"),
        (".edislint_cache/results", "../../outside"),
        (".edislint_cache/summaries", "../src"),
    ],
)
def test_a_linked_cache_is_done_without(project, name, target):
    project.write({"src/a.py": ""})
    link(name, target)
    result = project.run(cache=True)
    assert result.exit_code == 1
    assert result.stderr.startswith("warning: cannot keep the cache in .edislint_cache: ")
    assert outside_is_untouched()
    assert os.listdir("src") == ["a.py"]


def test_no_entry_lies_behind_a_link(project):
    folder = cache.prepare_cache(project.root / ".edislint_cache")
    link(folder / "deep/down", project.root.parent / "outside")
    write_sealed(folder / "deep/down/entry", "seal", b"payload")
    assert outside_is_untouched()
    write_sealed(folder / "entry", "seal", b"payload")
    link(folder / "alias", "entry")
    assert [read_sealed(folder / name, "seal") for name in ("entry", "alias")] == [b"payload", None]


def test_a_cache_that_came_with_the_clone_changes_no_result(tmp_path, monkeypatch):
    """The forger knows the path of the checkout, and seals with our own code."""
    project = Project(tmp_path.resolve() / "project")
    write_files(project.root, {"app.py": BUGGY, "edislint.toml": ""})
    monkeypatch.chdir(project.root)
    honest = project.run(cache=True).stdout
    [entry] = Path(".edislint_cache/results").iterdir()
    stored = cache._read(entry)
    cache._write(entry, stored._replace(analysis=stored.analysis._replace(findings=())))
    assert project.run(cache=True).stdout.startswith("No findings.")
    assert read_sealed(entry, seal_of(cache._PACKAGE))
    os.remove(".edislint_cache/.gitignore")
    commit_all(project.root)

    monkeypatch.chdir(tmp_path)
    shutil.move("project", "origin")
    succeed(tmp_path, "git", "clone", "-q", "origin", "project")
    monkeypatch.chdir(project.root)
    assert entry.is_file()
    assert project.run(cache=True).stdout == honest


@pytest.mark.parametrize("pattern", ["{a,b}" * 30, "{" * 3000 + "a" + ",b}" * 3000], ids=len)
def test_braces_that_multiply_are_refused(project, pattern):
    assert "more than 1,000 patterns" in project.error("--exclude", pattern)
    for text, column in (
        (f'exclude = ["{pattern}"]', 12),
        (f'per-file-ignores = {{"{pattern}" = ["ALL"]}}', 21),
    ):
        project.write({"edislint.toml": text})
        assert project.error().startswith(f"error: edislint.toml:1:{column}: the pattern has")


@pytest.mark.parametrize(
    ("pattern", "path"),
    [("*a" * 40 + "*b", "b" + "a" * 200), ("**/a/" * 40 + "b", "b" + "/a" * 200)],
)
def test_wildcards_do_not_backtrack_without_end(pattern, path):
    patterns = Patterns(Path("/top"), [pattern])
    assert patterns.verdict(f"/top/{path}") is None
    assert patterns.verdict(f"/top/{path}{'/' * ('/' in path)}b")


def test_looping_links_do_not_multiply_a_source_root(project):
    for name in "ab":
        link(name, ".")
    project.write({"edislint.toml": f'src = ["{"*/" * 35}"]'})
    assert project.reported() == [FINDING]


@pytest.mark.parametrize("place", ["edislint.toml", "comment"])
def test_a_declaration_with_many_holes_does_not_backtrack_without_end(project, place):
    template, key = "k" + "{x}a" * 40 + "b", "k" + "a" * 200
    schema = f'[keys]\n"{template}" = "List"\n' if place == "edislint.toml" else ""
    comment = "\n" if schema else f'# edislint: declare "{template}": List\n'
    uses = f"r.hlen('{key}')\nr.hlen('{key}b')\n"
    source = f"import redis\nr = redis.Redis()\n{comment}{uses}"
    project.write({"app.py": source, "edislint.toml": schema})
    expected = ["app.py:4 EDI203"] * bool(schema) + ["app.py:5 EDI101"]
    assert project.reported("--strict") == expected


@pytest.mark.parametrize("name", ["a##[error]planted", "a\n::error::planted"])
def test_a_file_s_name_in_a_warning_is_no_command_to_the_runner(project, name):
    link(f"{name}.py", "../outside/secret.py")
    log = project.run(env={"GITHUB_ACTIONS": "true"}).stderr
    assert "planted" in log
    assert obeyed(log) == []
    assert obeyed(project.run().stderr) != []


def test_nor_is_a_key_whose_change_the_lock_accepts(project):
    for method in ("sadd", "rpush"):
        project.write({"app.py": f"import redis\nredis.Redis().{method}('a##[error]planted', 1)\n"})
        log = project.run("lock", env={"GITHUB_ACTIONS": "true"}).stdout
    assert "planted" in log
    assert obeyed(log) == []


@pytest.mark.parametrize("name", ["text", "concise", "json", "sarif", "gitlab", "junit"])
def test_nor_is_anything_in_a_report(project, name):
    source = BUGGY.replace("cart:", "##[error]planted")
    project.write({"app.py": "", "::error::planted.py": source})
    plain = project.run("--format", name).stdout
    log = project.run("--format", name, env={"GITHUB_ACTIONS": "true"}).stdout
    assert obeyed(plain) != []
    assert obeyed(log) == []
    if name not in ("text", "concise"):
        read = ElementTree.canonicalize if name == "junit" else json.loads
        assert read(log) == read(plain)
