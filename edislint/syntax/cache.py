"""One file for each source path: its outline, and the trees of the fragments parsed so far."""

from __future__ import annotations

import json
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from edislint.base.storage import digest_of_text, read_sealed, seal_of, write_sealed
from edislint.syntax.outline import Outline, Piece
from edislint.syntax.scan import Note

_PACKAGE = Path(__file__).parent
# Entries that end in `.json` are those of an earlier release.
_OUR_FILE = re.compile(r"[0-9a-f]{32}\.(?:json|trees|[0-9a-f]+\.tmp)")
# Entries of deleted files go by age. Losing one that is still in use costs only a parse.
_LIFETIME = 30 * 24 * 3600


class Entry(NamedTuple):
    content: str  # a digest of the file's bytes
    outline: Outline
    trees: dict[str, str]  # dumped bodies by the digest of their fragment


class TreeCache:
    """Never fails: an entry that cannot be read is missing, and one not written is not kept."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory

    def read(self, path: str) -> Entry | None:
        payload = read_sealed(self._file(path), seal_of(_PACKAGE))
        if payload is None:
            return None
        try:
            header, _, rest = payload.decode("utf-8", "surrogatepass").partition("\n")
            content, pieces, notes, keys = json.loads(header)
            *trees, code = rest.split("\n", len(keys))
            outline = Outline(code, tuple(map(_piece, pieces)), tuple(map(_note, notes)))
            return Entry(content, outline, dict(zip(keys, trees, strict=True)))
        except (ValueError, TypeError, RecursionError):
            return None

    def write(self, path: str, entry: Entry) -> None:
        """A line of JSON, a line for each tree, and then the code."""
        content, (code, pieces, notes), trees = entry
        # Escaping would join two lone surrogates of a string literal into one character.
        header = json.dumps([content, pieces, notes, list(trees)], ensure_ascii=False)
        text = "\n".join([header, *trees.values(), code])
        write_sealed(self._file(path), seal_of(_PACKAGE), text.encode("utf-8", "surrogatepass"))

    def expire(self) -> None:
        oldest = time.time() - _LIFETIME
        with suppress(OSError), os.scandir(self._directory) as files:
            for file in files:
                with suppress(OSError):
                    if _OUR_FILE.fullmatch(file.name) and file.stat().st_mtime < oldest:
                        os.unlink(file)

    def _file(self, path: str) -> Path:
        return self._directory / f"{digest_of_text(path)}.trees"


def _piece(data: Any) -> Piece:
    kind, binds, line, start, end, notes, header_end, members = data
    notes, members = tuple(map(_note, notes)), tuple(map(_piece, members))
    return Piece(
        kind, tuple(binds), int(line), int(start), int(end), notes, int(header_end), members
    )


def _note(data: Any) -> Note:
    line, indent, column, text = data
    return Note(int(line), int(indent), int(column), _text(text))


def _text(data: Any) -> str:
    if not isinstance(data, str):
        raise TypeError("not a string")
    return data
