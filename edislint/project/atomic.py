"""Writing a file so that readers see the old text or the new, never a part."""

import os
from contextlib import suppress
from pathlib import Path

from edislint.base.location import relative
from edislint.project.errors import UserError


def write_atomically(path: Path, text: str, *, durable: bool = True) -> None:
    """Write UTF-8 with the line ends of `text`; a durable write also survives a power cut."""
    scratch = path.parent / f".{path.name}.{os.urandom(6).hex()}.tmp"
    try:
        with scratch.open("xb") as file:
            file.write(text.encode("utf-8", "backslashreplace"))
            if durable:
                file.flush()
                os.fsync(file.fileno())
        with suppress(OSError):
            scratch.chmod(path.stat().st_mode & 0o777)
        scratch.replace(path)
    except OSError as error:
        raise UserError(f"cannot write {relative(path)}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()
