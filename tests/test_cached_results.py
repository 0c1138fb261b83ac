"""Whatever happens to a project's files, the cached result is the one that a fresh run gives."""

import random
from pathlib import Path

import pytest

import edislint.analysis
from tests.cli.harness import Project

CLIENT = "import os, pathlib, redis\nr = redis.Redis()\n"
LISTINGS = {
    "glob": "for file in pathlib.Path('lua').glob('*.lua'):\n"
    "        r.eval(file.read_text(), 1, 'jobs')\n",
    "listdir": "for name in os.listdir('lua'):\n"
    "        r.eval(open(os.path.join('lua', name)).read(), 1, 'jobs')\n",
}
RUNNERS = {
    name: f"{CLIENT}def run():\n    r.lpush('jobs', 1)\n    {loop}"
    for name, loop in LISTINGS.items()
}
MODULES = ("app.py", "names.py", "tasks.py", "pkg/__init__.py", "pkg/names.py", "tests/test_a.py")
PYTHON = (
    *(f"{CLIENT}def use():\n    r.{call}\n" for call in ("incr('jobs')", "llen('jobs')")),
    f"{CLIENT}def use():\n    r.incr('jobs')  # edislint: ignore[EDI004]\n",
    *(f"{CLIENT}from {name} import KEY\nr.sadd(KEY, 1)\n" for name in ("names", "pkg.names")),
    f"{CLIENT}r.lpush('jobs', 1)\nr.eval(open('lua/a.lua').read(), 1, 'jobs')\n",
    *RUNNERS.values(),
    *("KEY = 'jobs'\n", "KEY = 'tags'\n", f"{CLIENT}def broken(:\n", ""),
)
SCRIPTS = ("lua/a.lua", "lua/b.lua", "lua/c.lua", "elsewhere/a.lua")
LUA = (*(f"return redis.call('{name}', KEYS[1])" for name in ("llen", "hlen", "incr")), "if (")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """With the real analysis; `requests` tells when it ran."""
    project, analyze = Project(tmp_path.resolve()), edislint.analysis.analyze

    def counted(request, progress=None):
        project.requests.append(request)
        return analyze(request, progress)

    project.write({"edislint.toml": ""})
    monkeypatch.chdir(project.root)
    monkeypatch.setattr(edislint.analysis, "analyze", counted)
    return project


def results(project, *, cache):
    runs = [project.run(name, "--format", "json", cache=cache) for name in ("check", "keys")]
    assert all(run.exit_code in (0, 1) for run in runs), [run.stderr for run in runs]
    return [(run.exit_code, run.stdout) for run in runs]


def settle(project):
    """Run until the cache answers: it stores nothing that rests on a file written just now."""
    for _ in range(100):
        before = len(project.requests)
        result = results(project, cache=True)
        if len(project.requests) == before:
            return result
    raise AssertionError("the cache never answers")


def change_a_file(project, choices):
    names, texts = choices.choice(((MODULES, PYTHON), (SCRIPTS, LUA)))
    path, action = Path(choices.choice(names)), choices.choice(("edit", "edit", "delete", "rename"))
    if action == "edit" or not path.exists():
        project.write({path: choices.choice(texts)})
    elif action == "delete":
        path.unlink()
    else:
        target = Path(choices.choice(names))
        target.parent.mkdir(exist_ok=True)
        path.replace(target)


@pytest.mark.parametrize("seed", range(4))
def test_random_changes_leave_nothing_stale(project, seed):
    choices, seen = random.Random(seed), set()
    project.write({"runner.py": choices.choice(list(RUNNERS.values()))})
    for step in range(25):
        change_a_file(project, choices)
        fresh = results(project, cache=False)
        assert results(project, cache=True) == fresh, f"after change {step}"
        assert settle(project) == fresh
        seen.add(tuple(fresh))
    assert len(seen) > 4


# Most of these are parsed only if another file leads to them.
WRAPPER = f"{CLIENT}def push(key):\n    r.lpush(key, 1)\ndef count():\n    r.incr('jobs')\n"
BYSTANDERS = (
    *("x = 1\n", "x = 2\n", "KEY = 'jobs'\n", "KEY = 'tags'\n", "x = (\n", "\0", "#" * 3000),
    *(f"from store import push\ndef f():\n    push({key!r})\n" for key in ("jobs", "tags")),
    "from store import push\nfrom a import KEY\ndef f():\n    push(KEY)\n",
    "import store\ndef f():\n    store.r.hlen('jobs')\n",
    "def f(redis):\n    redis.get('other')\n",
    "x = 1  # edislint: nonsense\n",
)


@pytest.mark.parametrize("seed", range(4))
def test_random_edits_of_files_that_were_not_read_leave_nothing_stale(project, seed):
    project.write({"store.py": WRAPPER, **dict.fromkeys(("a.py", "b.py", "c.py"), "")})
    choices, seen = random.Random(seed), set()
    for step in range(30):
        project.write({choices.choice(("a.py", "b.py", "c.py")): choices.choice(BYSTANDERS)})
        fresh = results(project, cache=False)
        assert results(project, cache=True) == fresh, f"after edit {step}"
        seen.add(tuple(fresh))
    assert len(seen) > 4


@pytest.mark.parametrize("listing", LISTINGS)
@pytest.mark.parametrize("start", [{}, {"lua/notes.txt": ""}, {"lua/a.lua": LUA[0]}], ids=str)
def test_a_script_added_to_a_listed_folder_is_seen(project, listing, start):
    project.write({"app.py": RUNNERS[listing], **start})
    assert "EDI001" not in settle(project)[0][1]
    project.write({"lua/b.lua": LUA[1]})
    assert "EDI001" in results(project, cache=True)[0][1]


def test_a_link_out_of_the_project_that_becomes_a_folder_is_seen(project, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    (outside / "a.lua").write_text(LUA[1])
    Path("lua").symlink_to(outside)
    run = "r.lpush('jobs', 1)\nr.eval(open('lua/a.lua').read(), 1, 'jobs')\n"
    project.write({"app.py": CLIENT + run})
    assert "EDI001" not in settle(project)[0][1]
    Path("lua").unlink()
    project.write({"lua/a.lua": LUA[1]})
    assert "EDI001" in results(project, cache=True)[0][1]
