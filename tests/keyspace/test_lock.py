import codecs
import json
import shutil
from pathlib import Path

import pytest

from edislint.base.location import Span
from edislint.lock.lockfile import changed_types, infer_lock, read_lock, render_lock
from edislint.model.results import Analysis, Finding, Notice
from edislint.project.errors import UserError
from tests.keyspace.build import family, site

VERSION_1 = Path(__file__).with_name("version-1.lock")
DB0, DB1 = "localhost:6379/0", "localhost:6379/1"


def check_lock(analysis, root):
    return changed_types(read_lock(root / "edislint.lock"), analysis.families)


def changes(root, before, after):
    (root / "edislint.lock").write_text(render_lock(infer_lock(before)), "utf-8")
    assert check_lock(Analysis(families=tuple(before)), root) == []
    return check_lock(Analysis(families=tuple(after)), root)


def test_a_change_points_at_the_new_writer(project):
    before, after = family("cart:{user}", "rpush"), family("cart:{uid}", "delete", "hget", "hset")
    [found] = changes(project, [before], [after])
    assert (found.code, found.key, found.span.line) == ("EDI103", "cart:{uid}", 3)
    assert "from list to hash" in found.message
    assert "old data is still on the server" in found.message
    assert "`edislint lock`" in found.advice
    assert [place.span.line for place in found.related] == [2]


@pytest.mark.parametrize(
    ("before", "after", "changed"),
    [
        (["hset"], ["hget"], False),
        (["hget"], ["llen"], True),  # another program writes it
        (["hset"], ["set", "get"], True),
        (["hset"], ["set"], False),  # replaces any type, and nothing reads it
        (["hset"], ["delete"], False),
        (["delete"], ["hset"], False),
        (["set"], ["pfadd"], True),
        (["pfadd"], ["set", "get"], False),
        (["zunion"], ["zunion", "hget"], False),
        (["hset", "llen"], ["hset", "llen"], False),  # a conflict, not a change
        (["hset", "rpush"], ["hset"], True),
        (["hset"], [site("rpush", accepts=None)], False),  # ready for the old type
        (["hset"], ["hset", site("rpush", path="test_app.py")], False),
        (["hset"], [site("rpush", path="test_app.py")], False),
        ([site("hset", path="test_app.py")], ["rpush"], False),
    ],
)
def test_what_counts_as_a_change(project, before, after, changed):
    assert len(changes(project, [family("k", *before)], [family("k", *after)])) == changed


@pytest.mark.parametrize(
    ("before", "after", "changed"),
    [
        ("unknown", DB0, True),
        (DB0, "unknown", True),
        ("?:?/0", DB0, True),
        (DB0, DB1, False),
        ("?:?/1", DB0, False),
        ("a:6379/0", "b:6379/0", False),
        ("/run/a.sock:?/0", "/run/b.sock:?/0", False),
    ],
)
def test_stores(project, before, after, changed):
    old, new = family("k", "hset", store=before), family("k", "rpush", store=after)
    assert len(changes(project, [old], [new])) == changed


def test_one_template_in_two_stores(project):
    before = [family("k", "hset", store=DB0), family("k", "rpush", store=DB1)]
    [found] = changes(project, before, [family("k", "rpush", store=DB0), before[1]])
    assert "from hash to list" in found.message
    beside_unknown = [before[0], family("k", "rpush")]
    assert changes(project, beside_unknown, beside_unknown[1:]) == []


def test_new_removed_and_nameless_keys_are_no_finding(project):
    before = [family("old", "hset"), family("{a}:{b}", "hset")]
    assert changes(project, before, [family("new", "rpush"), family("{a}:{b}", "rpush")]) == []


@pytest.mark.parametrize("name", ['a"b\\', "a\n\x1b\x7f", "a{{}}{x}", "a\udcff", "é😀", "a\ud800"])
def test_any_name_survives_the_file(project, name):
    odd = family("k", "hset")._replace(parts=(name, None))
    assert len(changes(project, [odd], [family("k", "rpush")._replace(parts=odd.parts)])) == 1


def test_a_raw_byte_is_not_its_escape(project):
    assert changes(project, [family("a\udcff", "hset")], [family("a\\xff", "rpush")]) == []


def test_the_file_depends_on_the_types_alone():
    first = [family("b:{x}", "hset"), family("a", "rpush")]
    second = [family("a", "llen", site("rpush", 9, "b.py")), family("b:{y}", "hset")]
    text = render_lock(infer_lock(first))
    assert text == render_lock(infer_lock(second))
    assert text.endswith('version = 1\n\n[stores."unknown"]\n"a" = ["list"]\n"b:{}" = ["hash"]\n')


