"""The keyspace for a terminal: its conflicts, its largest prefixes, and then the tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

from click import style, unstyle

from edislint.model.results import KeyFamily
from edislint.report.keyspace.calls import (
    BOTH_WAYS,
    ROLES,
    Call,
    all_calls,
    calls_in_role,
    is_read_both_ways,
    types_in_play,
)
from edislint.report.keyspace.prefixes import Node, Prefix, largest_prefixes, prefix_tree
from edislint.report.keyspace.view import Keyspace
from edislint.report.plain import counted, printable

# One line for a template, a few calls in each role, or every call.
Detail = Literal["brief", "usual", "full"]

_CALLS_SHOWN = 4
_WIDEST_NAME = 64
_WIDEST_TYPE = 12
# The branch to a child, to the last child, and what continues each of them.
_LINES = ("├── ", "└── ", "│   ", "    ")
_ASCII_LINES = ("|-- ", "`-- ", "|   ", "    ")


def render_text(keyspace: Keyspace, *, color: bool, detail: Detail, ascii_only: bool) -> str:
    nodes = prefix_tree(keyspace.families)
    tree = _Tree(keyspace, _ASCII_LINES if ascii_only else _LINES, detail)
    sections = {
        "Conflicts": _spaced([tree.conflict(family) for family in keyspace.conflicts]),
        "Largest prefixes": list(_summary(largest_prefixes(nodes), len(keyspace.families))),
        "Keys": _spaced(list(tree.blocks(nodes))),
        "Calls whose key stayed unknown": list(_unresolved(keyspace)),
    }
    text = "".join(
        "\n".join([style(title, bold=True, underline=True), *lines]) + "\n\n"
        for title, lines in sections.items()
        if lines
    )
    return text if color else unstyle(text)


def _spaced(blocks: list[list[str]]) -> list[str]:
    """With a blank line around each block that has several lines."""
    lines: list[str] = []
    for index, block in enumerate(blocks):
        if index and max(len(block), len(blocks[index - 1])) > 1:
            lines.append("")
        lines += block
    return lines


def _summary(prefixes: Sequence[Prefix], total: int) -> Iterator[str]:
    if not prefixes:
        return
    digits = len(f"{total:,}")
    names = _padded(list(map(_prefix, prefixes)), _WIDEST_NAME)
    for prefix, name in zip(prefixes, names, strict=True):
        line = f"  {len(prefix.families):{digits},}  {name}  {style(prefix.types(), fg='green')}"
        if prefix.conflicts:
            line += style(f"  {counted(prefix.conflicts, 'conflict')}", fg="red", bold=True)
        yield line
    if others := total - sum(len(prefix.families) for prefix in prefixes):
        yield f"  {others:{digits},}  {style('elsewhere', dim=True)}"


def _prefix(prefix: Prefix) -> str:
    return style(printable(prefix.text), fg="blue", bold=True)


class _Tree:
    def __init__(self, keyspace: Keyspace, lines: tuple[str, ...], detail: Detail) -> None:
        self._lines = [style(line, dim=True) for line in lines]
        self._detail = detail
        self._with_store = keyspace.in_several_stores()  # the templates whose store is named
        if detail != "brief" and len({family.store for family in keyspace.families}) > 1:
            self._with_store = {family.template for family in keyspace.families}

    def conflict(self, family: KeyFamily) -> list[str]:
        """In full: the odd use out must not be among those left off."""
        return [f"{_name(family)}  {self._kind(family)}", *_rows(family, is_full=True)]

    def blocks(self, nodes: Sequence[Node]) -> Iterator[list[str]]:
        """The lines of each node."""
        neighbours: list[KeyFamily] = []
        for node in nodes:
            if isinstance(node, Prefix):
                yield from self._families(neighbours)
                yield [_prefix(node), *self._hang(list(self.blocks(node.children)))]
                neighbours = []
            else:
                neighbours.append(node)
        yield from self._families(neighbours)

    def _families(self, families: list[KeyFamily]) -> Iterator[list[str]]:
        names, kinds = list(map(_name, families)), list(map(self._kind, families))
        if self._detail == "brief":
            names, kinds = _padded(names, _WIDEST_NAME), _padded(kinds, _WIDEST_TYPE)
        for family, name, kind in zip(families, names, kinds, strict=True):
            heading = f"{name}  {kind}"
            if family.conflicted:
                yield [heading + style("  (see above)", dim=True)]
            elif self._detail == "brief":
                yield [heading + _first_call(family)]
            else:
                yield [heading, *_rows(family, is_full=self._detail == "full")]

    def _hang(self, children: list[list[str]]) -> Iterator[str]:
        for index, (first, *rest) in enumerate(children, 1):
            branch, stem = self._lines[index == len(children) :: 2]
            yield branch + first
            yield from (stem + line for line in rest)

    def _kind(self, family: KeyFamily) -> str:
        kind = style(" or ".join(family.types) or "any type", fg="green")
        if family.conflicted:
            kind = style(f"CONFLICT: {', '.join(types_in_play(family))}", fg="red", bold=True)
        if is_read_both_ways(family):
            kind += style(f"  {BOTH_WAYS}", fg="yellow")
        if family.template in self._with_store and family.store != "unknown":
            kind += style(f"  in {printable(family.store)}", dim=True)
        return kind


def _name(family: KeyFamily) -> str:
    return style(printable(family.template), bold=True)


def _padded(cells: list[str], widest: int) -> list[str]:
    """As a column, out of which the odd long cell may stick."""
    lengths = [len(unstyle(cell)) for cell in cells]
    width = max((length for length in lengths if length <= widest), default=0)
    return [cell + " " * (width - length) for cell, length in zip(cells, lengths, strict=True)]


def _first_call(family: KeyFamily) -> str:
    """A writer if there is one, and a test only if there is nothing else."""
    calls = [call for _, call in all_calls(family)]
    first = min(calls, key=lambda call: call.in_test)
    others = f" +{len(calls) - 1}" if len(calls) > 1 else ""
    return style(f"  {printable(first.place)}{others}{'  (test)' * first.in_test}", dim=True)


def _rows(family: KeyFamily, *, is_full: bool) -> Iterator[str]:
    width = max(len(printable(site.method)) for site in family.sites)
    rows = {
        "values": [printable(" or ".join(family.values))] if family.values else [],
        "fields": [
            printable(f"{name}: {' or '.join(values)}" if values else name)
            for name, values in family.fields
        ],
        **{role: _calls(calls_in_role(family, role), width, is_full) for role in ROLES},
        "overlaps": [
            printable(template) + style(f"  as {key_type}", fg="yellow")
            for template, key_type in family.overlaps
        ],
    }
    for label, lines in rows.items():
        for index, line in enumerate(lines):
            yield f"  {style(f'{label * (index == 0):8}', dim=True)} {line}"


def _calls(calls: list[Call], width: int, is_full: bool) -> list[str]:
    shown = calls if is_full or len(calls) <= _CALLS_SHOWN + 1 else calls[:_CALLS_SHOWN]
    lines = [_call(call, width, is_full) for call in shown]
    if len(shown) < len(calls):
        lines.append(style(f"and {len(calls) - len(shown)} more; --all lists them", dim=True))
    return lines


def _call(call: Call, width: int, is_full: bool) -> str:
    line = f"{printable(call.method):{width}}  {printable(call.place)}"
    if call.function:
        line += style(f"  {printable(call.function)}", dim=True)
    if call.taken_as:
        line += style(f"  as {call.taken_as}", fg="yellow")
    if call.read_as:
        line += style(f"  {call.read_as}", fg="yellow")
    if call.via:
        names = (f"{name} ({at})" if is_full else name for name, at in call.wrappers().items())
        line += style(f"  via {printable(', '.join(names))}", dim=True)
    return line + style("  (test)", dim=True) if call.in_test else line


def _unresolved(keyspace: Keyspace) -> Iterator[str]:
    for reason, calls in keyspace.unresolved_by_reason().items():
        yield f"  {style(printable(reason), fg='yellow')}"
        for call in calls:
            yield printable(f"    {call.span.path}:{call.span.line}  {call.method}")
