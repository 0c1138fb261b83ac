"""What a hover says of a key, in Markdown that also reads as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from edislint.model.results import KeyFamily
from edislint.report.keyspace.calls import Call, calls_in_role, types_in_play
from edislint.report.plain import counted, printable
from edislint.server.keys import KeysAt

_MOST_IN_FULL = 3  # templates
_MOST_LISTED = 8


def describe(keys: KeysAt, *, is_current: bool) -> str:
    return _keys(keys) + ("" if is_current else "\n\nThe latest edits are still being analysed.")


def _keys(keys: KeysAt) -> str:
    if len(keys.families) > _MOST_IN_FULL:
        headings = [_heading(family) for family in keys.families]
        return _section(f"{len(headings):,} keys pass through here", headings)
    parts = ["\n\n".join(filter(None, _paragraphs(family))) for family in keys.families]
    parts += [f"The key is unknown: {printable(reason)}." for reason in keys.reasons]
    return "\n\n---\n\n".join(parts)


def _paragraphs(family: KeyFamily) -> Iterator[str]:
    yield _heading(family)
    yield _section("Overlaps", [f"{_code(name)}: {kind}" for name, kind in family.overlaps])
    if values := _known(family.values):
        yield f"Values: {values}"
    fields = [(_code(name), _known(values)) for name, values in family.fields]
    yield _section("Fields", [f"{name}: {values}" if values else name for name, values in fields])
    writers = [_call(call) for call in calls_in_role(family, "writes")]
    yield _section("Written by", writers) or "No write of it was found."
    if readers := calls_in_role(family, "reads"):
        yield f"Read by {counted(len(readers), 'call')}."


def _heading(family: KeyFamily) -> str:
    kind = " or ".join(family.types) or "any type"
    if family.conflicted:
        kind = f"conflict of {' and '.join(types_in_play(family))}"
    store = "" if family.store == "unknown" else f", in {_code(family.store)}"
    return f"{_code(family.template)}: {kind}{store}"


def _known(values: Sequence[str]) -> str:
    return "" if set(values) <= {"unknown"} else " or ".join(map(_code, values))


def _call(call: Call) -> str:
    function = f" in {_code(call.function)}" if call.function else ""
    via = f" via {', '.join(map(_code, call.wrappers()))}" if call.via else ""
    taken_as = f", as {call.taken_as}" if call.taken_as else ""
    test = " (test)" * call.in_test
    return f"{_code(call.method)}{function}{via}, {_code(call.place)}{taken_as}{test}"


def _section(title: str, items: Sequence[str]) -> str:
    shown = list(items if len(items) <= _MOST_LISTED + 1 else items[:_MOST_LISTED])
    if len(shown) < len(items):
        shown.append(f"and {len(items) - len(shown):,} more")
    return "\n- ".join([f"{title}:", *shown]) if shown else ""


def _code(text: str) -> str:
    """A code span, in which no key can pass for a link or an image."""
    text = printable(text) or " "
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if text[0] in "` " or text[-1] in "` " else ""
    return f"{fence}{padding}{text}{padding}{fence}"
