"""The server's side of a worker."""

from __future__ import annotations

import asyncio
import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from edislint.server.messages import Job, Reply
from edislint.server.projects import Projects
from edislint.server.worker_process import work


class WorkerDiedError(Exception):
    """As when the parser crashes, or the system runs out of memory."""


class Worker:
    """Does one job at a time. Its process starts with the first, and again after it has died."""

    def __init__(self, projects: Projects, root: Path, *, maps_keys: bool) -> None:
        self._arguments = projects, root, maps_keys
        self._running: tuple[BaseProcess, Connection] | None = None
        self._waiter = ThreadPoolExecutor(1)

    async def do(self, job: Job, outdated: asyncio.Event) -> Reply:
        """The job is cancelled as soon as it is outdated."""
        process, connection = self._running = self._running or self._start()
        loop, cancellation = asyncio.get_running_loop(), asyncio.ensure_future(outdated.wait())
        try:
            await loop.run_in_executor(self._waiter, connection.send, job)
            reply: asyncio.Future[Reply] = loop.run_in_executor(self._waiter, connection.recv)
            try:
                either: list[asyncio.Future[Any]] = [reply, cancellation]
                await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
                if not reply.done():
                    with suppress(OSError):
                        connection.send(None)
                return await reply
            finally:
                reply.cancel()
        except (EOFError, OSError) as error:
            self.stop()
            raise WorkerDiedError(f"its process ended with status {process.exitcode}") from error
        finally:
            cancellation.cancel()

    def stop(self) -> None:
        if self._running:
            (process, connection), self._running = self._running, None
            process.kill()
            process.join()
            self._waiter.submit(connection.close)  # after whoever still reads from it

    def _start(self) -> tuple[BaseProcess, Connection]:
        # A new Python would first look for its own modules in the working directory.
        os.environ["PYTHONSAFEPATH"] = "1"
        # Not forked: our threads may hold locks, which no one would release in the copy.
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        with theirs:
            process = context.Process(target=work, args=(theirs, *self._arguments), daemon=True)
            process.start()
        return process, ours
