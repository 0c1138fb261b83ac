"""Who does which errand: the queue that the caller and the workers' threads share."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Sequence
from typing import Any

BATCH_SECONDS = 0.02  # the caller may have to wait for one batch


class WorkerDied(Exception):
    """The errand ended the process that did it, and might end this one."""


class Errand:
    """A call of a module's function, whose argument and result are plain data."""

    def __init__(self, function: str, argument: object, seconds: float) -> None:
        self.function = function  # its dotted name
        self.argument = argument
        self.seconds = seconds  # a guess, which decides only who does the work
        self.is_waiting, self.is_running = True, False
        self.is_suspect = False  # a worker died with it in hand, so the caller keeps off it
        self.result: Any = None
        self.death: int | None = None  # the exit status of the process that it ended


class Errands:
    def __init__(self) -> None:
        self.backlog = 0.0  # seconds
        self.is_closed = False
        self._servers = 0
        self._soon: deque[Errand] = deque()
        self._later: deque[Errand] = deque()
        self._changed = threading.Condition()

    def add(self, errand: Errand, *, soon: bool) -> None:
        with self._changed:
            if soon:
                self._soon.append(errand)
            else:
                self._later.appendleft(errand)  # the caller is least likely to get there first
            self.backlog += errand.seconds
            self._changed.notify_all()

    def hurry(self, errand: Errand) -> None:
        with self._changed:
            self._soon.append(errand)

    def take(self, errand: Errand) -> Any:
        with self._changed:
            while errand.is_running or (errand.is_suspect and errand.is_waiting and self._servers):
                self._changed.wait()
            if errand.is_waiting:
                errand.is_waiting = False
                self.backlog -= errand.seconds
        if errand.death is not None:
            raise WorkerDied(errand.death)
        return errand.result

    def count_servers(self, change: int) -> None:
        """Of the threads that can still get an errand done."""
        with self._changed:
            self._servers += change
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self.is_closed = True
            self._changed.notify_all()

    def next_function(self) -> str | None:
        """That of the errand whose turn it is; None once there will be no more."""
        with self._changed:
            while not self.is_closed:
                if errand := self._first():
                    return errand.function
                self._changed.wait()
        return None

    def claim(self, function: str) -> list[Errand]:
        batch: list[Errand] = []
        seconds = 0.0
        with self._changed:
            while (errand := self._first()) and errand.function == function:
                is_full = seconds + errand.seconds > BATCH_SECONDS
                if batch and (is_full or errand.is_suspect or batch[0].is_suspect):
                    break
                errand.is_waiting, errand.is_running = False, True
                batch.append(errand)
                seconds += errand.seconds
            self.backlog -= seconds
        return batch

    def finish(self, batch: Sequence[Errand], results: Sequence[object]) -> None:
        with self._changed:
            for errand, result in zip(batch, results, strict=True):
                errand.result, errand.is_running = result, False
            self._changed.notify_all()

    def fail(self, batch: Sequence[Errand], status: int) -> None:
        """Each is tried again alone, and is blamed if a second worker dies of it."""
        with self._changed:
            for errand in batch:
                errand.is_running = False
                if errand.is_suspect:
                    errand.death = status
                else:
                    errand.is_waiting = errand.is_suspect = True
                    self._soon.appendleft(errand)
                    self.backlog += errand.seconds
            self._changed.notify_all()

    def _first(self) -> Errand | None:
        for queue in (self._soon, self._later):
            while queue and not queue[0].is_waiting:
                queue.popleft()
            if queue:
                return queue[0]
        return None
