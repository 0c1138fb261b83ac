"""Sharing work among processes changes no result, whatever becomes of them."""

import json
import os
import signal
import time

import pytest

from edislint.queries import forks
from edislint.queries.forks import Work, share

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="the system cannot fork")
TASKS = list(range(12))
SQUARES = {task: task * task for task in TASKS}


@pytest.fixture(autouse=True)
def parallel_however_small(monkeypatch):
    monkeypatch.setattr(forks, "WORTH_A_PROCESS", 0)


class Squares:
    """The first process waits at its first task until a copy has begun one."""

    def __init__(self, folder, in_copy=lambda task: None, here=lambda task: None):
        self.found, self.makers = {}, set()
        self._mark, self._pid = folder / "begun", os.getpid()
        self._in_copy, self._here = in_copy, here

    def share(self, jobs):
        return share(TASKS, Work(self._do, self._pack, self._unpack), jobs)

    def _do(self, task):
        if os.getpid() == self._pid:
            deadline = time.monotonic() + 60
            while not self._mark.exists():
                assert time.monotonic() < deadline, "no copy has begun"
                time.sleep(0.005)
            self._here(task)
        else:
            self._mark.touch()
            self._in_copy(task)
        self.found[task] = task * task
        self.makers.add(os.getpid())

    def _pack(self):
        self.found, self.makers = {}, set()
        return lambda: json.dumps([list(self.found.items()), list(self.makers)]).encode()

    def _unpack(self, data):
        found, makers = json.loads(data)
        self.found.update(found)
        self.makers.update(makers)


def alone(folder):
    (folder / "begun").touch()
    return Squares(folder)


@pytest.mark.parametrize("jobs", [2, 3, 50])
def test_copies_hand_back_what_they_learn(tmp_path, jobs):
    work = Squares(tmp_path)
    assert (work.share(jobs), work.found) == ([], SQUARES)
    assert work.makers - {os.getpid()}


def test_one_job_makes_no_copy(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("it forked"))
    work = alone(tmp_path)
    assert (work.share(1), work.found) == ([], SQUARES)


def test_little_work_makes_no_copy(tmp_path, monkeypatch):
    monkeypatch.setattr(forks, "WORTH_A_PROCESS", 3600)
    monkeypatch.setattr(os, "fork", lambda: pytest.fail("it forked"))
    work = alone(tmp_path)
    assert (work.share(8), work.found) == ([], SQUARES)


def test_where_the_system_allows_no_copy_all_is_done_here(tmp_path, monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    work = alone(tmp_path)
    assert (work.share(3), work.found) == ([], SQUARES)


def test_a_task_that_kills_its_process_is_named_and_loses_no_other(tmp_path):
    fatal = TASKS[len(TASKS) // 2]  # where the copy starts
    work = Squares(tmp_path, lambda task: task == fatal and os.kill(os.getpid(), signal.SIGKILL))
    assert work.share(2) == [fatal]
    assert work.found == {task: square for task, square in SQUARES.items() if task != fatal}


def test_a_copy_that_dies_by_chance_blames_no_task(tmp_path):
    def die_once(task):
        if not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(9)

    work = Squares(tmp_path, die_once)
    assert (work.share(2), work.found) == ([], SQUARES)


def test_a_copy_that_prints_loses_nothing(tmp_path):
    work = Squares(tmp_path, lambda task: os.write(1, b"a warning from some library"))
    assert (work.share(2), work.found) == ([], SQUARES)


def test_leaving_ends_a_busy_copy(tmp_path, monkeypatch):
    pids, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: pids.append(fork()) or pids[-1])

    def interrupt(task):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Squares(tmp_path, lambda task: time.sleep(600), interrupt).share(2)
    with pytest.raises(ChildProcessError):
        os.waitpid(pids[0], os.WNOHANG)
