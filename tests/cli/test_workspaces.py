"""Several services in one repository, with the real analysis."""

import json
import shutil
from pathlib import Path

import pytest

from edislint.cli.session import ProjectOptions, Session
from edislint.project.discovery import Targets
from tests.cli.harness import Project


def service(*calls):
    """The first call is on line 4, in `f0`; the next on line 6."""
    functions = (f"def f{number}():\n    r.{call}\n" for number, call in enumerate(calls))
    return "import redis\nr = redis.Redis()\n" + "".join(functions)


WRITER, READER = service("hset('jobs', 'a', 1)"), service("llen('jobs')")
BUG = service("hset('own', 'a', 1); r.llen('own')")
CONFLICT = "worker/w.py:4 EDI004"
OWN_FILES = {
    "settings": {"worker/pyproject.toml": "[tool.edislint]"},
    "edislint.toml": {"worker/edislint.toml": ""},
    "lock": {"worker/edislint.lock": "version = 1"},
    "baseline": {"worker/edislint-baseline.json": '{"version": 1, "findings": []}'},
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path.resolve() / "top")
    project.write({".git/HEAD": "", "api/a.py": WRITER, "worker/w.py": READER})
    project.write({"api/pyproject.toml": "", "worker/pyproject.toml": "# uses edislint"})
    monkeypatch.chdir(project.root)
    return project


def baseline_paths(name="edislint-baseline.json"):
    return [entry["path"] for entry in json.loads(Path(name).read_text())["findings"]]


@pytest.mark.parametrize(
    "top",
    [
        {".git/HEAD": ""},
        {".git/HEAD": "", "pyproject.toml": "[tool.edislint]"},
        {"edislint.toml": ""},
        {"pyproject.toml": ""},
        {"edislint.lock": "version = 1"},
    ],
    ids=" ".join,
)
def test_the_path_chooses_what_is_reported_not_what_is_known(project, monkeypatch, top):
    shutil.rmtree(".git")
    project.write(top | {"other/b.py": BUG})
    assert project.reported() == ["other/b.py:4 EDI001", CONFLICT]
    for path in ("worker", "worker/w.py", "api"):
        assert project.reported(path) == [CONFLICT]
    typed = project.run("--format", "concise", "--stdin-filename", "worker/w.py", input=READER)
    assert "EDI004" in typed.stdout
    monkeypatch.chdir("worker")
    assert project.reported() == ["w.py:4 EDI004"]


@pytest.mark.parametrize("own", OWN_FILES)
def test_a_member_with_files_of_its_own_is_checked_apart_unless_it_is_listed(project, own):
    project.write(OWN_FILES[own])
    assert (project.reported(), project.reported("worker")) == ([CONFLICT], [])
    project.write({"edislint.toml": 'members = ["api"]'})
    assert project.reported("worker") == []
    project.write({"edislint.toml": 'members = ["w*"]'})
    assert project.reported("worker") == project.reported("worker/w.py") == [CONFLICT]


@pytest.mark.parametrize("hiding", [{".gitignore": "worker"}, {"edislint.toml": 'exclude=["w*"]'}])
def test_a_project_that_the_outer_one_skips_is_apart(project, hiding):
    project.write(hiding | {"worker/b.py": BUG})
    assert (project.reported(), project.reported("worker")) == ([], ["worker/b.py:4 EDI001"])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("", ["worker/old/b.py:4 EDI001"]),
        ('exclude = ["./old"]', []),
        ('ignore = ["EDI001"]', []),
        ('per-file-ignores = {"old/*" = ["ALL"]}', []),
    ],
)
def test_the_nearest_settings_apply_alone(project, settings, expected):
    project.write({"worker/w.py": "", "worker/edislint.toml": settings})
    project.write({"api/old/b.py": BUG.replace("own", "api"), "worker/old/b.py": BUG})
    assert project.reported() == ["api/old/b.py:4 EDI001", *expected]
    project.write({"edislint.toml": 'exclude = ["old"]\nignore = ["EDI001"]'})
    assert project.reported() == project.reported("worker") == expected
    assert project.reported("--extend-exclude", "b.py") == []
    assert "note: settings from worker/edislint.toml\n" in project.run("-v").stderr


