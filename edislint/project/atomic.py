"""Writing a file so that readers see the old text or the new, never a part."""

import os
from contextlib import suppress
from pathlib import Path

from edislint.base.location import relative
from edislint.project.errors import UserError


def write_atomically(path: Path, text: str, *, durable: bool = True) -> None:
    """Write UTF-8 with the line ends of `text`; a durable write also survives a power cut."""
    try:
        replace_bytes(path, text.encode("utf-8", "backslashreplace"), durable=durable)
    except OSError as error:
        raise UserError(f"cannot write {relative(path)}: {error.strerror}") from error


def replace_bytes(path: Path, data: bytes, *, durable: bool = True) -> None:
    """The file keeps its mode and, where we may set it, its owner."""
    # Not named after the file, whose name may be as long as a name can be.
    scratch = path.parent / f".edislint.{os.urandom(6).hex()}.tmp"
    try:
        with scratch.open("xb") as file:
            _take_over(path, scratch)  # first, so that a private file is never open to others
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        scratch.replace(path)
    finally:
        with suppress(OSError):
            scratch.unlink()


def _take_over(path: Path, scratch: Path) -> None:
    with suppress(OSError):
        status = path.stat()
        scratch.chmod(status.st_mode & 0o777)
        if hasattr(os, "chown"):
            os.chown(scratch, status.st_uid, status.st_gid)
