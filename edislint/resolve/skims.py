"""What a file's bytes show without a parser: its words, and whether it is about Redis."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from edislint.request import Request
from edislint.resolve.libraries import CLIENT_PACKAGES, is_client_name
from edislint.resolve.vocabulary import COMMAND_LIKE, NEARLY_TELLING, TELLING
from edislint.storage import (
    code_digest,
    digest,
    digest_of_text,
    keep_newest,
    read_sealed,
    write_sealed,
)

KEPT_PROJECTS = 4
_SUFFIX = ".skims"
_PACKAGE = Path(__file__).parent.parent
# Bytes of names stay, among them all of UTF-8's; the rest become spaces.
_NAMES_ONLY = bytes(b if b > 127 or chr(b).isalnum() or b == ord("_") else 32 for b in range(256))
_TELLING_WORDS = {
    name.encode() for name in TELLING | NEARLY_TELLING - {"expire", "zscore", "ltrim"}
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
    words: bytes = b""  # with spaces between them, which takes a tenth of the memory of a set


def skim_all(request: Request, read: Callable[[str], bytes]) -> dict[str, Skim]:
    """A file whose content the cache knows is not read."""
    name = digest_of_text(os.path.abspath(request.root)) + _SUFFIX
    file = request.cache_dir / "skims" / name if request.cache_dir else None
    stored = _load(file) if file else {}
    skims = {}
    for path in request.files:
        try:
            skims[path] = stored.get(request.digests.get(path, "")) or _skim(read(path))
        except OSError:
            skims[path] = Skim()
    current = {skim.content: skim for skim in skims.values() if skim.content}
    if file and current.keys() != stored.keys():
        _save(file, list(current.values()))
    return skims


def _skim(data: bytes) -> Skim:
    words = set(data.translate(_NAMES_ONLY).split())
    joined = b" ".join(words)
    is_text, has_directives = b"\0" not in data[:4096], b"edislint" in words
    marks = Marks(
        is_text,
        is_text and _shows_redis(data, words, joined),
        has_directives,
        has_directives and _DECLARES.search(data) is not None,
    )
    return Skim(digest(data), len(data), marks, joined)


def _shows_redis(data: bytes, words: set[bytes], joined: bytes) -> bool:
    if any(b"." + word in data for word in words & _TELLING_WORDS):
        return True
    if not _PACKAGE_WORDS.isdisjoint(words) and _IMPORT.search(data):
        return True
    return any(
        method.decode() in COMMAND_LIKE and is_client_name("redis" + suffix.decode())
        for ending, pattern in zip(_ENDINGS, _NAMED_RECEIVERS, strict=True)
        if ending in joined
        for suffix, method in pattern.findall(data)
    )


def _load(file: Path) -> dict[str, Skim]:
    header, *lines = (read_sealed(file, code_digest(_PACKAGE)) or b"[]").split(b"\n")
    try:
        return {
            content: Skim(content, int(size), Marks(*marks), words)
            for (content, size, marks), words in zip(json.loads(header), lines, strict=True)
        }
    except (ValueError, TypeError, OverflowError, RecursionError):
        return {}


def _save(file: Path, skims: list[Skim]) -> None:
    header = json.dumps([skim[:3] for skim in skims]).encode()
    write_sealed(file, code_digest(_PACKAGE), b"\n".join([header, *(skim.words for skim in skims)]))
    keep_newest(file.parent, _SUFFIX, KEPT_PROJECTS)
