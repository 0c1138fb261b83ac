"""Loops and `finally` bodies multiply the runs of what they hold. Past a limit it runs once."""

from __future__ import annotations

from edislint.typestate.terms.program import Command, Loop, Try

MAX_REPEATS = 12  # how often one of them within others may run in full
MAX_DEPTH = 6
MAX_REVISITS = 400  # of commands, within one outermost loop


class Nesting:
    def __init__(self) -> None:
        self.depth = 0
        # Loops then forget what is known, so more turns of those around them learn little.
        self.is_spent = False
        self._repeats: dict[int, int] = {}
        self._visited: set[Command] = set()
        self._revisits = 0

    def visit(self, command: Command) -> None:
        if self.depth:
            self._revisits += command in self._visited
            self._visited.add(command)
            self.is_spent |= self._revisits > MAX_REVISITS

    def enter(self, node: Loop | Try) -> bool:
        """Whether the node may run in full."""
        self.depth += 1
        self.is_spent |= self.depth > MAX_DEPTH
        repeats = self._repeats[id(node)] = self._repeats.get(id(node), 0) + 1
        return repeats <= MAX_REPEATS and not self.is_spent

    def leave(self) -> None:
        self.depth -= 1
        if not self.depth:
            self.is_spent, self._revisits = False, 0
            self._repeats.clear()
