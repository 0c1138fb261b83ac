"""The keyspace as a tree by prefix."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from click import style, unstyle

from edislint.model.results import KeyFamily, KeySite
from edislint.report.keyspace.view import Keyspace, site_type, sites_in_role, types_in_play
from edislint.report.plain import printable

_SITES_SHOWN = 4
_DEEPEST = 12
_TOKEN = re.compile(r"\{\{|\}\}|(?P<hole>\{[^{}]*\})|.", re.DOTALL)
_BOUNDARIES = frozenset(":/|")

# The branch to a child, to the last child, and what continues each of them.
_LINES = ("├── ", "└── ", "│   ", "    ")
_ASCII_LINES = ("|-- ", "`-- ", "|   ", "    ")

_Entry = tuple[tuple[str, ...], KeyFamily]  # a family after its path


def render_text(keyspace: Keyspace, *, color: bool, every_site: bool, ascii_only: bool) -> str:
    stores = {family.store for family in keyspace.families}
    tree = _Tree(_ASCII_LINES if ascii_only else _LINES, len(stores), every_site)
    entries = [(_path(family.template), family) for family in keyspace.families]
    entries.sort(key=lambda entry: entry[0])
    blocks = [*tree.branches(entries, 0), list(_unresolved(keyspace))]
    text = "".join("\n".join(block) + "\n\n" for block in blocks if block)
    return text if color else unstyle(text)


def _path(template: str) -> tuple[str, ...]:
    """The segments of a template, with its holes unnamed."""
    segments = [""]
    for token in _TOKEN.finditer(template):
        segments[-1] += "{}" if token["hole"] else token[0]
        if token[0] in _BOUNDARIES and len(segments) < _DEEPEST:
            segments.append("")
    return tuple(segments)


def _prefix(template: str, depth: int) -> str:
    ends = [token.end() for token in _TOKEN.finditer(template) if token[0] in _BOUNDARIES]
    return template[: ends[depth - 1]]


class _Tree:
    def __init__(self, lines: tuple[str, ...], stores: int, every_site: bool) -> None:
        self._lines = [style(line, dim=True) for line in lines]
        self._name_stores = stores > 1
        self._every_site = every_site

    def branches(self, entries: list[_Entry], depth: int) -> Iterator[list[str]]:
        """The lines of each subtree of sorted entries that share their first `depth` segments."""
        for _, grouped in groupby(entries, lambda entry: entry[0][depth]):
            group = list(grouped)
            first, last = group[0][0], group[-1][0]
            if first == last:
                yield from (list(self._family(family)) for _, family in group)
                continue
            shared = next(n for n in range(depth, _DEEPEST) if first[n] != last[n])
            heading = style(printable(_prefix(group[0][1].template, shared)), fg="blue", bold=True)
            yield [heading, *self._hang(list(self.branches(group, shared)))]

    def _hang(self, children: list[list[str]]) -> Iterator[str]:
        for index, (first, *rest) in enumerate(children, 1):
            branch, stem = self._lines[index == len(children) :: 2]
            yield branch + first
            yield from (stem + line for line in rest)

    def _family(self, family: KeyFamily) -> Iterator[str]:
        types = style(" or ".join(family.types) or "any type", fg="green")
        if family.conflicted:
            types = style(f"CONFLICT: {', '.join(types_in_play(family))}", fg="red", bold=True)
        heading = f"{style(printable(family.template), bold=True)}  {types}"
        if self._name_stores and family.store != "unknown":
            heading += style(f"  in {printable(family.store)}", dim=True)
        yield heading
        rows = {
            "values": [printable(" or ".join(family.values))] if family.values else [],
            "fields": [
                printable(f"{name}: {' or '.join(values)}" if values else name)
                for name, values in family.fields
            ],
            **{role: self._sites(family, role) for role in ("writes", "reads", "manages")},
            "overlaps": [
                printable(template) + style(f"  as {key_type}", fg="yellow")
                for template, key_type in family.overlaps
            ],
        }
        for label, lines in rows.items():
            for index, line in enumerate(lines):
                yield f"  {style(f'{label * (index == 0):8}', dim=True)} {line}"

    def _sites(self, family: KeyFamily, role: str) -> list[str]:
        sites = sites_in_role(family, role)
        # The odd use out must not be among those left off.
        complete = self._every_site or family.conflicted or len(sites) <= _SITES_SHOWN + 1
        shown = sites if complete else sites[:_SITES_SHOWN]
        width = max(len(printable(site.method)) for site in family.sites)
        with_type = len(types_in_play(family)) > 1
        lines = [_site(site, width, with_type) for site in shown]
        if not complete:
            lines.append(style(f"and {len(sites) - len(shown)} more; --all lists them", dim=True))
        return lines


def _site(site: KeySite, width: int, with_type: bool) -> str:
    line = f"{printable(site.method):{width}}  {printable(site.span.path)}:{site.span.line}"
    if site.function:
        line += style(f"  {printable(site.function)}", dim=True)
    if with_type and site_type(site):
        line += style(f"  as {site_type(site)}", fg="yellow")
    return line + style("  (test)", dim=True) if site.in_test else line


def _unresolved(keyspace: Keyspace) -> Iterator[str]:
    if keyspace.unresolved:
        yield style("Calls whose key stayed unknown", bold=True)
    for reason, calls in keyspace.unresolved_by_reason().items():
        yield f"  {style(printable(reason), fg='yellow')}"
        for call in calls:
            yield printable(f"    {call.span.path}:{call.span.line}  {call.method}")
