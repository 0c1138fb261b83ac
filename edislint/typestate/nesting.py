"""Loops and `finally` bodies multiply the runs of what they hold. Past a limit it runs once."""

from __future__ import annotations

from edislint.typestate.program import Loop, Try

MAX_REPEATS = 12  # how often one of them within others may run in full
MAX_DEPTH = 6


class Nesting:
    def __init__(self) -> None:
        self.depth = 0
        # A loop that deep forgets what is known, so more turns of those around it learn little.
        self.is_too_deep = False
        self._repeats: dict[int, int] = {}

    def enter(self, node: Loop | Try) -> bool:
        """Whether the node may run in full."""
        self.depth += 1
        self.is_too_deep |= self.depth > MAX_DEPTH
        repeats = self._repeats[id(node)] = self._repeats.get(id(node), 0) + 1
        return repeats <= MAX_REPEATS and not self.is_too_deep

    def leave(self) -> None:
        self.depth -= 1
        if not self.depth:
            self.is_too_deep = False
            self._repeats.clear()
