"""Calls that only Redis has, on paths that no evaluation took."""

from __future__ import annotations

import re
from collections.abc import Iterator

from edislint.base.location import Span
from edislint.resolve.redispy import DISTINCTIVE
from edislint.resolve.resolver import Resolver
from edislint.syntax import tree
from edislint.syntax.spelling import dotted, walk

_METHOD = re.compile(r"\.\s*(\w+)\s*\(")


def unreached_calls(resolver: Resolver) -> Iterator[tuple[Span, str]]:
    project = resolver.project
    visited = set().union(*(each.trace.visited for each in resolver.resolutions.values()))
    for path in project.focus.seeds:
        yield from _unreached(project.chunks(project.index.of_file(path)), visited)


def _unreached(chunks: tuple[tree.Chunk, ...], visited: set[Span]) -> Iterator[tuple[Span, str]]:
    for chunk in chunks:
        if DISTINCTIVE.isdisjoint(_METHOD.findall(chunk.text)):
            continue
        for node in walk(chunk.statements):
            if isinstance(node, tree.Class):
                yield from _unreached(node.members, visited)
            elif isinstance(node, tree.Call) and isinstance(node.callee, tree.Attribute):
                name, is_own = node.callee.name, dotted(node.callee.owner) in ("self", "super")
                if name in DISTINCTIVE and node.span not in visited and not is_own:
                    yield node.span, name
