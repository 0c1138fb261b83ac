"""Finds the declaration that covers a key, and tells whether a use keeps to it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

from edislint.typestate.domain.aliasing import Shape, bits
from edislint.typestate.terms import values
from edislint.typestate.terms.facts import Stored
from edislint.typestate.terms.keys import Template, has_fixed_text, shape
from edislint.typestate.terms.program import Declare
from edislint.typestate.terms.segments import HOLE, is_filled_as, segments_of, spelled
from edislint.typestate.terms.types import CODECS, DeclaredType, KeyType, ValueType

_SCALARS = frozenset({"int", "float", "str", "bool"})
# A class is often turned into one of these before it is serialized.
_PLAIN = frozenset({"", "dict", "list", "tuple"})


def _covers(declared: Shape, text: str) -> bool:
    (separators, segments), (given, parts) = segments_of(spelled(declared)), segments_of(text)
    pairs = zip(segments, parts, strict=True)
    return separators == given and all(is_filled_as(*pair, least=1) for pair in pairs)


class _Patterns:
    """Declarations, by their position in a list."""

    def __init__(self, declarations: Iterable[Declare] = ()) -> None:
        self.all: list[Declare] = []
        self._by_shape: dict[Shape, int] = {}
        self._by_prefix: dict[str, list[Shape]] = {}  # those with holes
        self._prefix_sizes: set[int] = set()
        for declaration in declarations:
            self.add(declaration)

    def add(self, declaration: Declare) -> int:
        declared = shape(declaration.key)
        if None in declared and declared not in self._by_shape:
            self._by_prefix.setdefault(declared[0] or "", []).append(declared)
            self._prefix_sizes.add(len(declared[0] or ""))
        self._by_shape[declared] = self.exactly(declaration.key) | 1 << len(self.all)
        self.all.append(declaration)
        return 1 << (len(self.all) - 1)

    def exactly(self, key: Template) -> int:
        return self._by_shape.get(shape(key), 0)

    def covering(self, key: Template, among: int = -1) -> int:
        """The bit of the declaration with the most fixed text, and of those the latest."""
        found = self.exactly(key) & among
        if not found and self._by_prefix:
            text = "".join(part if isinstance(part, str) else HOLE for part in key)
            shapes = [
                declared
                for size in sorted(self._prefix_sizes)
                for declared in self._by_prefix.get(text[:size], ())
                if self._by_shape[declared] & among and _covers(declared, text)
            ]
            if shapes:
                best = max(shapes, key=lambda parts: sum(len(part or "") for part in parts))
                found = self._by_shape[best] & among
        return 1 << (found.bit_length() - 1) if found and has_fixed_text(key) else 0


@lru_cache(maxsize=4)
def _schema_patterns(schema: tuple[Declare, ...]) -> _Patterns:
    return _Patterns(schema)


class Declarations:
    """The schema, and the directives met so far; a state has a bit for each of the latter."""

    def __init__(self, schema: Sequence[Declare]) -> None:
        self._schema = _schema_patterns(tuple(schema)) if schema else None
        self._directives = _Patterns()
        self._bits: dict[Declare, int] = {}

    @property
    def directives(self) -> list[Declare]:
        return self._directives.all

    def bit(self, directive: Declare) -> int:
        if directive not in self._bits:
            self._bits[directive] = self._directives.add(directive)
        return self._bits[directive]

    def same_key(self, key: Template) -> int:
        """The directives that name this very template."""
        return self._directives.exactly(key)

    def among(self, mask: int) -> list[Declare]:
        return [self.directives[position] for position in bits(mask)]

    def directive_for(self, key: Template, in_force: int) -> Declare | None:
        found = self._directives.covering(key, in_force) if in_force else 0
        return self.directives[found.bit_length() - 1] if found else None

    def schema_for(self, key: Template) -> Declare | None:
        if self._schema is None:
            return None
        found = self._schema.covering(key)
        return self._schema.all[found.bit_length() - 1] if found else None


def declared_value(declared: DeclaredType, field: str | None) -> ValueType | None:
    if field is None:
        value = None if declared.fields else declared.value
    else:
        value = dict(declared.fields).get(field, declared.value)
    return None if value is None or value.kind == "unknown" else value


def breaks_type(
    declared: KeyType, accepts: frozenset[KeyType] | None, creates: KeyType | None
) -> bool:
    if accepts is not None:
        return declared not in accepts
    # A HyperLogLog is copied by reading it as a string and setting it.
    return creates not in (None, declared) and (creates, declared) != (
        KeyType.STRING,
        KeyType.HYPERLOGLOG,
    )


def breaks_write(declared: ValueType, value: ValueType) -> bool:
    if value.kind == "unknown" or declared.kind == "bytes":
        return declared.kind in ("int", "float") and value.is_number is False
    if declared.kind in ("int", "float"):
        return values.cannot_count(value, integer=declared.kind == "int")
    if declared.kind == "str":
        return value.kind in ("int", "float", "pickle", "msgpack")
    if value.kind == declared.kind:
        return _other_class(declared.of, value.of)
    if value.kind in ("int", "float") and declared.of not in ("", value.kind):
        return True
    return values.cannot_decode(value, declared.kind)


def breaks_count(declared: ValueType, counts: Stored) -> bool:
    """Whether the arithmetic can fail on such a value, or leave one of another type."""
    kind = declared.of if declared.kind == "json" else declared.kind
    return kind not in (counts.value.kind, "", "bytes")


def breaks_read(declared: ValueType, decoded: ValueType) -> bool:
    if declared.kind == decoded.kind:
        return _other_class(declared.of, decoded.of)
    if declared.kind == "float" and decoded.kind == "int":
        return True
    if declared.kind == "json" and decoded.kind not in CODECS:
        return declared.of not in ("", "int", decoded.kind)
    return values.cannot_decode(declared, decoded.kind)


def _other_class(first: str, second: str) -> bool:
    first, second = first.rpartition(".")[2], second.rpartition(".")[2]
    if not first or not second or first == second or {first, second} == {"int", "float"}:
        return False
    return bool({first, second} & _SCALARS) or not {first, second} & _PLAIN
