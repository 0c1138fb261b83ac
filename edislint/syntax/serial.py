"""Trees as JSON text, with their lines counted from the fragment's first.

A tuple is an object with one member: the number of its type, and its items.
"""

import json
from typing import Any

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.chunks import ParsedChunk

_NODES = [kind for kind in vars(tree).values() if hasattr(kind, "_fields") and kind is not Span]
_TYPES: dict[str, Any] = {
    str(tag): kind for tag, kind in enumerate([tuple, Span, bytes, frozenset, ParsedChunk, *_NODES])
}
_TAGS = {kind: tag for tag, kind in _TYPES.items()}
_PLAIN_NODES = {
    (_TAGS[kind], len(kind._fields)): kind for kind in _NODES if kind is not tree.Function
}
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


def dump_body(body: tree.Body, line: int) -> str:
    tags = _TAGS

    def dump(value: Any) -> dict[str, list[Any]]:
        kind = type(value)
        if kind is Span:
            items = [value.line - line, value.column, value.end_line - line, *value[4:]]
        elif kind is frozenset:
            items = sorted(value)
        elif kind is bytes:
            items = [value.hex()]
        elif kind is ParsedChunk:
            items = [value.kind, dump(value.binds), value.text, dump(value.statements)]
        else:
            items = [dump(item) if type(item) in tags else item for item in value]
            if kind is tree.Function:
                items[-1] -= line
        return {tags[kind]: items}

    return _encode(dump(body))


def load_body(text: str, path: str, line: int) -> tree.Body:
    """Raises ValueError if the text is no dumped body."""
    plain_nodes, new = _PLAIN_NODES, tuple.__new__

    def load(pairs: list[tuple[str, list[Any]]]) -> Any:
        [(tag, items)] = pairs
        if (kind := plain_nodes.get((tag, len(items)))) is not None:
            return new(kind, items)
        kind = _TYPES[tag]
        if kind is Span:
            first, column, last, end_column, before = items
            return new(Span, (path, first + line, column, last + line, end_column, before))
        if kind is tuple or kind is frozenset:
            return kind(items)
        if kind is tree.Function:
            items[-1] += line
        return bytes.fromhex(*items) if kind is bytes else kind(*items)

    try:
        body = json.loads(text, object_pairs_hook=load)
    except (TypeError, LookupError, RecursionError) as error:
        raise ValueError("not a tree") from error
    if type(body) is not tuple or not all(isinstance(item, tree.Statement) for item in body):
        raise ValueError("not a block")
    return body
