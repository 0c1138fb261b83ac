"""Reading the files that steer a run: the configuration, the baseline and the lock."""

import codecs
import re
from pathlib import Path

from edislint.base.location import relative
from edislint.project.errors import UserError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read {relative(path)}: {error.strerror}") from error


def read_text(path: Path) -> str:
    """UTF-8 without its byte-order mark, with "\\n" line ends; or an error that names the cause."""
    data, name = read_bytes(path), relative(path)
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
