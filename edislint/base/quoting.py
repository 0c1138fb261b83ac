"""Key names as text that is safe to print and to store."""

import re


def show_key(key: bytes, longest: int = 120) -> str:
    """A raw key name on one line; `\\xNN` stands for a byte that does not print."""
    return spell(key[:longest].decode("utf-8", "surrogateescape")) + "..." * (len(key) > longest)


def spell(text: str) -> str:
    """Text with surrogate escapes, such that different texts never look the same."""
    return "".join(
        character if character.isprintable() else _as_bytes(character)
        for character in text.replace("\\", "\\\\")
    )


def without_hole_names(template: str) -> str:
    """`cart:{}` for `cart:{user}`; doubled braces stay."""
    return re.sub(r"(\{\{|\}\})|\{[^{}]*\}", lambda found: found[1] or "{}", template)


def encode(text: str) -> bytes:
    """The bytes that the server sees."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:  # a lone surrogate in the source, which redis-py could not send
        return text.encode("utf-8", "surrogatepass")


def _as_bytes(character: str) -> str:
    return "".join(f"\\x{byte:02x}" for byte in encode(character))


def toml_string(text: str) -> str:
    return '"{}"'.format("".join(map(_toml_character, text)))


def _toml_character(character: str) -> str:
    code = ord(character)
    if character in '"\\':
        return f"\\{character}"
    if character.isprintable():
        return character
    if 0xD800 <= code <= 0xDFFF:  # TOML has no way to hold a surrogate
        return _as_bytes(character).replace("\\", "\\\\")
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
