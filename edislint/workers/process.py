"""One worker, and both ends of its pipes.

It is a fresh interpreter, since forking is unsafe beside threads and `multiprocessing` would
import from the working directory, which holds the user's code.
"""

from __future__ import annotations

import marshal
import os
import sys
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from edislint.base.stack import with_deep_stack

_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_MARK = b"\0"
_SIZE_BYTES = 8


class Process:
    """Raises OSError or EOFError where the worker cannot be started or has died."""

    def __init__(self) -> None:
        from subprocess import DEVNULL, PIPE, Popen  # most runs start none

        command = [sys.executable or "", "-P", "-c", _PROGRAM, *sys.path]
        self._child = Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL)

    def ask(self, function: str, arguments: list[object]) -> list[object]:
        """A result for each argument; None where the function raised."""
        assert self._child.stdin and self._child.stdout
        _send(self._child.stdin, (function, arguments))
        return list(_receive(self._child.stdout))

    def kill(self) -> None:
        self._child.kill()

    def bury(self) -> int:
        """End it, and give its exit status."""
        self._child.kill()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                pipe.close()
        return self._child.wait()


def serve() -> None:
    """A worker's whole life."""
    with_deep_stack(_answer_requests)


def _answer_requests() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints is no answer
    while True:
        name, arguments = _receive(sys.stdin.buffer)
        module, _, attribute = name.rpartition(".")
        function = getattr(import_module(module), attribute)
        results = [None] * len(arguments)
        for position, argument in enumerate(arguments):
            with suppress(Exception):  # the caller meets the same error, and reports it
                results[position] = function(argument)
        _send(answers, results)


def _send(pipe: IO[bytes], message: object) -> None:
    data = marshal.dumps(message)  # type: ignore[arg-type]
    pipe.write(_MARK + len(data).to_bytes(_SIZE_BYTES) + data)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> Any:
    if pipe.read(len(_MARK)) != _MARK:
        raise EOFError("the pipe has ended, or something else has written to it")
    return marshal.loads(pipe.read(int.from_bytes(pipe.read(_SIZE_BYTES))))