@pytest.mark.parametrize(
    "save", [bytes, lambda data: codecs.BOM_UTF8 + data.replace(b"\n", b"\r\n")]
)
def test_version_1_stays_readable(project, save):
    (project / "edislint.lock").write_bytes(save(VERSION_1.read_bytes()))
    names = ["cart:{user}", "{prefix}:{{tag}}:\udcff", "queue", "visitors"]
    now = tuple(family(name, "rpush", store=DB0) for name in names)
    found = check_lock(Analysis(families=now), project)
    assert {finding.key for finding in found} == {now[0].template, now[1].template, "visitors"}


def test_a_hole_may_be_named_by_hand(project):
    (project / "edislint.lock").write_text('version = 1\n[stores.unknown]\n"a:{id}" = ["set"]')
    assert len(check_lock(Analysis(families=(family("a:{n}", "hset"),)), project)) == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "lacks `version = 1`"),
        (b"version = true", "lacks `version = 1`"),
        (b"version = 2\nsomething new", "version 2.*upgrade edislint"),
        (b"version = 1\n[stores", "not a valid lock file"),
        (b"version = 1\nstores = 3", "`stores` must"),
        (b"version = 1\n[store.a]", 'unknown entry "store"'),
        (b'version = 1\n[stores.a]\nk = "hash"', "needs a list"),
        (b'version = 1\n[stores.a]\nk = ["hahs"]', "did you mean `hash`"),
        (b"version = 1\n[stores.a]\nk = [[1]]", "unknown type"),
        (b"version = 1\n<<<<<<< HEAD\n=======\n>>>>>>> b\n", ":2: .*merge conflict"),
        ("version = 1".encode("utf-16"), "UTF-16"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(project, content, cause):
    (project / "edislint.lock").write_bytes(content)
    with pytest.raises(UserError, match=f"^edislint.lock.*{cause}"):
        check_lock(Analysis(), project)


def test_lock_then_check_then_accept(given, run):
    given(family("k", "hset"))
    assert run("check").exit_code == 0
    assert run("lock").stdout == "Recorded 1 key template in edislint.lock.\n"
    given(family("k", "rpush"))
    result = run("check", "--format", "json")
    assert result.exit_code == 1
    assert [each["code"] for each in json.loads(result.stdout)["diagnostics"]] == ["EDI103"]
    assert "Accepted: `k` changed from hash to list" in run("lock").stdout
    assert run("check").exit_code == 0


def test_one_call_is_one_finding_whatever_its_keys_and_stores(given, run):
    def keys(method, *names):
        return [family(name, method, store=store) for name in names for store in (DB0, DB1)]

    given(*keys("hset", "a", "b", "c"))
    run("lock")
    given(*keys("rpush", "a", "b", "c"))
    [found] = json.loads(run("check", "--format", "json").stdout)["diagnostics"]
    assert found["key"] == "a"
    assert found["message"].endswith("still on the server; also changed here: `b`, `c`")


def test_an_accepted_change_hides_no_other_in_the_same_call(given, run):
    given(family("a", "hset"), family("b", "hset"))
    run("lock")
    given(family("a", "rpush"), family("b", "hset"))
    run("baseline")
    given(family("a", "rpush"), family("b", "rpush"))
    [found] = json.loads(run("check", "--format", "json").stdout)["diagnostics"]
    assert found["key"] == "b"


def test_lock_covers_the_project_from_any_folder(project, given, run, monkeypatch):
    (project / "part").mkdir()
    (project / "part/a.py").touch()
    monkeypatch.chdir(project / "part")
    given(family("k", site("hset", path="../app.py")))
    assert run("lock").exit_code == 0
    assert read_lock(project / "edislint.lock") == {"k": {"unknown": {"hash"}}}


def test_lock_needs_a_python_file(project, run):
    (project / "app.py").unlink()
    result = run("lock")
    assert result.exit_code == 2
    assert result.stderr.endswith("was not written, since there is no Python file to read\n")
    assert not (project / "edislint.lock").exists()


def test_lock_replaces_a_damaged_file_but_not_a_newer_one(project, given, run):
    given(family("k", "hset"))
    path = project / "edislint.lock"
    path.write_text("<<<<<<< HEAD\n")
    assert "replacing edislint.lock" in run("lock").stderr
    assert "k" in read_lock(path)
    path.write_text("version = 2\n")
    assert run("lock").exit_code == 2
    assert path.read_text() == "version = 2\n"


@pytest.mark.parametrize(
    "trouble",
    [
        {"faults": (Notice("app.py", 0, "oops"),)},
        {"findings": (Finding("EDI901", "error", "bad syntax", Span("app.py", 1, 1, 1, 1)),)},
    ],
)
def test_an_incomplete_analysis_leaves_the_file_alone(project, given, run, trouble):
    path = shutil.copy(VERSION_1, project / "edislint.lock")
    given(**trouble)
    result = run("lock")
    assert result.exit_code == 2
    assert "app.py" in result.stderr
    assert path.read_bytes() == VERSION_1.read_bytes()