def test_fail_on_is_that_of_the_findings_folder(project):
    project.write({"api/edislint.toml": 'fail-on = "error"'})
    assert project.run().exit_code == 1
    project.write({"worker/edislint.toml": 'fail-on = "error"'})
    assert project.run().exit_code == 0


def test_a_schema_binds_its_folder(project):
    uses = service("scard('tags')", "get('stray')")
    project.write({"api/a.py": uses, "worker/w.py": uses})
    project.write({"worker/edislint.toml": 'strict = true\n[keys]\ntags = "List"'})
    expected = ["worker/w.py:4 EDI101", "worker/w.py:6 EDI203"]
    assert project.reported("--strict") == project.reported("worker") == expected
    project.write({"edislint.toml": '[keys]\ntags = "Set"\nstray = "Hash"'})
    assert project.reported() == ["api/a.py:6 EDI101", *expected]


@pytest.mark.parametrize("text", ["selct = []", '[keys]\na = "Lst"', "["])
def test_a_mistake_in_nested_settings_is_named(project, text):
    project.write({"worker/edislint.toml": text})
    assert project.error().startswith("error: worker/edislint.toml:")


@pytest.mark.parametrize(
    ("setting", "start", "reported"),
    [
        ("clients", "def f(box):\n", "worker"),
        ("not-clients", "import redis\ndef f(box: redis.Redis):\n", "api"),
    ],
)
def test_clients_are_those_of_the_folder(project, setting, start, reported):
    body = "    box.set('{0}', 'text')\n    box.incr('{0}')\n"
    project.write({"api/a.py": start + body.format("a"), "worker/w.py": start + body.format("w")})
    project.write({"worker/edislint.toml": f'{setting} = ["box"]'})
    assert [place.partition("/")[0] for place in project.reported()] == [reported]


def test_each_member_imports_from_its_own_source_roots(project):
    for name, file in (("api", "a.py"), ("worker", "w.py")):
        project.write(
            {
                f"{name}/edislint.toml": 'src = ["new"]',
                f"{name}/attic/names.py": "KEY = 'old'",
                f"{name}/new/names.py": f"KEY = '{name}'",
                f"{name}/{file}": "from names import KEY\n" + service("set(KEY, 1); r.llen(KEY)"),
            }
        )
    assert [each["key"] for each in project.diagnostics()] == ["api", "worker"]


def test_a_members_script_is_found_from_anywhere(project, monkeypatch):
    call = "rpush('q', 1); r.eval(open('lua/a.lua').read(), 1, 'q')"
    project.write({"worker/w.py": service(call), "lua/a.lua": "return 1"})
    project.write({"worker/lua/a.lua": "return redis.call('hlen', KEYS[1])"})
    for here, path in ((".", "."), (".", "worker"), ("api", "../worker"), ("worker", ".")):
        monkeypatch.chdir(project.root / here)
        assert [each["code"] for each in project.diagnostics(path)] == ["EDI001"]


def test_a_named_configuration_stands_in_for_all(project, monkeypatch):
    project.write({"worker/old/edislint.toml": "[", "worker/old/b.py": BUG})
    project.write({"ci.toml": 'exclude = ["./old", "./api"]'})
    assert project.reported("--config", "ci.toml", "worker") == ["worker/old/b.py:4 EDI001"]
    monkeypatch.chdir("worker")
    assert project.reported("--config", "../ci.toml") == ["w.py:4 EDI004"]


def test_the_tops_lock_holds_for_a_member(project):
    project.write({"worker/w.py": ""})
    assert project.run("lock", "api").stdout == "Recorded 1 key template in edislint.lock.\n"
    project.write({"api/a.py": service("sadd('jobs', 1)")})
    assert project.reported() == project.reported("api") == ["api/a.py:4 EDI103"]


