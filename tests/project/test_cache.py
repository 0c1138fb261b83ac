import os
import random
import time
from pathlib import Path

import pytest

from edislint.model.results import Analysis, KeyFamily, KeySite, Notice
from edislint.project import cache, stamps
from edislint.project.atomic import write_atomically
from edislint.project.errors import UserError
from edislint.project.serialization import dump_analysis, load_analysis
from tests.cli.harness import at, comment, finding, place

PAIR = "\ud83d\ude00"  # two lone surrogates, not the character that they would encode


def analyses(project, *arguments, **options):
    """How many times a cached run analysed the project."""
    before = len(project.requests)
    assert project.run(*arguments, cache=True, **options).exception is None
    return len(project.requests) - before


def entry(project):
    [path] = (project.root / ".edislint_cache" / "results").iterdir()
    return path


def echo_the_files(request, progress):
    """An analysis that depends on every byte that it may depend on."""
    paths = [path for path in (*request.files, "push.lua") if os.path.exists(path)]
    findings = (finding(span=at(1, path), message=Path(path).read_text()) for path in paths)
    return Analysis(findings=tuple(findings), inputs=("push.lua",))


def test_an_analysis_survives_storage():
    site = KeySite(at(1), "get", "f", "reads", None, ("string",), False)
    family = KeyFamily("k{}", ("k\udcff", None), "", (), (), ((PAIR, ("int",)),), True, (site,))
    analysis = Analysis(
        (finding("EDI001", at(1), place("also", at(2))),), (family,), comments=(comment("x", 1),)
    )
    assert repr(load_analysis(dump_analysis(analysis))) == repr(analysis)


@pytest.mark.parametrize("text", ["[]", "{}", '{"Literal": []}', '{"Analysis": 1}', '{"Span": []}'])
def test_only_an_analysis_is_loaded(text):
    with pytest.raises(ValueError):
        load_analysis(text)


def test_what_makes_a_result_stale(project, monkeypatch):
    assert [analyses(project), analyses(project)] == [1, 0]
    assert analyses(project, "--ignore", "EDI001", "--jobs", "9", "--format", "json") == 0
    # The strict rules judge every key, which the others need not follow.
    assert [analyses(project, "--strict"), analyses(project, "--strict")] == [1, 0]
    os.utime("app.py")
    assert analyses(project) == 0
    for files in ({"app.py": "new"}, {"b.py": ""}, {"edislint.toml": 'clients = ["db"]'}):
        project.write(files)
        assert [analyses(project), analyses(project)] == [1, 0]
    monkeypatch.setattr(cache, "seal_of", lambda folder: "next")
    assert analyses(project) == 1
    named = ("--stdin-filename", "app.py")
    assert [analyses(project, *named, input=text) for text in "aab"] == [1, 0, 1]


def test_settled_files_are_not_read(project, monkeypatch):
    monkeypatch.setattr(stamps, "TRUSTED_AGE_NS", 0)
    known = stamps.take_stamps(["app.py"], {})
    monkeypatch.setattr(stamps, "_content", lambda path: pytest.fail(f"read {path}"))
    assert stamps.take_stamps(["app.py"], known) == known


def test_recent_files_are_read_whatever_their_times(project, monkeypatch):
    now = time.time_ns()
    monkeypatch.setattr(stamps, "metadata", lambda path: ("unchanged", now))
    known = stamps.take_stamps(["app.py"], {})
    project.write({"app.py": "edited"})
    assert stamps.take_stamps(["app.py"], known) != known


def test_random_changes_give_what_a_fresh_run_gives(project):
    project.analyze = echo_the_files
    chance, names = random.Random(1), ["a.py", "b.py", "sub/a.py", "push.lua"]
    for _ in range(120):
        name, other = chance.sample(names, 2)
        action = chance.choice(["write", "write", "delete", "rename", "nothing"])
        if action == "write":
            project.write({name: chance.choice("xyz")})
            os.utime(name, (1e9, 1e9))  # as archives and rsync leave it
        elif action == "delete":
            Path(name).unlink(missing_ok=True)
        elif action == "rename" and os.path.exists(name):
            os.renames(name, other)
        flags = ("--format", "concise")
        assert project.run(*flags, cache=True).stdout == project.run(*flags).stdout


