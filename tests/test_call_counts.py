"""The last line of a report: each call counts once, and none vanishes."""

import json

import pytest

from tests.cli.harness import Project

CLIENT = "import redis\nr = redis.Redis()\n"


@pytest.fixture
def counts(tmp_path, monkeypatch):
    """The calls seen and resolved by `check`, and the lines that `keys` lists as unknown."""
    project = Project(tmp_path.resolve())
    monkeypatch.chdir(tmp_path)

    def of(source):
        project.write({"app.py": CLIENT + source, "edislint.toml": ""})
        summary = json.loads(project.run("--format", "json").stdout)["summary"]
        unresolved = json.loads(project.run("keys", "--format", "json").stdout)["unresolved"]
        return summary["calls"], summary["resolved"], [each["line"] for each in unresolved]

    return of


def test_a_call_with_several_keys_and_callers_counts_once(counts):
    source = (
        "def move(a, b):\n    r.rename(a, b)\n"
        "def one():\n    move('a', 'b')\n"
        "def other(key):\n    move('c', 'd')\n    move(key, key)\n"
    )
    assert counts(source)[:2] == (1, 1)


@pytest.mark.parametrize(
    "call",
    [
        "r.get(x)",
        "r.hget()",
        "r.set(nonsense=1)",
        "r.execute_command(x, 'k')",
        "r.execute_command('LLEN', 'k', 'too many')",
    ],
)
def test_what_is_not_understood_is_counted_and_listed(counts, call):
    assert counts(f"def use(x):\n    r.get('known')\n    {call}\n") == (2, 1, [5])


@pytest.mark.parametrize("call", ["r.hget('k', 'f', 'more', 'yet')", "r.get('k', novel=True)"])
def test_an_argument_that_we_do_not_know_hides_no_key(counts, call):
    assert counts(f"{call}\n") == (1, 1, [])


@pytest.mark.parametrize("call", ["r.ping()", "r.publish(x, 1)", "r.execute_command('INFO', x)"])
def test_a_call_without_a_key_is_not_counted(counts, call):
    assert counts(f"def use(x):\n    {call}\n") == (0, 0, [])
