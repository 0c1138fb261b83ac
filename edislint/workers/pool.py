"""Starting workers as errands pile up, and keeping each one busy from a thread."""

from __future__ import annotations

import sys
import threading
from contextlib import suppress
from typing import Any

from edislint.workers.errands import Errand, Errands
from edislint.workers.process import Process

WORTH_A_PROCESS = 0.2  # seconds of errands, about what it takes one to get ready
_SWITCH_INTERVAL = 0.0005  # a worker idles until its thread here gets a turn


class Workers:
    def __init__(self, jobs: int = 1) -> None:
        """`jobs` counts this process too."""
        self.are_allowed = jobs > 1
        self._most = jobs - 1
        self._errands = Errands()
        self._processes: list[Process] = []
        self._threads: list[threading.Thread] = []
        self._usual_interval = sys.getswitchinterval()

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *_: object) -> None:
        self._errands.close()
        for process in self._processes:
            process.kill()
        for thread in self._threads:
            thread.join()
        sys.setswitchinterval(self._usual_interval)

    def offer(self, errand: Errand, *, soon: bool = True) -> Errand:
        self._errands.add(errand, soon=soon)
        if self._errands.backlog >= WORTH_A_PROCESS * (len(self._threads) + 1):
            self._start_one()
        return errand

    def hurry(self, errand: Errand) -> None:
        """Have an errand that was offered for later done soon."""
        self._errands.hurry(errand)

    def take(self, errand: Errand) -> Any:
        """Its result. None leaves it to the caller: it failed, or no worker had begun it."""
        return self._errands.take(errand)

    def ensure_one(self) -> None:
        """For errands that are few, but would make the caller import much."""
        if not self._threads and self._errands.backlog:
            self._start_one()

    def _start_one(self) -> None:
        if len(self._threads) < self._most:
            thread = threading.Thread(target=self._supervise, daemon=True)
            with suppress(RuntimeError):  # the system allows no more threads
                thread.start()
                self._threads.append(thread)
                sys.setswitchinterval(_SWITCH_INTERVAL)

    def _supervise(self) -> None:
        self._errands.count_servers(+1)
        with suppress(Exception):  # it died before any errand, and so would the next
            while not self._errands.is_closed:
                self._processes.append(process := Process())
                try:
                    self._feed(process)
                finally:
                    process.bury()
        self._errands.count_servers(-1)

    def _feed(self, process: Process) -> None:
        """Until there are no more errands, or one kills the process."""
        imported = set()
        while function := self._errands.next_function():
            if function not in imported:
                process.ask(function, [])  # so that nobody waits for an errand meanwhile
                imported.add(function)
            batch = self._errands.claim(function)
            try:
                results = process.ask(function, [errand.argument for errand in batch])
            except Exception:  # whatever it is, the caller must not be left waiting
                self._errands.fail(batch, process.bury())
                return
            self._errands.finish(batch, results)
