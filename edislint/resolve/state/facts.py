"""What is known of the whole project, round by round."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from edislint.queries.entries import Key

FACT = "fact"  # the kind of input as which queries read them
Fact = tuple[Any, ...]  # of text and numbers; empty if nothing is known
Change = tuple[int, Sequence[Any], Sequence[Any]]  # the round, the key and its new value


class Facts:
    def __init__(self, changes: Iterable[Change] = ()) -> None:
        self.round = 0
        self._history: dict[Key, list[tuple[int, Fact]]] = {}
        self._pending: dict[Key, Fact] = {}
        for number, key, value in changes:
            self._history.setdefault(tuple(key), []).append((number, tuple(value)))

    def get(self, key: Key) -> Fact:
        for since, value in reversed(self._history.get(key, ())):
            if since <= self.round:
                return value
        return ()

    def set(self, key: Key, value: Fact) -> None:
        """From the next round on."""
        if self._pending.get(key, self.get(key)) != value:
            self._pending[key] = value

    @property
    def are_changing(self) -> bool:
        return bool(self._pending)

    def next_round(self) -> list[Key]:
        """Returns the inputs that have changed."""
        self.round += 1
        pending, self._pending = self._pending, {}
        for key, value in pending.items():
            self._history.setdefault(key, []).append((self.round, value))
        return [(FACT, *key) for key in pending]

    def changes(self) -> list[Change]:
        return [(at, key, value) for key, past in self._history.items() for at, value in past]