@pytest.mark.parametrize("top", ["", 'members = ["*"]'])
def test_a_members_lock_holds_for_its_folder(project, top):
    project.write({"edislint.toml": top, "api/edislint.lock": "version = 1"})
    project.write({"worker/w.py": service("sadd('tags', 1)")})
    assert project.run("lock", "api").stdout == "Recorded 1 key template in api/edislint.lock.\n"
    assert not Path("edislint.lock").exists()
    project.write({"api/a.py": "", "worker/w.py": service("sadd('jobs', 1)")})
    assert project.reported() == []
    project.write({"api/a.py": service("sadd('jobs', 1)"), "worker/w.py": ""})
    assert project.reported() == project.reported("api") == ["api/a.py:4 EDI103"]
    assert "Accepted: `jobs` changed from hash to set" in project.run("lock").stdout
    assert project.reported() == []
    project.write({"api/a.py": WRITER})
    assert project.reported() == ["api/a.py:4 EDI103"]  # once, though both locks show it


def test_a_members_lock_is_the_same_from_the_top(project):
    project.write({"api/a.py": "def f(redis):\n    redis.rpush('jobs', 1)\n"})
    project.write({"api/edislint.lock": "version = 1"})
    project.run("lock", "api")
    alone = Path("api/edislint.lock").read_text()
    assert project.run("lock").exit_code == 0
    assert Path("api/edislint.lock").read_text() == alone != Path("edislint.lock").read_text()


def test_a_key_is_locked_where_it_comes_from_not_where_its_wrapper_lies(project):
    project.write({"edislint.toml": 'members = ["*"]', "api/edislint.lock": "version = 1"})
    wrapper = service() + "def add(key):\n    r.rpush(key, 1)\n"
    project.write({"store.py": wrapper, "api/a.py": "import store\nstore.add('mine')\n"})
    project.write({"worker/w.py": "import store\nstore.add('theirs')\n"})
    project.run("lock", "api")
    assert Path("api/edislint.lock").read_text().endswith('"]\n"mine" = ["list"]\n')


@pytest.mark.parametrize("own", [{}, OWN_FILES["settings"]], ids=["plain", "apart"])
def test_a_members_run_drops_only_what_is_fixed(project, own):
    project.write(own | {"worker/b.py": BUG})
    project.run("baseline")
    assert baseline_paths() == ["worker/b.py", "worker/w.py"]
    assert "would drop" not in project.run("worker").stdout
    project.write({"worker/b.py": ""})
    assert project.run("baseline", "worker").exit_code == 0
    assert baseline_paths() == ["worker/w.py"]
    assert project.reported() == []


@pytest.mark.parametrize("top", ["", 'members = ["*"]'])
def test_a_members_baseline_holds_from_the_top(project, top):
    project.write(OWN_FILES["baseline"] | {"edislint.toml": top, "worker/w.py": BUG})
    project.write({"api/w.py": BUG.replace("own", "api")})
    project.run("baseline", "worker")
    assert baseline_paths("worker/edislint-baseline.json") == ["w.py"]
    assert project.reported() == ["api/w.py:4 EDI001"]
    assert len(project.reported("--no-baseline")) == 2


def test_a_change_of_nested_settings_is_not_answered_from_the_cache(project):
    assert "EDI101" not in project.run(cache=True).stdout
    project.write({"worker/edislint.toml": '[keys]\njobs = "Hash"'})
    assert "EDI101" in project.run(cache=True).stdout


def test_a_session_takes_several_unsaved_files_without_a_command_line(project):
    unsaved = {
        "api/a.py": service("sadd('tags', 1)").encode(),
        "worker/w.py": b"",
        "worker/new.py": service("llen('tags')").encode(),
    }
    targets = Targets(frozenset({project.root}), frozenset({project.root / "worker/new.py"}))
    session = Session(ProjectOptions(no_cache=True, jobs=1), targets, unsaved)
    [finding] = session.select(session.analysis.findings)
    assert (finding.span.path, finding.key) == ("worker/new.py", "tags")
