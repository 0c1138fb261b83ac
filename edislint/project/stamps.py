"""Telling whether files have changed: by their metadata if that can be trusted, else by content."""

import os
import stat
import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from edislint.base.source_files import SOURCE_SUFFIXES, digest_of_source
from edislint.base.storage import bytes_of, digest
from edislint.project.links import escaping_link

# Some file systems keep times to two seconds, so a second edit may leave a recent time as it is.
TRUSTED_AGE_NS = 2_500_000_000


class Stamp(NamedTuple):
    metadata: str  # "" if too recent to trust
    content: str


Stamps = dict[str, Stamp]  # by path


def metadata(path: str) -> tuple[str, int]:
    """A text that any edit changes, and the time of the last edit."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return "absent", 0
    text = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
    return text, max(status.st_mtime_ns, status.st_ctime_ns)


def take_stamps(paths: Iterable[str], known: Stamps) -> Stamps:
    """Only files whose metadata differs from what is `known` are read."""
    settled = time.time_ns() - TRUSTED_AGE_NS
    stamps = {}
    for path in paths:
        text, edited = metadata(path)
        stamp = known.get(path)
        if stamp is None or stamp.metadata != text:
            stamp = Stamp(text if edited < settled else "", _content(path))
        stamps[path] = stamp
    return stamps


def contents(stamps: Stamps) -> dict[str, str]:
    return {path: stamp.content for path, stamp in stamps.items()}


def _content(path: str) -> str:
    try:
        mode = os.stat(path).st_mode
        if path.endswith(SOURCE_SUFFIXES) and stat.S_ISREG(mode):
            return digest_of_source(path, bytes_of(path))
        # A script counts only if it lies inside the project, so where a link leads matters too.
        place = os.fsencode(os.path.realpath(path))
        if escaping_link(path, Path.cwd()):
            return digest(place + metadata(path)[0].encode())
        if stat.S_ISDIR(mode):
            return digest(place + ascii(sorted(os.listdir(path))).encode())
        return digest(place + bytes_of(path)) if stat.S_ISREG(mode) else "special"
    except (OSError, ValueError) as error:
        return type(error).__name__
