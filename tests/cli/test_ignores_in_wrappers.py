"""Ignores on real source, where several callers fail in one command."""

import json

import pytest
from click.testing import CliRunner

from edislint.cli.group import group

SOURCE = """\
import redis

r = redis.Redis()


def size(key):
    return {command}


def fill(user):
    r.hset(f"cart:{{user}}", "sku", 1)


def first(user):
    return size(f"cart:{{user}}")


def second(user):
    return size(f"cart:{{user}}")


def direct(user):
    return r.lpop(f"cart:{{user}}")
"""
WRAPPER, WRITER, FIRST, SECOND, DIRECT = 7, 11, 15, 19, 23
LLEN = "r.llen(key)"
SCRIPT = "r.eval(\"return redis.call('llen', KEYS[1])\", 1, key)"


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, *ignored, settings=""):
        lines = source.split("\n")
        for number in ignored:
            lines[number - 1] += "  # edislint: ignore"
        (tmp_path / "app.py").write_text("\n".join(lines))
        (tmp_path / "edislint.toml").write_text(settings)
        result = CliRunner().invoke(group, ["--no-cache", "--format", "json"])
        return json.loads(result.stdout)["diagnostics"]

    return run


def failing_lines(diagnostics):
    further = [p["line"] for each in diagnostics for p in each["related"] if p["role"] == "also"]
    return {*(each["line"] for each in diagnostics), *further}


@pytest.mark.parametrize("command", [LLEN, SCRIPT])
@pytest.mark.parametrize(
    ("ignored", "left"),
    [
        ([WRAPPER], {DIRECT}),
        ([WRAPPER, DIRECT], set()),
        ([FIRST], {SECOND, DIRECT}),
        ([FIRST, SECOND], {DIRECT}),
        ([WRAPPER, SECOND, DIRECT], set()),
    ],
)
def test_across_the_project(check, command, ignored, left):
    assert failing_lines(check(SOURCE.format(command=command), *ignored)) == left


@pytest.mark.parametrize(
    ("ignored", "left"), [([9], {4}), ([5], {4, 6, 9}), ([5, 6], {4}), ([4, 9], set())]
)
def test_along_a_path(check, ignored, left):
    source = """\
import redis
def main(r: redis.Redis, how):
    r.hset("cart", "sku", 1)
    if how == 1: return r.lpop("cart")
    if how == 2: return size(r, "cart")
    return size(r, "cart")

def size(r, key):
    return r.llen(key)
"""
    assert failing_lines(check(source, *ignored)) == left


def test_a_script_that_stands_apart_from_its_call(check):
    source = SOURCE.format(command="r.eval(SIZE, 1, key)")
    source += "SIZE = \"return redis.call('llen', KEYS[1])\"\n"
    assert failing_lines(check(source, WRAPPER)) == {DIRECT}


def test_a_key_outside_the_schema(check):
    source = SOURCE.format(command="r.hlen(key)").replace("r.lpop", "size")
    settings = 'strict = true\n[keys]\njobs = "List"'
    assert failing_lines(check(source, WRAPPER, settings=settings)) == {WRITER}


def test_what_is_left_speaks_of_its_own_command(check):
    source = SOURCE.format(command=LLEN)
    [direct] = check(source, WRAPPER)
    assert direct["message"].startswith("`lpop` needs a list")
    assert direct["advice"].startswith("use a command for a hash")  # not the `hlen` for `llen`
    [second] = check(source, FIRST, DIRECT)
    places = [(place["line"], place["role"]) for place in second["related"]]
    assert (second["line"], places) == (SECOND, [(WRITER, "cause"), (WRAPPER, "command")])
