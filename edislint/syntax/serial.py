"""Trees as JSON text, with their lines counted from the fragment's first.

A tuple is an array whose first item is the number of its type.
"""

import json
from typing import Any

from edislint.location import Span
from edislint.syntax import tree
from edislint.syntax.chunks import ParsedChunk

_NODES = [kind for kind in vars(tree).values() if hasattr(kind, "_fields") and kind is not Span]
# The types before `tuple` each have a form of their own.
_TYPES: list[Any] = [Span, bytes, frozenset, ParsedChunk, tuple, *_NODES]
_TAGS = {kind: tag for tag, kind in enumerate(_TYPES)}
_SPAN, _BYTES, _NAMES, _CHUNK, _TUPLE = range(5)
_FUNCTION = _TAGS[tree.Function]
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


def dump_body(body: tree.Body, line: int) -> str:
    tags = _TAGS

    def dump(value: Any) -> list[Any]:
        tag = tags[type(value)]
        if tag >= _TUPLE:
            items = [tag, *[dump(item) if type(item) in tags else item for item in value]]
            if tag == _FUNCTION:
                items[-1] = value.last_line - line
            return items
        if tag == _SPAN:
            return [tag, value.line - line, value.column, value.end_line - line, *value[4:]]
        if tag == _NAMES:
            return [tag, *sorted(value)]
        if tag == _BYTES:
            return [tag, value.hex()]
        return [tag, value.kind, dump(value.binds), value.text, dump(value.statements)]

    return _encode(dump(body))


def load_body(text: str, path: str, line: int) -> tree.Body:
    """Raises ValueError if the text is no dumped body."""
    types = _TYPES

    def load(value: list[Any]) -> Any:
        tag = value[0]
        if tag == _SPAN:
            return Span(path, value[1] + line, value[2], value[3] + line, value[4], value[5])
        items = [load(item) if type(item) is list else item for item in value[1:]]
        if tag > _TUPLE:
            if tag == _FUNCTION:
                items[-1] += line
            return types[tag](*items)
        if tag == _BYTES:
            return bytes.fromhex(items[0])
        return ParsedChunk(*items) if tag == _CHUNK else types[tag](items)

    try:
        body = load(json.loads(text))
    except (TypeError, LookupError, RecursionError) as error:
        raise ValueError("not a tree") from error
    if type(body) is not tuple or not all(isinstance(item, tree.Statement) for item in body):
        raise ValueError("not a block")
    return body
