"""The cache of whole analyses. Whatever is wrong with it, the result is computed afresh."""

import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from edislint.project.atomic import write_atomically
from edislint.project.discovery import CACHE_FOLDER
from edislint.project.errors import UserError
from edislint.project.serialization import dump_analysis, load_analysis
from edislint.project.stamps import Stamps, contents, metadata, take_stamps
from edislint.request import Request
from edislint.results import Analysis, Footprint
from edislint.storage import (
    code_digest,
    digest,
    digest_of_text,
    keep_newest,
    read_sealed,
    write_sealed,
)

KEPT_ENTRIES = 16
_PACKAGE = Path(__file__).parent.parent
_SUFFIX = ".analysis"
_MARKS = {
    ".gitignore": "# Made by edislint.\n*\n",
    "CACHEDIR.TAG": "Signature: 8a477f597d28d172789f06886806bc55\n# The cache of edislint.\n",
}
_CLOCK_TICK_NS = 20_000_000  # how far a file's time may lag behind the clock


class _Entry(NamedTuple):
    key: str
    stamps: Stamps
    analysis: Analysis


def prepare_cache(folder: Path) -> Path | None:
    """Make the folder, or return None if that cannot be done."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        present = os.listdir(folder)
    except OSError:
        return None
    # A folder that holds the user's own files must not vanish from git or from backups.
    if folder.name == CACHE_FOLDER or not present:
        for name in _MARKS.keys() - present:
            with suppress(UserError):
                write_atomically(folder / name, _MARKS[name], durable=False)
    return folder


def cached_analysis(
    request: Request,
    compute: Callable[[Request], Analysis],
    fits: Callable[[Request, Footprint], bool],
) -> Analysis:
    """`fits` tells whether the files that have changed are beside the point of a stored result."""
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
            return entry.analysis
        changed = {file for file, _ in request.digests.items() ^ contents(known).items()}
        footprint = entry.analysis.footprint
        is_aside = footprint and changed.isdisjoint((*footprint.opened, *inputs))
        if not changed or (footprint and is_aside and fits(request, footprint)):
            analysis = entry.analysis
    analysis = analysis or compute(request)
    after = take_stamps([*on_disk, *analysis.inputs], before)
    # A fault may be a passing one, such as a worker that the system killed.
    if not analysis.faults and _held_still(before, after, started):
        _write(path, _Entry(key, after, analysis))
    return analysis


def _held_still(before: Stamps, after: Stamps, started: int) -> bool:
    return all(
        before[path][1] == stamp[1]
        if path in before
        else not started - _CLOCK_TICK_NS <= metadata(path)[1] <= time.time_ns()
        for path, stamp in after.items()
    )


def _slot(request: Request) -> str:
    """Runs that differ only in the project's files share a slot, and so their stamps."""
    settings = request._replace(files=(), named=frozenset(), contents={}, cache_dir=None, jobs=1)
    question = (os.getcwd(), settings, sorted(request.named), sorted(request.contents))
    return digest_of_text(repr(question))


def _key(request: Request) -> str:
    given = sorted((path, digest(data)) for path, data in request.contents.items())
    return digest_of_text(repr((_slot(request), request.files, given)))


def _analyzer() -> str:
    """Everything besides the request that decides a result."""
    parser = find_spec("libcst")
    versions = [os.path.join(os.path.dirname(parser.origin or ""), "_version.py")] if parser else []
    return repr((code_digest(_PACKAGE), sys.version, *contents(take_stamps(versions, {})).values()))


def _read(path: Path) -> _Entry | None:
    try:
        header, analysis = (read_sealed(path, _analyzer()) or b"").split(b"\n")
        key, stamps = json.loads(header)
        stamps = {file: [text, content] for file, (text, content) in stamps.items()}
        return _Entry(key, stamps, load_analysis(analysis))
    except (ValueError, TypeError, AttributeError, RecursionError):
        return None


def _write(path: Path, entry: _Entry) -> None:
    body = f"{json.dumps([entry.key, entry.stamps])}\n{dump_analysis(entry.analysis)}"
    write_sealed(path, _analyzer(), body.encode())
    keep_newest(path.parent, _SUFFIX, KEPT_ENTRIES)
