"""Count a stream of live keys against the code's expectations."""

from __future__ import annotations

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from edislint.audit.expectations import Expectations
from edislint.audit.server import Batch
from edislint.audit.unexplained import Unexplained
from edislint.base.quoting import show_key
from edislint.model.families import Shape
from edislint.model.request import Progress

MOST_EXAMPLES = 3


@dataclass
class Tally:
    """The live keys of one template."""

    accepted: int = 0
    rejected: Counter[str] = field(default_factory=Counter)  # by type
    examples: list[str] = field(default_factory=list)


@dataclass
class Survey:
    expectations: Expectations
    tallies: defaultdict[Shape, Tally] = field(default_factory=lambda: defaultdict(Tally))
    unexplained: Unexplained = field(default_factory=Unexplained)
    scanned: int = 0
    moved: int = 0
    complete: bool = False

    def take(
        self,
        batches: Iterable[Batch],
        limit: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        for batch in batches:
            keys = batch.keys if limit is None else batch.keys[: limit - self.scanned]
            for key, reply in keys:
                self._count(key, reply)
            self.scanned += len(keys)
            self.moved += batch.moved
            self.complete = batch.progress == 1 and len(keys) == len(batch.keys)
            if progress:
                expected = round(self.scanned / batch.progress) if batch.progress else 0
                total = min(expected or limit, limit) if limit else expected
                progress("Scanning keys (total estimated)", self.scanned, total)
            if self.scanned == limit:
                return

    def _count(self, key: bytes, reply: str) -> None:
        shapes = self.expectations.match(key)
        if not shapes:
            self.unexplained.add(key, reply)
            return
        # Where templates fit equally well, the key belongs to one that takes its type.
        for shape in shapes:
            if not self.expectations.failing_calls(shape, reply):
                self.tallies[shape].accepted += 1
                return
        tally = self.tallies[shapes[0]]
        tally.rejected[reply] += 1
        # The first in sorted order, since the order of a scan changes with each server start.
        example = show_key(key)
        if example not in tally.examples:
            insort(tally.examples, example)
            del tally.examples[MOST_EXAMPLES:]
