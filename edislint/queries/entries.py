"""What is kept of a query: its answer, and the answers that this one rests on."""

from __future__ import annotations

import json
from array import array
from collections.abc import Iterable, Mapping, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

from edislint.queries.codec import to_json

Key = tuple[Any, ...]  # the name of a query or an input, and its arguments: text and numbers
Answer = int  # stands for one key having one value
Rounds = int  # a bit for each round of a run


def answer_of(key: Key, text: str) -> Answer:
    digest = blake2b(f"{key}{text}".encode("utf-8", "surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest) >> 1


class Entry:
    __slots__ = ("answer", "cycle", "key", "needs", "notes", "rounds", "text")

    def __init__(
        self,
        key: Key,
        answer: Answer,
        needs: Sequence[Answer],
        cycle: int,
        text: str,
        notes: list[str],
        rounds: Rounds = 0,
    ) -> None:
        self.key = key
        self.answer = answer
        self.needs = needs  # in the order in which they were asked for
        # 0, or what it shares with the others on its cycle; `needs` then has all of theirs.
        self.cycle = cycle
        self.text = text  # the value, as one line
        self.notes = notes  # lines for whoever runs the engine; no other query sees them
        self.rounds = rounds  # those of the last run in which it held


class Snapshot(NamedTuple):
    entries: list[Entry]  # each after those that it needs, for the most part
    inputs: Mapping[Answer, Key]


def dump_snapshot(entries: Iterable[Entry], inputs: Mapping[Answer, Key]) -> bytes:
    """A line of JSON, the needs of all entries as machine words, and each entry's own lines."""
    heads, lines, needs = [], [], array("q")
    for each in entries:
        sizes = len(each.needs), len(each.notes)
        heads.append((each.key, each.answer, each.cycle, each.rounds, *sizes))
        needs.extend(each.needs)
        lines.append(each.text)
        lines += each.notes
    header = to_json([heads, list(inputs.items()), len(needs)])
    texts = (text.encode("utf-8", "surrogatepass") for text in (f"{header}\n", "\n".join(lines)))
    return needs.tobytes().join(texts)


def load_snapshot(data: bytes) -> Snapshot:
    """An empty one for anything that `dump_snapshot` did not write."""
    entries, needs, view = [], array("q"), memoryview(data)
    try:
        start = data.index(b"\n") + 1
        heads, inputs, size = json.loads(str(view[:start], "utf-8", "surrogatepass"))
        end = start + size * needs.itemsize
        needs.frombytes(view[start:end])
        lines = str(view[end:], "utf-8", "surrogatepass").split("\n")
        line = need = 0
        for key, answer, cycle, rounds, need_count, note_count in heads:
            text, notes = lines[line], lines[line + 1 : (line := line + 1 + note_count)]
            own = needs[need : (need := need + need_count)]
            entries.append(Entry(tuple(key), answer, own, cycle, text, notes, rounds))
        return Snapshot(entries, {answer: tuple(key) for answer, key in inputs})
    except (ValueError, TypeError, IndexError, RecursionError):
        return Snapshot([], {})
