"""The bytes of a Python file as text, decoded as Python would."""

import codecs
import re

from edislint.syntax.errors import SourceError

# A declaration counts on the first line, or on the second if the first holds no code.
_DECLARATION = re.compile(rb"(?:[ \t\f]*(?:#.*)?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)")
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_UNMARKED_UTF16 = re.compile(rb"\0?(?:[^\0]\0){4}")
# Emacs appends the kind of line ending to these names, and Python allows it.
_SUFFIXED = re.compile(r"(utf-8|latin-1|iso-8859-1|iso-latin-1)(?:-.*)?")


class DecodeError(SourceError):
    """Why a file is not text, and where."""


def decode(data: bytes) -> str:
    """Return the text without a byte-order mark, with every line ending as a line feed."""
    _reject_binary(data)
    marked = data.startswith(codecs.BOM_UTF8)
    data = _unix_newlines(data.removeprefix(codecs.BOM_UTF8))
    declaration = _DECLARATION.match(data)
    if declaration is None:
        return _decode_as(data, "UTF-8", "save it as UTF-8, or declare its encoding on line 1")
    name = declaration[1].decode("ascii")
    line = declaration[0].count(b"\n") + 1
    codec = _codec_named(name)
    try:
        if marked and codecs.lookup(codec).name not in ("utf-8", "utf-8-sig"):
            cause = f"the file has a UTF-8 byte-order mark but declares {name}"
            raise DecodeError(f"{cause}; remove one of the two", line)
        if b"# coding".decode(codec, "replace") != "# coding":
            raise DecodeError(f"Python cannot read source in {name}; save it as UTF-8", line)
        text = _decode_as(data, codec, "correct the coding declaration, or save it as declared")
        # The escape codecs can yield lone surrogates and line endings of their own.
        return _unix_newlines(text.encode("utf-8", "replace")).decode()
    except (LookupError, UnicodeError):
        cause = f"the file declares the unknown encoding {name}"
        raise DecodeError(f"{cause}; correct the coding declaration", line) from None


def codec_of(data: bytes) -> str:
    """That of a file which `decode` accepts. It reads a byte-order mark as a character."""
    declaration = _DECLARATION.match(_unix_newlines(data))
    if declaration is None or data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    return _codec_named(declaration[1].decode("ascii"))


def _codec_named(name: str) -> str:
    plain = _SUFFIXED.fullmatch(name.lower().replace("_", "-"))
    return plain[1].replace("iso-latin", "latin") if plain else name


def _unix_newlines(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _reject_binary(data: bytes) -> None:
    wide = next((name for mark, name in _WIDE_MARKS if data.startswith(mark)), None)
    if wide is None and _UNMARKED_UTF16.match(data):
        wide = "UTF-16"
    if wide is not None:
        raise DecodeError(f"the file is in {wide}, which Python cannot read; save it as UTF-8")
    if (offset := data.find(b"\0")) >= 0:
        cause = "a NUL byte: the file is binary or damaged; remove the byte or exclude the file"
        raise DecodeError(cause, *_end_of(data[:offset], "utf-8"))


def _decode_as(data: bytes, codec: str, remedy: str) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        cause = f"the byte 0x{data[error.start]:02x} is not valid {codec}; {remedy}"
        raise DecodeError(cause, *_end_of(data[: error.start], codec)) from None


def _end_of(data: bytes, codec: str) -> tuple[int, int]:
    lines = _unix_newlines(data).split(b"\n")
    return len(lines), len(lines[-1].decode(codec, "replace")) + 1
