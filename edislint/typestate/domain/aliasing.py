"""Numbers the keys of a program, and finds those that may be the same key.

Sets of keys are integers, a bit for each. Each key is described by the symbols that its template
and its store fix at certain places; two keys may be the same if they agree wherever both have one.
An index by place finds them all without comparing pairs.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from edislint.typestate.terms.keys import SEPARATORS, Store, Template, concatenate, shape

_HOLE = "\0"
_SEPARATOR = re.compile(f"([{re.escape(SEPARATORS)}])")
_REACH = 48  # characters compared at each end of a segment

Shape = tuple[str | None, ...]
Place = tuple[int, int] | int  # a segment and an offset in it, or a part of the store's address


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class KeyIndex:
    def __init__(self) -> None:
        self.keys: list[tuple[Store, Template]] = []
        self._numbers: dict[tuple[Store, Template], int] = {}
        self.by_store: dict[Store, int] = {}
        self._symbols: list[Sequence[tuple[Place, str]]] = []  # of the keys indexed so far
        self._fixed: dict[Place, int] = {}  # the keys that have any symbol there
        self._having: dict[tuple[Place, str], int] = {}
        self._disagreeing: dict[int, tuple[int, int]] = {}  # valid for the first so many keys

    def number(self, store: Store, template: Template) -> int:
        number = self._numbers.setdefault((store, template), len(self.keys))
        if number == len(self.keys):
            self.keys.append((store, template))
            self.by_store[store] = self.by_store.get(store, 0) | 1 << number
        return number

    def candidates(self, key: int, among: int) -> int:
        """The other keys of `among` whose fixed text and store do not rule out being this key."""
        among &= ~(1 << key)
        if not among:
            return 0
        known, disagreeing = self._disagreeing.get(key, (0, 0))
        if among >> known:
            self._index()
            disagreeing = 0
            for entry in self._symbols[key]:
                disagreeing |= self._fixed[entry[0]] ^ self._having[entry]
            self._disagreeing[key] = (len(self.keys), disagreeing)
        return among & ~disagreeing

    def are_apart(self, first: int, second: int) -> bool:
        """Whether holes that two candidates share keep them different, as `{k}` and `{k}:lock`."""
        return _differ(self.keys[first][1], self.keys[second][1])

    def _index(self) -> None:
        fixed, having = self._fixed, self._having
        for store, template in self.keys[len(self._symbols) :]:
            bit = 1 << len(self._symbols)
            symbols = _key_symbols(store.address, shape(template))
            self._symbols.append(symbols)
            for entry in symbols:
                fixed[entry[0]] = fixed.get(entry[0], 0) | bit
                having[entry] = having.get(entry, 0) | bit


@lru_cache(maxsize=4096)
def _key_symbols(address: Shape, parts: Shape) -> Sequence[tuple[Place, str]]:
    known = [(place, part) for place, part in enumerate(address) if part is not None]
    return (*known, *_symbols(parts, True).items())


@lru_cache(maxsize=4096)
def _symbols(parts: Shape, is_start: bool) -> Mapping[Place, str]:
    """Segments count from the end, since only a hole at the very start can hold a separator."""
    text = "".join(_HOLE if part is None else part.replace(_HOLE, " ") for part in parts)
    pieces = ["", *_SEPARATOR.split(text)]
    symbols: dict[Place, str] = {}
    for index, (separator, segment) in enumerate(zip(pieces[-2::-2], pieces[::-2], strict=True)):
        head, hole, _ = segment.partition(_HOLE)
        if not hole:
            symbols[index, 1] = segment
            ends = [*segment[:_REACH], ""], [*segment[::-1][:_REACH], ""]
            if len(segment) > _REACH:
                ends = ends[0][:-1], ends[1][:-1]
        else:
            ends = [*head[:_REACH]], [*segment.rpartition(_HOLE)[2][::-1][:_REACH]]
        symbols.update(((index, 2 + at), symbol) for at, symbol in enumerate(ends[0]))
        symbols.update(((index, -1 - at), symbol) for at, symbol in enumerate(ends[1]))
        if separator or not (is_start and segment.startswith(_HOLE)):
            symbols[index, 0] = separator
    return symbols


@lru_cache(maxsize=4096)
def _differ(first: Template, second: Template) -> bool:
    a, b = _atoms(first), _atoms(second)
    start = 0
    while start < min(len(a), len(b)) and a[start] == b[start]:
        start += 1
    while start < min(len(a), len(b)) and a[-1] == b[-1]:
        a, b = a[:-1], b[:-1]
    mine, theirs = (shape(concatenate(atoms[start:])) for atoms in (a, b))
    if not mine or not theirs:
        return any(mine + theirs)
    symbols, others = _symbols(mine, start == 0), _symbols(theirs, start == 0)
    return any(others.get(place, symbol) != symbol for place, symbol in symbols.items())


def _atoms(template: Template) -> Template:
    return tuple(atom for part in template for atom in (part if isinstance(part, str) else (part,)))
