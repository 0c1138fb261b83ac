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

    __slots__ = ("argument", "death", "function", "is_running", "is_waiting", "result", "seconds")

    def __init__(self, function: str, argument: object, seconds: float) -> None:
        self.function = function  # its dotted name
        self.argument = argument
        self.seconds = seconds  # a guess, which decides only who does the work
        self.is_waiting, self.is_running = True, False
        self.result: Any = None
        self.death: int | None = None  # the exit status of the process that it ended


class Errands:
    def __init__(self) -> None:
        self.backlog = 0.0  # seconds
        self.is_closed = False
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
            self._changed.wait_for(lambda: not errand.is_running)
            if errand.is_waiting:
                errand.is_waiting = False
                self.backlog -= errand.seconds
        if errand.death is not None:
            raise WorkerDied(errand.death)
        return errand.result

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
                if batch and seconds + errand.seconds > BATCH_SECONDS:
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
        """Blame a lone errand for a death. Several are tried again, one at a time."""
        with self._changed:
            for errand in batch:
                errand.is_running = False
                if len(batch) == 1:
                    errand.death = status
                else:
                    errand.is_waiting, errand.seconds = True, BATCH_SECONDS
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
