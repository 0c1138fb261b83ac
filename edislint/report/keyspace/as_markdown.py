"""The keyspace as GitHub-flavoured Markdown, for a project's own documentation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from edislint.model.results import KeyFamily, KeySite, UnresolvedCall
from edislint.report.keyspace.view import Keyspace, site_type, sites_in_role, types_in_play
from edislint.report.plain import printable

_COLUMNS = ("Key", "Type", "Values", "Store", "Writers", "Readers", "Other uses")


def render_markdown(keyspace: Keyspace) -> str:
    lines = ["# Redis keys", "", keyspace.summary()]
    if keyspace.families:
        lines += ["", *_table(_COLUMNS, map(_row, keyspace.families))]
    if keyspace.unresolved:
        rows = ([_call(call), _prose(call.reason)] for call in keyspace.unresolved)
        lines += ["", "## Calls whose key stayed unknown", "", *_table(("Call", "Why"), rows)]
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
        _types(family),
        "<br>".join(map(_code, [*family.values, *fields])),
        "" if family.store == "unknown" else _code(family.store),
        *(
            "<br>".join(_site(family, site) for site in sites_in_role(family, role))
            for role in ("writes", "reads", "manages")
        ),
    ]


def _types(family: KeyFamily) -> str:
    if not family.conflicted:
        return " or ".join(family.types) or "any"
    overlaps = (f"overlaps {_code(name)} as {key_type}" for name, key_type in family.overlaps)
    return "<br>".join([f"**conflict: {', '.join(types_in_play(family))}**", *overlaps])


def _site(family: KeyFamily, site: KeySite) -> str:
    with_type = len(types_in_play(family)) > 1
    taken_as = f" as {site_type(site)}" if with_type and site_type(site) else ""
    return _call(site) + taken_as + " (test)" * site.in_test


def _call(call: KeySite | UnresolvedCall) -> str:
    return f"{_code(call.method)} in {_code(f'{call.span.path}:{call.span.line}')}"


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
