"""The answer is the same in any order of work, on any number of cores, under any hash seed."""

import os
import random
import subprocess
import sys

import pytest

from edislint.analysis import analyze
from edislint.queries import forks
from edislint.resolve.roots import sharing
from tests.cli.harness import clean_environment
from tests.properties.programs import analysed, inside, many_programs, request_here

STEP = 9
each_manner = pytest.mark.parametrize("maps_keys", [True, False], ids=["keys", "check"])


@each_manner
@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_files_and_of_entry_points_changes_nothing(seed, maps_keys, monkeypatch):
    chance, files = random.Random(seed), many_programs(STEP, seed)

    def shuffled(items):
        return chance.sample(items, len(items))

    def share(tasks, work, jobs):
        return forks.share(shuffled([shuffled(task) for task in tasks]), work, jobs)

    with inside(files):
        request = request_here(maps_keys)
        expected = analyze(request)
        monkeypatch.setattr(sharing, "share", share)
        assert analyze(request._replace(files=tuple(shuffled(request.files)))) == expected
    assert len(expected.findings) > 10


@each_manner
@pytest.mark.parametrize("jobs", [2, 5])
def test_the_number_of_processes_changes_nothing(jobs, maps_keys, monkeypatch):
    files, copies, fork = many_programs(STEP, 2 + jobs), [], os.fork
    expected = analysed(files, maps_keys=maps_keys)
    monkeypatch.setattr(forks, "WORTH_A_PROCESS", 0)
    monkeypatch.setattr(os, "fork", lambda: copies.append(1) or fork())
    assert analysed(files, maps_keys=maps_keys, jobs=jobs) == expected
    assert copies


@pytest.mark.parametrize("command", ["check", "check --strict", "keys"])
def test_the_hash_seed_changes_nothing(command):
    def printed(seed):
        words = [*command.split(), "--format", "json", "--no-cache", "--jobs", "1"]
        environment = clean_environment(PYTHONHASHSEED=seed)
        run = [sys.executable, "-m", "edislint", *words]
        return subprocess.run(run, env=environment, capture_output=True).stdout

    with inside(many_programs(STEP, len(command) % STEP)):
        first, *others = map(printed, "123")
    assert first.count(b'"line"') > 20
    assert others == [first, first]
