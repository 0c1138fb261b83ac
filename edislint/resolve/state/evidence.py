"""Which unknown values their use has shown to be clients."""

from __future__ import annotations

from collections.abc import Hashable


class ClientEvidence:
    """Holds origins of holes. Subclasses share what is shown of an inherited parameter."""

    def __init__(self) -> None:
        self._shown: set[Hashable] = set()
        self._kin: dict[int, Hashable] = {}

    def relate(self, origin: int, kin: Hashable) -> None:
        self._kin[origin] = kin
        if origin in self._shown:
            self._shown.add(kin)

    def add(self, origin: int) -> None:
        self._shown.update((origin, self._kin.get(origin, origin)))

    def add_place(self, place: Hashable) -> None:
        """A way to spell a client, such as `state.kv`: weaker evidence than its origin."""
        self._shown.add(hash(place))

    def has_place(self, place: Hashable) -> bool:
        return hash(place) in self._shown

    def __contains__(self, origin: int) -> bool:
        return self._kin.get(origin, origin) in self._shown
