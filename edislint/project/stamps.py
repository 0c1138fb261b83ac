"""Telling whether files have changed: by their metadata if that can be trusted, else by content."""

import os
import stat
import time
from collections.abc import Iterable, Mapping

from edislint.storage import digest

# Some file systems keep times to two seconds, so a second edit may leave a recent time as it is.
TRUSTED_AGE_NS = 2_500_000_000

Stamps = dict[str, list[str]]  # by path: the metadata ("" if too recent to trust), and a digest


def metadata(path: str) -> tuple[str, int]:
    """A text that any edit changes, and the time of the last edit."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return "absent", 0
    text = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {status.st_ino}"
    return text, max(status.st_mtime_ns, status.st_ctime_ns)


def take_stamps(paths: Iterable[str], known: Mapping[str, list[str]]) -> Stamps:
    """Only files whose metadata differs from what is `known` are read."""
    settled = time.time_ns() - TRUSTED_AGE_NS
    stamps = {}
    for path in paths:
        text, edited = metadata(path)
        stamp = known.get(path)
        if stamp is None or stamp[0] != text:
            stamp = [text if edited < settled else "", _content(path)]
        stamps[path] = stamp
    return stamps


def contents(stamps: Stamps) -> dict[str, str]:
    return {path: stamp[1] for path, stamp in stamps.items()}


def _content(path: str) -> str:
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            return digest(repr(sorted(os.listdir(path))).encode())
        if not stat.S_ISREG(mode):
            return "special"
        with open(path, "rb", buffering=0) as file:
            return digest(file.readall())
    except (OSError, ValueError) as error:
        return type(error).__name__
