"""What a file's bytes show without a parser: its words, and whether it is about Redis."""

from __future__ import annotations

import json
import os
import re
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from io import BytesIO
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from edislint.base.storage import (
    bytes_of,
    digest,
    digest_of_text,
    keep_newest,
    read_sealed,
    seal_of,
    write_sealed,
)
from edislint.model.request import Request
from edislint.resolve.redispy.libraries import CLIENT_PACKAGES, is_client_name
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE, NEARLY_TELLING, TELLING
from edislint.workers import Errand, WorkerDied, Workers

KEPT_PROJECTS = 4
_SECONDS_PER_FILE = 0.0002
_CODE: Final = "I"  # unsigned, of 32 bits
_SUFFIX = ".skims"
_PACKAGE = Path(__file__).parents[2]
# Bytes of names stay, among them all of UTF-8's; the rest become spaces.
_NAMES_ONLY = bytes(b if b > 127 or chr(b).isalnum() or b == ord("_") else 32 for b in range(256))
_TELLING_WORDS = {
    name.encode() for name in TELLING | (NEARLY_TELLING - {"expire", "zscore", "ltrim"})
}
_PACKAGE_WORDS = {name.encode() for name in CLIENT_PACKAGES}
_IMPORT = re.compile(
    rb"(?:import|from)[ \t]+(?:[\w.]+,[ \t]*)*(?:%b)\b" % b"|".join(_PACKAGE_WORDS)
)
_ENDINGS = (b"edis", b"alkey", b"EDIS", b"ALKEY")  # a pattern for each finds them soonest
_NAMED_RECEIVERS = [re.compile(end + rb"(\w*)(?:\(\))?\s*\.\s*(\w+)\(") for end in _ENDINGS]
_DECLARES = re.compile(rb"edislint\s*:\s*(start|declare)")


class Marks(NamedTuple):
    is_text: bool = False  # if not, it could hide anything
    shows_redis: bool = False
    has_directives: bool = False
    declares: bool = False  # it has a `start` or a `declare`


class Skim(NamedTuple):
    content: str = ""  # a digest of the bytes; none if they cannot be read
    size: int = 0
    marks: Marks = Marks()
    words: bytes = b""  # their codes, packed: a set would take twenty times the memory

    def codes(self) -> Iterable[int]:
        return memoryview(self.words).cast(_CODE)


def code_of(word: str) -> int:
    """Where two words share one, a file is opened for nothing."""
    return crc32(word.encode("utf-8", "surrogatepass"))


def skim_all(request: Request, read: Callable[[str], bytes], workers: Workers) -> dict[str, Skim]:
    """A file whose content the cache knows is not read."""
    name = digest_of_text(os.path.abspath(request.root)) + _SUFFIX
    file = request.cache_dir / "skims" / name if request.cache_dir else None
    stored = _load(file) if file else {}
    known = {path: stored.get(request.digests.get(path, "")) for path in request.files}
    # The workers start at the far end, and meet us on the way.
    errands = {
        path: workers.offer(Errand(f"{__name__}.skim_file", path, _SECONDS_PER_FILE))
        for path in reversed(request.files if workers.are_allowed else ())
        if known[path] is None and path not in request.contents
    }

    def skim_of(path: str) -> Skim:
        with suppress(WorkerDied):
            if path in errands and (done := workers.take(errands[path])):
                return _from_plain(*done)
        try:
            return _skim(read(path))
        except OSError:
            return Skim()

    skims = {path: known[path] or skim_of(path) for path in request.files}
    current = {skim.content: skim for skim in skims.values() if skim.content}
    if file and current.keys() != stored.keys():
        _save(file, list(current.values()))
    return skims


def skim_file(path: str) -> tuple[str, int, tuple[bool, ...], bytes]:
    """A worker's errand."""
    content, size, marks, words = _skim(bytes_of(path))
    return content, size, tuple(marks), words


def _from_plain(content: str, size: int, marks: Sequence[bool], words: bytes) -> Skim:
    return Skim(content, int(size), Marks(*marks), words)


def _skim(data: bytes) -> Skim:
    words = set(data.translate(_NAMES_ONLY).split())
    is_text, has_directives = b"\0" not in data[:4096], b"edislint" in words
    marks = Marks(
        is_text,
        is_text and _shows_redis(data, words),
        has_directives,
        has_directives and _DECLARES.search(data) is not None,
    )
    return Skim(digest(data), len(data), marks, array(_CODE, map(crc32, words)).tobytes())


def _shows_redis(data: bytes, words: set[bytes]) -> bool:
    if any(b"." + word in data for word in words & _TELLING_WORDS):
        return True
    if not _PACKAGE_WORDS.isdisjoint(words) and _IMPORT.search(data):
        return True
    joined = b" ".join(words)
    return any(
        method.decode() in COMMAND_LIKE and is_client_name("redis" + suffix.decode())
        for ending, pattern in zip(_ENDINGS, _NAMED_RECEIVERS, strict=True)
        if ending in joined
        for suffix, method in pattern.findall(data)
    )


def _load(file: Path) -> dict[str, Skim]:
    header, _, packed = (read_sealed(file, seal_of(_PACKAGE)) or b"[]").partition(b"\n")
    skims, words = {}, BytesIO(packed)
    try:
        for content, size, marks, length in json.loads(header):
            skims[content] = skim = _from_plain(content, size, marks, words.read(length))
            skim.codes()  # raises if one is cut short
    except (ValueError, TypeError, OverflowError, RecursionError):
        return {}
    return skims


def _save(file: Path, skims: list[Skim]) -> None:
    header = json.dumps([(*skim[:3], len(skim.words)) for skim in skims]).encode()
    write_sealed(
        file, seal_of(_PACKAGE), b"".join([header, b"\n", *(skim.words for skim in skims)])
    )
    keep_newest(file.parent, _SUFFIX, KEPT_PROJECTS)
