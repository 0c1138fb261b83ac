"""The keyspace as GitHub-flavoured Markdown, for a project's own documentation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from edislint.model.results import KeyFamily
from edislint.report.keyspace.calls import (
    BOTH_WAYS,
    ROLES,
    Call,
    calls_in_role,
    is_read_both_ways,
    types_in_play,
)
from edislint.report.keyspace.prefixes import Prefix, largest_prefixes, prefix_tree
from edislint.report.keyspace.view import Keyspace
from edislint.report.plain import printable

_COLUMNS = ("Key", "Type", "Values", "Store", "Writers", "Readers", "Other uses")


def render_markdown(keyspace: Keyspace) -> str:
    unknown = (
        [_command(call.method, f"{call.span.path}:{call.span.line}"), _prose(call.reason)]
        for call in keyspace.unresolved
    )
    prefixes = largest_prefixes(prefix_tree(keyspace.families))
    sound = (family for family in keyspace.families if not family.conflicted)
    sections = (
        ("Conflicts", _COLUMNS, list(map(_row, keyspace.conflicts))),
        ("Largest prefixes", ("Prefix", "Templates", "Types"), list(map(_prefix, prefixes))),
        ("Keys", _COLUMNS, list(map(_row, sound))),
        ("Calls whose key stayed unknown", ("Call", "Why"), list(unknown)),
    )
    lines = ["# Redis keys", "", f"{keyspace.summary()} {keyspace.omission()}".rstrip()]
    for title, columns, rows in sections:
        if rows:
            lines += ["", f"## {title}", "", *_table(columns, rows)]
    return "\n".join(lines) + "\n"


def _table(columns: tuple[str, ...], rows: Iterable[list[str]]) -> Iterator[str]:
    for cells in (columns, ["---"] * len(columns), *rows):
        yield f"| {' | '.join(cells)} |"


def _row(family: KeyFamily) -> list[str]:
    fields = [
        f"{name}: {' or '.join(values)}" if values else name for name, values in family.fields
    ]
    return [
        _code(family.template),
        _types(family) + f"<br>{BOTH_WAYS}" * is_read_both_ways(family),
        "<br>".join(map(_code, [*family.values, *fields])),
        "" if family.store == "unknown" else _code(family.store),
        *("<br>".join(map(_call, calls_in_role(family, role))) for role in ROLES),
    ]


def _types(family: KeyFamily) -> str:
    if not family.conflicted:
        return " or ".join(family.types) or "any"
    overlaps = (f"overlaps {_code(name)} as {key_type}" for name, key_type in family.overlaps)
    return "<br>".join([f"**conflict: {', '.join(types_in_play(family))}**", *overlaps])


def _prefix(prefix: Prefix) -> list[str]:
    return [_code(prefix.text), f"{len(prefix.families):,}", prefix.types()]


def _call(call: Call) -> str:
    taken_as = f" as {call.taken_as}" if call.taken_as else ""
    via = f" via {', '.join(map(_code, call.wrappers()))}" if call.via else ""
    return _command(call.method, call.place) + taken_as + via + " (test)" * call.in_test


def _command(method: str, place: str) -> str:
    return f"{_code(method)} in {_code(place)}"


def _code(text: str) -> str:
    """A code span for a table's cell, where a pipe needs its backslash even in code."""
    # Parsers disagree on a backslash before an escaped pipe, and a CI runner obeys `##[`.
    if "\\|" in text or "##[" in text or not text.strip():
        return f"<code>{_literal(text)}</code>"
    text = printable(text).replace("|", "\\|")
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    padding = " " if text[0] in "` " or text[-1] in "` " else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def _prose(text: str) -> str:
    """A message in which backticks quote code."""
    pieces = re.split("`([^`]+)`", text)
    return "".join(_code(each) if n % 2 else _literal(each) for n, each in enumerate(pieces))


def _literal(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>&|~$:!@#]", lambda found: f"&#{ord(found[0])};", printable(text))
