"""Find the templates that explain a key name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from edislint.base.quoting import encode
from edislint.model.families import Shape
from edislint.typestate.terms.keys import SEPARATORS

_Gram = tuple[int, ...]  # a few adjacent bytes
_GRAM_SIZE = 4


class _Pattern(NamedTuple):
    specificity: tuple[int, bool, int]
    shape: Shape
    backwards: re.Pattern[bytes]


class Matcher:
    """An index of templates that have fixed text.

    Each is filed under the piece of its text that the fewest others share, so a key is tried only
    against the few templates whose piece it contains.
    """

    def __init__(self, shapes: Iterable[Shape]) -> None:
        self._literals: dict[bytes, Shape] = {}
        pieces: dict[Shape, set[_Gram]] = {}
        for shape in shapes:
            texts = [encode(part) for part in shape if part]
            if None in shape:
                size = min(_GRAM_SIZE, max(map(len, texts)))
                pieces[shape] = {gram for text in texts for gram in _grams(text, size)}
            else:
                self._literals[b"".join(texts)] = shape
        sharers = Counter(gram for grams in pieces.values() for gram in grams)
        self._patterns: dict[_Gram, list[_Pattern]] = {}
        for shape, grams in pieces.items():
            rarest = min(grams, key=lambda gram: (sharers[gram], gram))
            pattern = _Pattern(_specificity(shape), shape, _compile_backwards(shape))
            self._patterns.setdefault(rarest, []).append(pattern)
        self._sizes = {len(gram) for gram in self._patterns}

    def match(self, key: bytes) -> list[Shape]:
        """The most specific templates that fit: several only if they are equally specific."""
        if literal := self._literals.get(key):
            return [literal]
        backwards = key[::-1]
        fitting = [each for each in self.candidates(key) if each.backwards.match(backwards)]
        if len(fitting) > 1:
            best = max(each.specificity for each in fitting)
            fitting = [each for each in fitting if each.specificity == best]
        return [each.shape for each in fitting]

    def candidates(self, key: bytes) -> list[_Pattern]:
        return [
            pattern
            for size in self._sizes
            for gram in self._patterns.keys() & _grams(key, size)
            for pattern in self._patterns[gram]
        ]


def _grams(text: bytes, size: int) -> Iterator[_Gram]:
    return zip(*[text[start:] for start in range(size)], strict=False)


def _specificity(shape: Shape) -> tuple[int, bool, int]:
    """More fixed text wins, then a fixed start, then fewer holes."""
    return sum(len(part) for part in shape if part), shape[0] is not None, -shape.count(None)


def _compile_backwards(shape: Shape) -> re.Pattern[bytes]:
    """A pattern for the reversed key, which takes time linear in the key's length.

    Only a leading hole may contain separators. Read from the end, it is simply whatever is left,
    and every other hole can stop at the first text that fits and never backtrack.
    """
    fixed = "".join(part for part in shape if part)
    used = "".join(separator for separator in SEPARATORS if separator in fixed).encode()
    filler = b"[^%b]" % re.escape(used) if used else b"."
    pattern = b""
    for index, (after, part) in enumerate(pairwise(("", *reversed(shape))), start=1):
        if part is not None:
            text = re.escape(encode(part)[::-1]) + (rb"\Z" if index == len(shape) else b"")
            pattern += b"(?>%b*?%b)" % (filler, text) if after is None else text
    return re.compile(pattern, re.DOTALL)
