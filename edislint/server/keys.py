"""The keys at a position, and all their uses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol import types

from edislint.base.location import Span
from edislint.model.results import Analysis, KeyFamily
from edislint.server.places import Places
from edislint.server.texts import Text


class KeysAt(NamedTuple):
    range: types.Range  # of the call
    families: list[KeyFamily]  # several in a wrapper, or in a command such as RENAME
    reasons: list[str]  # why a key is unknown


def keys_at(key_map: Analysis, path: str, text: Text, position: types.Position) -> KeysAt | None:
    """Those of the innermost call there that sends a key, or hands one to a wrapper."""
    calls = {span for family in key_map.families for span in _uses(family) if span.path == path}
    calls.update(call.span for call in key_map.unresolved if call.span.path == path)
    ranges = {span: text.range_now(now) for span in calls if (now := text.moved(span))}
    around = [span for span, each in ranges.items() if each.start <= position < each.end]
    if not around:
        return None
    call = max(around, key=lambda span: (span.line, span.column, -span.end_line, -span.end_column))
    return KeysAt(
        ranges[call],
        [family for family in key_map.families if call in _uses(family)],
        sorted({each.reason for each in key_map.unresolved if each.span == call}),
    )


def references(keys: KeysAt, places: Places) -> list[types.Location]:
    spans = {span for family in keys.families for span in _uses(family)}
    return [places.location(span) for span in sorted(spans)]


def _uses(family: KeyFamily) -> Iterator[Span]:
    for site in family.sites:
        yield site.span
        yield from (supplier.span for supplier in site.suppliers)