@pytest.mark.parametrize("name", ["app.py", "push.lua"])
def test_an_edit_during_the_analysis_is_not_missed(project, name):
    def edit_after_reading(request, progress):
        analysis = echo_the_files(request, progress)
        project.write({name: "edited meanwhile"})
        return analysis

    project.analyze = edit_after_reading
    project.run(cache=True)
    project.analyze = echo_the_files
    assert "EDI001]: edited meanwhile" in project.run(cache=True).stdout


@pytest.mark.parametrize("trusted_age", [0, stamps.TRUSTED_AGE_NS])
def test_an_edit_that_is_undone_during_the_analysis_is_not_kept(project, monkeypatch, trusted_age):
    def read_while_stashed(request, progress):
        time.sleep(0.03)  # past the lag of the file system's clock
        project.write({"app.py": "stashed"})
        analysis = echo_the_files(request, progress)
        project.write({"app.py": "restored"})
        return analysis

    monkeypatch.setattr(stamps, "TRUSTED_AGE_NS", trusted_age)
    project.write({"app.py": "restored"})
    project.analyze = read_while_stashed
    project.run(cache=True)
    project.analyze = echo_the_files
    assert "EDI001]: restored" in project.run(cache=True).stdout


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"a message", b"another")],
)
def test_damage_changes_no_result(project, damage):
    project.has(finding())
    expected = project.run(cache=True).output
    entry(project).write_bytes(damage(entry(project).read_bytes()))
    assert project.run(cache=True).output == expected
    assert len(project.requests) == 2


def test_a_fault_is_not_kept(project):
    project.has(faults=(Notice("app.py", 0, "a worker died"),))
    project.run(cache=True)
    project.has()
    assert analyses(project) == 1


@pytest.mark.parametrize("blocked", [".edislint_cache", ".edislint_cache/results"])
def test_a_cache_that_cannot_be_made_is_done_without(project, blocked):
    project.write({blocked: "a file"})
    result = project.run(cache=True)
    assert (result.exit_code, result.stderr) == (0, "")


def test_the_folder_ignores_itself_but_never_the_users_files(project):
    project.run(cache=True)
    assert Path(".edislint_cache/.gitignore").read_text().endswith("\n*\n")
    assert Path(".edislint_cache/CACHEDIR.TAG").read_text().startswith("Signature: 8a477f597d28")
    inside = project.root / ".edislint_cache"
    assert project.request("--cache-dir", ".", cache=True).cache_dir == inside
    assert not os.path.exists(".gitignore")


def test_an_emptied_gitignore_is_written_again(project):
    project.write({".edislint_cache/.gitignore": ""})
    project.run(cache=True)
    assert Path(".edislint_cache/.gitignore").read_text().endswith("\n*\n")


def test_an_entry_in_use_outlasts_newer_ones(project, monkeypatch):
    monkeypatch.setattr(cache, "KEPT_ENTRIES", 2)
    monkeypatch.setattr(stamps, "TRUSTED_AGE_NS", 0)
    project.write({"b.py": ""})
    project.run(cache=True)
    whole = entry(project)
    project.run("app.py", cache=True)
    for age, path in enumerate(sorted(whole.parent.iterdir(), key=lambda path: path != whole)):
        os.utime(path, (age, age))
    assert [analyses(project), analyses(project, "b.py"), analyses(project)] == [0, 1, 0]


def test_old_entries_are_dropped(project, monkeypatch):
    monkeypatch.setattr(cache, "KEPT_ENTRIES", 1)
    project.run(cache=True)
    project.run("app.py", cache=True)
    assert entry(project).is_file()


def test_an_atomic_write_keeps_the_mode_and_leaves_nothing_behind(tmp_path):
    path = tmp_path / "file"
    path.touch(0o600)
    write_atomically(path, "é\n")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == ("é\n".encode(), 0o600)
    (tmp_path / "folder").mkdir()
    with pytest.raises(UserError, match=r"cannot write .*folder"):
        write_atomically(tmp_path / "folder", "")
    assert sorted(os.listdir(tmp_path)) == ["file", "folder"]
