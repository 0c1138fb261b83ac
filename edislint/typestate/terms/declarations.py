"""The notation of declarations: key templates, types and the directives that hold them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from edislint.base.location import Span
from edislint.typestate.terms.keys import Hole, Lifetime, Template, concatenate
from edislint.typestate.terms.program import Declare, Start
from edislint.typestate.terms.types import CODECS, UNKNOWN_VALUE, DeclaredType, KeyType, ValueType
from edislint.typestate.terms.values import BYTES, FLOAT, INTEGER

_T = TypeVar("_T")

# The first spelling of a type is the one that is shown.
_KEY_TYPES: Mapping[str, KeyType] = {
    "String": KeyType.STRING,
    "List": KeyType.LIST,
    "Set": KeyType.SET,
    "ZSet": KeyType.ZSET,
    "Hash": KeyType.HASH,
    "Stream": KeyType.STREAM,
    "HyperLogLog": KeyType.HYPERLOGLOG,
    "JSON": KeyType.JSON,
    "TimeSeries": KeyType.TIMESERIES,
    "Bloom": KeyType.BLOOM,
    "Cuckoo": KeyType.CUCKOO,
    "CountMin": KeyType.COUNT_MIN,
    "TopK": KeyType.TOP_K,
    "TDigest": KeyType.T_DIGEST,
    "VectorSet": KeyType.VECTOR_SET,
    "Array": KeyType.ARRAY,
    "SortedSet": KeyType.ZSET,
    "Geo": KeyType.ZSET,
    "Bitmap": KeyType.STRING,
}
_SHOWN = {key_type: name for name, key_type in reversed(list(_KEY_TYPES.items()))}
_WITH_FIELDS = frozenset({KeyType.HASH, KeyType.STREAM})
_WITH_VALUES = _WITH_FIELDS | {
    KeyType.STRING,
    KeyType.LIST,
    KeyType.SET,
    KeyType.ZSET,
    KeyType.ARRAY,
}
_VALUE_TYPES: Mapping[str, ValueType] = {
    "int": INTEGER,
    "float": FLOAT,
    "str": ValueType("str"),
    "bytes": BYTES,
    "any": UNKNOWN_VALUE,
    **{codec: ValueType(codec) for codec in sorted(CODECS)},
}
# What people write for a type, where the spelling alone would not lead to it.
_SYNONYMS = {
    "dict": "Hash",
    "map": "Hash",
    "queue": "List",
    "hll": "HyperLogLog",
    "int": "String[int]",
    "float": "String[float]",
    "bytes": "String[bytes]",
    "counter": "String[int]",
    "integer": "int",
    "number": "float",
    "text": "str",
}

# Left for `re` to compile on first use, since most projects declare nothing.
_WORD = r"[^\W\d][\w.]*"
_QUOTED = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'"""
_TOKEN = rf"(?s)(?P<word>{_WORD})|(?P<quoted>{_QUOTED})|(?P<mark>\S)"
_ESCAPE = r"(?s)\\(x[0-9a-fA-F]{2}|.)"
_TEMPLATE_PART = r"(?P<brace>\{\{|\}\})|\{(?P<hole>[^{}]*)\}|(?P<text>[^{}]+)|[{}]"
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}


class DeclarationError(ValueError):
    """`offset` counts code points from the start of the text that was parsed."""

    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message, offset)
        self.message = message
        self.offset = offset

    def __str__(self) -> str:
        return self.message


def parse_type(text: str) -> DeclaredType:
    tokens = _Tokens(text)
    declared = _declared_type(tokens)
    tokens.finish()
    return declared


def parse_template(text: str) -> Template:
    """Read `str.format` syntax. Holes of one name are equal, in every template."""
    parts: list[str | Hole] = []
    for match in re.finditer(_TEMPLATE_PART, text):
        if match["hole"] is not None:
            name = re.split("[!:]", match["hole"])[0].strip()
            parts.append(_hole(name, name or f"{match.start()}:{text}"))
        elif match.lastgroup:
            parts.append(match["text"] or match["brace"][0])
        else:
            brace = match[0]
            message = f"unmatched `{brace}`; write `{brace * 2}` for a brace in the key's name"
            raise DeclarationError(message, match.start())
    if not parts:
        raise DeclarationError("the key is empty", 0)
    return concatenate(parts)


def parse_directive(text: str, span: Span) -> Start | Declare:
    """Read what follows `edislint:` in a comment. Another `#` starts a remark."""
    tokens = _Tokens(text, remarks=True)
    verb = tokens.take()
    directive: Start | Declare
    if verb.text == "start":
        directive = Start(span)
    elif verb.text == "declare":
        key = _quoted_template(tokens.take())
        tokens.expect(":", "`:` and a type after the key")
        directive = Declare(key, _declared_type(tokens), span)
    else:
        raise _unknown("directive", verb, ("start", "declare", "ignore"))
    tokens.finish()
    return directive


def show_type(declared: DeclaredType) -> str:
    items = [f"{_show_field(name)}: {_show_value(value)}" for name, value in declared.fields]
    if declared.value is not None:
        items.append(_show_value(declared.value))
    name = _SHOWN.get(declared.key_type, "Missing")
    return f"{name}[{', '.join(items)}]" if items else name


def _show_field(name: str) -> str:
    if re.fullmatch(_WORD, name):
        return name
    return '"{}"'.format(re.sub(r'["\\\x00-\x1f\x7f\udc80-\udcff]', _escape, name))


def _escape(match: re.Match[str]) -> str:
    return f"\\{match[0]}" if match[0] in '"\\' else f"\\x{ord(match[0]) & 0xFF:02x}"


