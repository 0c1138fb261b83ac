"""Room to recurse: trees, calls and branches nest deeper than Python allows by default."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
STACK_BYTES = 255 << 20  # Windows allows less than 256 MiB; only what is used takes memory
RECURSION_LIMIT = 50_000
FRAME_SLOTS = 1 << 20


def with_deep_stack(work: Callable[[], T]) -> T:
    """Run it in a thread, whose stack we can size. The collector would only rescan live trees."""
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    # CPython keeps frames in 16 kB blocks, and maps and unmaps one whenever a call crosses an edge.
    # One huge frame makes it take a block twice that size, whose other half then holds all of ours.
    run.__code__ = run.__code__.replace(co_stacksize=FRAME_SLOTS)
    limit, was_collecting = sys.getrecursionlimit(), gc.isenabled()
    size = threading.stack_size(STACK_BYTES)
    sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
    gc.disable()
    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        while thread.is_alive():
            thread.join(0.1)  # in steps, so that Ctrl-C gets through everywhere
    finally:
        threading.stack_size(size)
        if not thread.is_alive():
            sys.setrecursionlimit(limit)
        if was_collecting:
            gc.freeze()
            gc.enable()
    if errors:
        raise errors[0]
    return results[0]
