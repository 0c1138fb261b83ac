"""The cache of whole analyses. Whatever is wrong with it, the result is computed afresh."""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from edislint.base.location import relative
from edislint.base.storage import (
    CACHE_TAG,
    digest,
    digest_of_text,
    keep_newest,
    mark_used,
    read_sealed,
    seal_of,
    write_sealed,
)
from edislint.model.request import Request
from edislint.model.results import Analysis
from edislint.project.atomic import write_atomically
from edislint.project.discovery import CACHE_FOLDER
from edislint.project.errors import RefusedFileError, UserError
from edislint.project.serialization import dump_analysis, load_analysis
from edislint.project.stamps import Stamp, Stamps, contents, metadata, take_stamps

KEPT_ENTRIES = 16
_PACKAGE = Path(__file__).parent.parent
_SUFFIX = ".analysis"
_MARKS = {
    ".gitignore": "# Made by edislint.\n*\n",
    CACHE_TAG: "Signature: 8a477f597d28d172789f06886806bc55\n# The cache of edislint.\n",
}
_CLOCK_TICK_NS = 20_000_000  # how far a file's time may lag behind the clock


class _Entry(NamedTuple):
    key: str
    stamps: Stamps
    analysis: Analysis


def prepare_cache(folder: Path) -> Path | None:
    """Make the folder, or return None if that cannot be done."""
    _refuse_links(folder, [folder] if folder.name == CACHE_FOLDER else [])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = os.listdir(folder)
    except OSError:
        return None
    # A folder that holds the user's own files must not vanish from git or from backups.
    if present and folder.name != CACHE_FOLDER and CACHE_TAG not in present:
        return prepare_cache(folder / CACHE_FOLDER)
    _refuse_links(folder, [folder / name for name in present])
    for name, text in _MARKS.items():
        with suppress(UserError, OSError):
            if name not in present or not (folder / name).stat().st_size:
                write_atomically(folder / name, text, durable=False)
    # Without the tag, entries would pass for our own wherever they were sealed.
    return Path(os.path.realpath(folder)) if os.path.isfile(folder / CACHE_TAG) else None


def _refuse_links(folder: Path, places: list[Path]) -> None:
    """Even a link within the repository would put our .gitignore among other files."""
    for link in filter(os.path.islink, places):
        culprit = "it" if link == folder else relative(link)
        raise RefusedFileError(f"cannot keep the cache in {relative(folder)}: {culprit} is a link")


def cached_analysis(request: Request, compute: Callable[[Request], Analysis]) -> Analysis:
    if request.cache_dir is None:
        return compute(request)
    path = request.cache_dir / "results" / f"{_slot(request)}{_SUFFIX}"
    key = _key(request)
    entry = _read(path)
    on_disk = [file for file in request.files if file not in request.contents]
    # Stamped first: a file that is edited meanwhile must not pass for the one that was analysed.
    started = time.time_ns()
    known, inputs = (entry.stamps, entry.analysis.inputs) if entry else ({}, ())
    before = take_stamps([*on_disk, *inputs], known)
    request = request._replace(digests=contents(before))
    analysis = None
    if entry is not None and entry.key == key:
        if before == known:
            mark_used(path)
            return entry.analysis
        if request.digests == contents(known):
            analysis = entry.analysis
    analysis = analysis or compute(request)
    after = take_stamps([*on_disk, *analysis.inputs], before)
    # A fault may be a passing one, such as a worker that the system killed.
    if not analysis.faults and _held_still(before, after, started):
        _write(path, _Entry(key, after, analysis))
    return analysis


def _held_still(before: Stamps, after: Stamps, started: int) -> bool:
    """Whether no file was edited during the run, even if the edit was undone."""

    def is_edited(path: str, stamp: Stamp) -> bool:
        earlier = before.get(path)
        if earlier is not None and earlier.metadata:
            return stamp != earlier
        if earlier is not None and earlier.content != stamp.content:
            return True
        since = started - _CLOCK_TICK_NS * (earlier is None)
        return since <= metadata(path)[1] <= time.time_ns()

    return not any(is_edited(path, stamp) for path, stamp in after.items())


def _slot(request: Request) -> str:
    """Runs that differ only in the project's files share a slot, and so their stamps."""
    settings = request._replace(files=(), named=frozenset(), contents={}, cache_dir=None, jobs=1)
    question = (os.getcwd(), settings, sorted(request.named), sorted(request.contents))
    return digest_of_text(repr(question))


def _key(request: Request) -> str:
    given = sorted((path, digest(data)) for path, data in request.contents.items())
    return digest_of_text(repr((_slot(request), request.files, given)))


def _read(path: Path) -> _Entry | None:
    try:
        header, analysis = (read_sealed(path, seal_of(_PACKAGE)) or b"").split(b"\n")
        key, stamps = json.loads(header)
        stamps = {file: Stamp(*stamp) for file, stamp in stamps.items()}
        return _Entry(key, stamps, load_analysis(analysis))
    except (ValueError, TypeError, AttributeError, RecursionError):
        return None


def _write(path: Path, entry: _Entry) -> None:
    header = json.dumps([entry.key, entry.stamps]).encode()
    write_sealed(path, seal_of(_PACKAGE), b"%b\n%b" % (header, dump_analysis(entry.analysis)))
    keep_newest(path.parent, _SUFFIX, KEPT_ENTRIES)
