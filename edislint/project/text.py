"""Reading the files that steer a run: the configuration, the baseline and the lock."""

import codecs
import os
import re
import stat
from pathlib import Path

from edislint.base.location import relative
from edislint.project.errors import RefusedFileError, UserError
from edislint.project.links import refuse_escape


def read_bytes(path: Path, *, named: bool = False) -> bytes:
    """A file that the user has `named` may also be a pipe or /dev/null."""
    refuse_escape(path, "read")
    try:
        mode = os.stat(path).st_mode
        is_stream = named and (stat.S_ISFIFO(mode) or path.samefile(os.devnull))
        if not stat.S_ISREG(mode) and not is_stream:
            raise not_regular(path)
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {relative(path)}: {error.strerror}") from error


def not_regular(path: Path) -> RefusedFileError:
    """A device may never end, and a pipe never begin."""
    return RefusedFileError(f"cannot read {relative(path)}: it is not a regular file")


def read_text(path: Path, *, named: bool = False) -> str:
    """UTF-8 without its byte-order mark, with "\\n" line ends; or an error that names the cause."""
    data, name = read_bytes(path, named=named), relative(path)
    if encoding := _wide_encoding(data):
        raise UserError(f"{name}: the file is saved as {encoding}; save it as UTF-8")
    data = re.sub(rb"\r*\n|\r", b"\n", data.removeprefix(codecs.BOM_UTF8))
    if marker := re.search(rb"^<{7}(?: |$)", data, re.MULTILINE):
        line = _line_at(data, marker.start())
        raise UserError(f"{name}:{line}: the file has an unresolved merge conflict")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        raise UserError(
            f"{name}:{_line_at(data, error.start)}: byte 0x{data[error.start]:02x} is not UTF-8; "
            "save the file as UTF-8"
        ) from error


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "UTF-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or 0 in data[:2]:
        return "UTF-16"
    return None


def _line_at(data: bytes, offset: int) -> int:
    return data.count(b"\n", 0, offset) + 1
