"""What is kept of a query: its answer, and the answers that this one rests on."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from hashlib import blake2b
from typing import Any, NamedTuple

from edislint.queries.codec import to_json

Key = tuple[Any, ...]  # the name of a query or an input, and its arguments: text and numbers
Answer = int  # stands for one key having one value


def answer_of(key: Key, text: str) -> Answer:
    digest = blake2b(f"{key}{text}".encode("utf-8", "surrogatepass"), digest_size=8).digest()
    return int.from_bytes(digest) >> 1


class Entry(NamedTuple):
    key: Key
    answer: Answer
    needs: list[Answer]  # in the order in which they were asked for
    is_cyclic: bool  # then `needs` has what its whole cycle needs from outside
    text: str  # the value, as one line
    notes: list[str]  # lines for whoever runs the engine; no other query sees them


class Snapshot(NamedTuple):
    entries: list[Entry]  # each after those that it needs, for the most part
    inputs: Mapping[Answer, Key]


def dump_snapshot(entries: Iterable[Entry], inputs: Mapping[Answer, Key]) -> bytes:
    """A line of JSON, and then each entry's own lines."""
    heads, lines = [], []
    for key, answer, needs, is_cyclic, text, notes in entries:
        heads.append((key, answer, needs, is_cyclic, len(notes)))
        lines.append(text)
        lines += notes
    header = to_json([heads, list(inputs.items())])
    return "\n".join([header, *lines]).encode("utf-8", "surrogatepass")


def load_snapshot(data: bytes) -> Snapshot:
    """An empty one for anything that `dump_snapshot` did not write."""
    entries, at = [], 1
    try:
        lines = data.decode("utf-8", "surrogatepass").split("\n")
        heads, inputs = json.loads(lines[0])
        for key, answer, needs, is_cyclic, count in heads:
            text, notes = lines[at], lines[at + 1 : (at := at + 1 + count)]
            entries.append(
                tuple.__new__(Entry, (tuple(key), answer, needs, is_cyclic, text, notes))
            )
        return Snapshot(entries, {answer: tuple(key) for answer, key in inputs})
    except (ValueError, TypeError, IndexError, RecursionError):
        return Snapshot([], {})
