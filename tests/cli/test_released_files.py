"""The files in `released/` are as the first release wrote them, for the project below."""

import json
from pathlib import Path

import pytest

from tests.cli.harness import Project

RELEASED = Path(__file__).with_name("released")
LOCK = (RELEASED / "version-1.lock").read_bytes()  # from when `put` used `rpush`
BASELINE = (RELEASED / "baseline-1.json").read_bytes()
FINGERPRINTS = {
    "high": "15d55028f35b8bf1c9b20ce7af8f2df0",
    "cart:{user}": "39e44d5355b5969455f85e761532ad8a",
    "jobs": "409563971f34e4f4e4eec8ab37a579bf",
}
API = """\
import redis

r = redis.Redis()


def put(key):
    r.sadd(key, 1)


def fill():
    put("low")
    put("high")
    r.hset("jobs", "a", 1)


def total(user):
    r.hset(f"cart:{user}", "a", 1)
    return r.llen(f"cart:{user}")
"""
WORKER = """\
import redis

r = redis.Redis()


def waiting():
    return r.llen("jobs")
"""


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path.resolve())
    project.write({".git/HEAD": "", "api/pyproject.toml": "", "worker/pyproject.toml": ""})
    project.write({"api/a.py": API, "worker/w.py": WORKER, "edislint.lock": LOCK})
    monkeypatch.chdir(project.root)
    return project


@pytest.mark.parametrize("here", [".", "api"])
def test_fingerprints_are_the_same(project, monkeypatch, here):
    monkeypatch.chdir(here)
    assert {each["key"]: each["fingerprint"] for each in project.diagnostics()} == FINGERPRINTS


def test_the_baseline_accepts_all_and_is_written_the_same(project):
    project.write({"edislint-baseline.json": BASELINE})
    for path in (".", "api"):
        report = json.loads(project.run("--format", "json", path).stdout)
        assert (report["diagnostics"], report["summary"]["baselined"]) == ([], 4)
        assert project.run("baseline", path).exit_code == 0
        assert Path("edislint-baseline.json").read_bytes() == BASELINE


def test_the_lock_is_written_the_same(project):
    project.write({"api/a.py": API.replace("sadd", "rpush")})
    assert project.run("lock").stdout == "Recorded 4 key templates in edislint.lock.\n"
    assert Path("edislint.lock").read_bytes() == LOCK