def _show_value(value: ValueType) -> str:
    if value.kind not in _VALUE_TYPES:
        return "any"
    return value.show() if value.kind in CODECS else value.kind


def _hole(name: str, identifier: str) -> Hole:
    # The name itself as a number: the same in every process, and negative, unlike a program's.
    identity = -int.from_bytes(b"\1" + identifier.encode("utf-8", "surrogatepass"))
    return Hole(identity, identity, name, lifetime=Lifetime.LASTING)


class _Token(NamedTuple):
    kind: str  # "word", "quoted", "mark" or "end"
    text: str
    offset: int


class _Tokens:
    def __init__(self, text: str, remarks: bool = False) -> None:
        self._ahead = []
        end = len(text.rstrip())
        for match in re.finditer(_TOKEN, text):
            if remarks and match[0] == "#":
                end = match.start()
                break
            self._ahead.append(_Token(match.lastgroup or "", match[0], match.start()))
        self._ahead.reverse()
        self._end = _Token("end", "", end)

    def peek(self, skipping: int = 0) -> _Token:
        return self._ahead[-1 - skipping] if skipping < len(self._ahead) else self._end

    def take(self) -> _Token:
        return self._ahead.pop() if self._ahead else self._end

    def accept(self, mark: str) -> bool:
        return self.peek().text == mark and bool(self.take())

    def expect(self, mark: str, described: str) -> None:
        if not self.accept(mark):
            raise _expected(described, self.peek())

    def finish(self) -> None:
        if self._ahead:
            raise _expected("nothing more", self.peek())


def _expected(described: str, found: _Token) -> DeclarationError:
    if found.text in ('"', "'"):
        return DeclarationError("this quote is never closed", found.offset)
    instead = f", found `{found.text}`" if found.text else ""
    return DeclarationError(f"expected {described}{instead}", found.offset)


def _unknown(what: str, found: _Token, spellings: Iterable[str]) -> DeclarationError:
    from difflib import get_close_matches  # only a mistake pays for the import

    by_lowercase = {spelling.lower(): spelling for spelling in spellings}
    choices = ", ".join(by_lowercase.values())
    if found.kind != "word":
        return _expected(f"a {what} ({choices})", found)
    for synonym, meant in _SYNONYMS.items():
        if meant.partition("[")[0].lower() in by_lowercase:
            by_lowercase.setdefault(synonym, meant)
    nearest = get_close_matches(found.text.lower(), by_lowercase, n=1)
    hint = f"did you mean `{by_lowercase[nearest[0]]}`?" if nearest else f"use one of {choices}"
    return DeclarationError(f"unknown {what} `{found.text}`; {hint}", found.offset)


def _look_up(what: str, token: _Token, table: Mapping[str, _T]) -> _T:
    for spelling, meaning in table.items():
        if spelling.lower() == token.text.lower():
            return meaning
    raise _unknown(what, token, table)


def _declared_type(tokens: _Tokens) -> DeclaredType:
    name = tokens.take()
    key_type = _look_up("key type", name, _KEY_TYPES)
    bracket = tokens.peek()
    if not tokens.accept("["):
        return DeclaredType(key_type)
    if key_type not in _WITH_VALUES:
        message = f"`{name.text}` takes no value type; write `{_SHOWN[key_type]}`"
        raise DeclarationError(message, bracket.offset)
    value = None
    fields: dict[str, ValueType] = {}
    while True:
        first = tokens.peek()
        if first.kind == "quoted" or (first.kind == "word" and tokens.peek(1).text == ":"):
            if key_type not in _WITH_FIELDS:
                message = f"`{name.text}` has no fields; write `{name.text}[str]`, or use `Hash`"
                raise DeclarationError(message, first.offset)
            field = _unquote(tokens.take())
            if field in fields:
                raise DeclarationError(f"field `{field}` is given twice", first.offset)
            tokens.expect(":", "`:` and a value type after the field")
            fields[field] = _value_type(tokens)
        elif value is None:
            value = _value_type(tokens)
        else:
            message = f"`{name.text}` takes one value type, as in `{name.text}[str]`"
            raise DeclarationError(message, first.offset)
        if not tokens.accept(",") or tokens.peek().text == "]":
            tokens.expect("]", "`]`")
            return DeclaredType(key_type, value, tuple(fields.items()))


def _value_type(tokens: _Tokens) -> ValueType:
    value = _look_up("value type", tokens.take(), _VALUE_TYPES)
    if value.kind not in CODECS or not tokens.accept("["):
        return value
    serialized = tokens.take()
    if serialized.kind != "word":
        raise _expected(f"a class name, as in `{value.kind}[Message]`", serialized)
    tokens.expect("]", "`]`")
    return value._replace(of=serialized.text)


def _quoted_template(token: _Token) -> Template:
    if token.kind != "quoted":
        raise _expected('a key in quotes, as in `declare "queue": List`', token)
    try:
        return parse_template(_unquote(token))
    except DeclarationError as error:
        offset = 1
        for _ in range(error.offset):
            escape = re.compile(_ESCAPE).match(token.text, offset)
            offset = escape.end() if escape else offset + 1
        raise DeclarationError(error.message, token.offset + offset) from None


def _unquote(token: _Token) -> str:
    return re.sub(_ESCAPE, _unescape, token.text[1:-1]) if token.kind == "quoted" else token.text


def _unescape(match: re.Match[str]) -> str:
    escaped = match[1]
    if len(escaped) > 1:
        return bytes.fromhex(escaped[1:]).decode("utf-8", "surrogateescape")
    return _CONTROLS.get(escaped, escaped)
