"""Parse files on several processes.

The workers are fresh interpreters, since forking is unsafe beside threads and `multiprocessing`
would import from the working directory, which holds the user's code. They talk through temporary
files, so that none waits for this process while it parses its own share.
"""

from __future__ import annotations

import gc
import json
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from tempfile import TemporaryFile
from typing import Any

from edislint.syntax.chunks import Fragment
from edislint.syntax.module import Failures, Module
from edislint.syntax.scan import Note
from edislint.syntax.serial import dump_body

# About what could be parsed in the time that a worker takes to start.
_CHARACTERS_PER_PROCESS = 100_000
_STACK_BYTES = 256 * 2**20
_RECURSION_LIMIT = 20_000
_READY = b"ready\n"
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def parse_in_parallel(modules: list[Module], jobs: int, failures: Failures) -> None:
    """What is not parsed here, errors included, is parsed when it is asked for."""
    sizes = {module: sum(len(task.fragment.text) for task in module.tasks()) for module in modules}
    pending = sorted((module for module in modules if sizes[module]), key=lambda m: -sizes[m])
    count = min(jobs, len(pending), sum(sizes.values()) // _CHARACTERS_PER_PROCESS)
    if count < 2:
        return
    shares: list[list[Module]] = [[] for _ in range(count)]
    loads = [0] * count
    for module in pending:
        lightest = loads.index(min(loads))
        shares[lightest].append(module)
        loads[lightest] += sizes[module]
    # Without temporary files or processes, everything is parsed here instead.
    with suppress(OSError), ExitStack() as stack:
        workers = [_Worker(share, stack) for share in shares[1:]]
        for module in shares[0]:
            module.verify()
        for worker in workers:
            if rest := worker.collect(failures):
                workers.append(_Worker(rest, stack))


class _Worker:
    def __init__(self, modules: list[Module], stack: ExitStack) -> None:
        self._modules = modules
        self._output = stack.enter_context(TemporaryFile())  # noqa: SIM115
        with TemporaryFile() as tasks:
            tasks.writelines(_line(module.tasks()) for module in modules)
            tasks.seek(0)
            self._process = subprocess.Popen(
                [sys.executable or "", "-P", "-c", _PROGRAM, *sys.path],
                stdin=tasks,
                stdout=self._output,
                stderr=subprocess.DEVNULL,
            )
        stack.callback(self._process.wait)
        stack.callback(self._process.kill)

    def collect(self, failures: Failures) -> list[Module]:
        """Hand each module its trees. Returns those that the worker did not live to reach."""
        status = self._process.wait()
        self._output.seek(0)
        if self._output.readline() != _READY:
            return []
        for index, module in enumerate(self._modules):
            try:
                module.adopt(json.loads(self._output.readline()))
            except ValueError:
                module.abandon()
                failures.fault(module.path, f"the process parsing it died with status {status}")
                return self._modules[index + 1 :]
        return []


def serve() -> None:
    """A worker's whole life: a line of trees for each line of tasks."""
    gc.disable()
    sys.setrecursionlimit(_RECURSION_LIMIT)
    threading.stack_size(_STACK_BYTES)
    threading.Thread(target=_answer_tasks).start()


def _answer_tasks() -> None:
    from edislint.syntax.statements import lower

    output = sys.stdout.buffer
    output.write(_READY)
    output.flush()
    for line in sys.stdin.buffer:
        trees = {}
        for key, (text, notes) in json.loads(line):
            # The main process meets the same error, and reports it.
            with suppress(Exception):
                fragment = Fragment(text, tuple(Note(*note) for note in notes))
                trees[key] = dump_body(lower(fragment, "", 0), 0)
        output.write(_line(trees))
        output.flush()


def _line(data: Any) -> bytes:
    return json.dumps(data, ensure_ascii=False).encode("utf-8", "surrogatepass") + b"\n"
