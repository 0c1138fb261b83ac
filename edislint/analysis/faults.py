"""Keeping a fault of ours in a project-wide stage from costing the other files their findings."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import TypeVar

from edislint.resolve.entries import Resolution
from edislint.resolve.resolver import Resolver
from edislint.typestate.usage.rows import Run

T = TypeVar("T")
Stage = Callable[[Sequence[Resolution], Sequence[Run]], T]
MAX_LEFT_OUT = 10  # files; each costs a search, and a fault that common lies in none of them


def without_faulty_files(
    stage: Stage[T], resolutions: Sequence[Resolution], runs: Sequence[Run], resolver: Resolver
) -> T:
    """Run the stage. If it fails, blame the first file that makes it fail, and leave that out."""
    modules = list(dict.fromkeys(each.entry.module for each in resolutions))

    def on_first(count: int) -> T:
        chosen = set(modules[:count])
        kept = [at for at, each in enumerate(resolutions) if each.entry.module in chosen]
        return stage([resolutions[at] for at in kept], [runs[at] for at in kept])

    def fails(count: int) -> bool:
        try:
            on_first(count)
        except Exception:
            return True
        return False

    for _ in range(MAX_LEFT_OUT):
        try:
            return on_first(len(modules))
        except Exception as error:
            count = bisect_left(range(len(modules)), True, key=fails)
            if not count:
                raise
            resolver.record_fault(modules.pop(count - 1), error)
    return on_first(len(modules))
