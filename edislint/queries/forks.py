"""Sharing tasks among copies of this process. No result depends on who does which.

A copy starts with all that this process knows, and hands back what it has learnt as bytes.
"""

from __future__ import annotations

import mmap
import os
import signal
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
WORTH_A_PROCESS = 0.04  # seconds of work done alone, and as much again in sight
_FREE, _BEGUN, _DONE = range(3)


class Work(NamedTuple, Generic[T]):
    do: Callable[[T], object]
    pack: Callable[[], Callable[[], bytes]]  # called before a copy's tasks, and its result after
    unpack: Callable[[bytes], None]


def share(tasks: Sequence[T], work: Work[T], jobs: int) -> list[T]:
    """Do the tasks, and return those that kill whichever process tries them."""
    started = time.monotonic()
    for done, task in enumerate(tasks):
        spent, left = time.monotonic() - started, len(tasks) - done
        is_long = spent >= WORTH_A_PROCESS and spent * left >= WORTH_A_PROCESS * done
        if is_long and min(jobs, left) > 1 and hasattr(os, "fork"):
            return _in_parallel(tasks[done:], work, min(jobs, left))
        work.do(task)
    return []


def _in_parallel(tasks: Sequence[T], work: Work[T], jobs: int) -> list[T]:
    with mmap.mmap(-1, len(tasks)) as states:

        def take_turns(process: int) -> None:
            # Neighbours need the same things, so each process keeps to a stretch of its own.
            # Two may begin one task, which costs only time.
            start = process * len(tasks) // jobs
            for index in (*range(start, len(tasks)), *reversed(range(start))):
                if states[index] == _FREE:
                    states[index] = _BEGUN
                    work.do(tasks[index])
                    states[index] = _DONE

        copies = [_Copy(work, lambda n=n: take_turns(n)) for n in range(1, jobs)]  # type: ignore[misc]
        try:
            take_turns(0)
            survived = [copy.collect() for copy in copies]
        finally:
            for copy in copies:
                copy.end()
        suspects = [task for index, task in enumerate(tasks) if states[index] != _DONE]
    fatal = [task for task in suspects if not _Copy(work, lambda t=task: work.do(t)).collect()]  # type: ignore[misc]
    for task in () if all(survived) else tasks:
        if task not in fatal:
            work.do(task)
    return fatal


class _Copy(Generic[T]):
    def __init__(self, work: Work[T], run: Callable[[], object]) -> None:
        self._work = work
        self._pid: int | None = None
        self._pipe, writer = os.pipe()
        with suppress(OSError), warnings.catch_warnings():  # the system may allow no more
            warnings.simplefilter("ignore", DeprecationWarning)  # our other thread only waits
            self._pid = os.fork()
        if self._pid == 0:
            status = 1
            try:
                os.close(self._pipe)
                packed = work.pack()
                run()
                with open(writer, "wb") as pipe:
                    pipe.write(packed())
                status = 0
            finally:
                os._exit(status)
        os.close(writer)

    def collect(self) -> bool:
        """Whether it lived to the end."""
        with open(self._pipe, "rb") as pipe:
            self._pipe, data = -1, pipe.read()
        if self._pid is None:
            return True
        (_, status), self._pid = os.waitpid(self._pid, 0), None
        if status == 0:
            self._work.unpack(data)
        return status == 0

    def end(self) -> None:
        if self._pipe >= 0:
            os.close(self._pipe)
        if self._pid:
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
