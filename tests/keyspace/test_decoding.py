"""The map shows a family that is read both decoded and raw."""

import json

import pytest

from tests.cli.harness import Project

APP = """\
import redis

raw = redis.Redis()
decoding = redis.Redis(decode_responses=True)


class Names:
    def __init__(self, client):
        self.client = client

    def of(self, user):
        return self.client.hget(f"user:{user}", "name")


names = Names(decoding)


def export(user):
    raw.hset(f"user:{user}", "exported", 1)
    return raw.hgetall(f"user:{user}"), raw.get("motto")
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "app.py").write_text(APP)
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path)


def test_each_read_says_whether_it_decodes(project):
    families = json.loads(project.run("keys", "--format", "json").stdout)["keys"]
    found = {site["method"]: site["decodes"] for each in families for site in each["sites"]}
    assert found == {"hget": True, "hgetall": False, "get": False, "hset": None}


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_only_a_family_that_is_read_both_ways_is_marked(project, form):
    lines = project.run("keys", "--format", form).stdout.splitlines()
    [marked] = (line for line in lines if "read decoded and raw" in line)
    assert "user:{user}" in marked


def test_its_calls_are_told_apart(project):
    calls = (line.split() for line in project.run("keys").stdout.splitlines() if "app.py" in line)
    assert sorted(words[-1] for words in calls) == ["decoded", "export", "export", "raw"]
    page = project.run("keys", "--format", "html").stdout
    assert page.count(">decoded<") == page.count(">raw<") == 1
