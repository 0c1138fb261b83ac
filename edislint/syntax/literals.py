"""The values of names, numbers and strings that the parser has accepted."""

import re
import unicodedata
from contextlib import suppress

_ESCAPE = re.compile(r"\\([0-7]{1,3}|x\w{0,2}|u\w{0,4}|U\w{0,8}|N\{[^}]*\}|.)", re.DOTALL)
_SINGLE = dict(zip("\\'\"abfnrtv", "\\'\"\a\b\f\n\r\t\v", strict=True)) | {"\n": ""}
_LONGEST_INTEGER = 500  # in digits; Python may refuse to print one much longer


def identifier(name: str) -> str:
    return name if name.isascii() else unicodedata.normalize("NFKC", name)


def integer(literal: str) -> int | None:
    return int(literal, 0) if len(literal) <= _LONGEST_INTEGER else None


def string(literal: str) -> str | bytes:
    opening = literal.index(literal[-1])
    prefix = literal[:opening].lower()
    quotes = 3 if literal.startswith(literal[-1] * 3, opening) else 1
    text = literal[opening + quotes : -quotes]
    if "b" not in prefix:
        return text if "r" in prefix else _unescape(text)
    return (text if "r" in prefix else _ESCAPE.sub(_byte, text)).encode("latin-1")


def template_text(text: str, raw: bool) -> str:
    """The literal text between an f-string's fields."""
    text = text.replace("{{", "{").replace("}}", "}")
    return text if raw else _unescape(text)


def _unescape(text: str) -> str:
    return _ESCAPE.sub(_character, text) if "\\" in text else text


def _character(escape: re.Match[str]) -> str:
    body = escape[1]
    kind = body[0]
    if kind in "01234567":
        return chr(int(body, 8))
    if kind in "xuU":
        return chr(int(body[1:], 16))
    if kind == "N":
        with suppress(KeyError):  # a name may be newer than this Python's tables
            return unicodedata.lookup(body[2:-1])
    return _SINGLE.get(kind, escape[0])


def _byte(escape: re.Match[str]) -> str:
    if escape[1][0] in "uUN":
        return "\\" + _ESCAPE.sub(_byte, escape[1])
    return "".join(chr(ord(character) & 0xFF) for character in _character(escape))
