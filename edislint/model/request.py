"""What an analysis is asked to do."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from edislint.base.location import Span

Progress = Callable[[str, int, int], None]  # a stage's name, the steps done, the steps in all


class SchemaEntry(NamedTuple):
    """One line of `[tool.edislint.keys]`, as written."""

    template: str
    declared: str
    span: Span


class Scope(NamedTuple):
    """A folder that is a program or a package of its own, and the settings that hold there."""

    folder: str  # absolute
    source_roots: tuple[str, ...] = ()
    clients: tuple[str, ...] = ()
    not_clients: tuple[str, ...] = ()
    schema: tuple[SchemaEntry, ...] = ()


class Request(NamedTuple):
    """Paths are relative to the working directory, with "/"."""

    root: str
    files: tuple[str, ...]  # every Python file of the project, sorted
    named: frozenset[str] = frozenset()  # files given one by one, which are read in full
    contents: Mapping[str, bytes] = MappingProxyType({})  # stands in for what is on disk
    source_roots: tuple[str, ...] = ()
    clients: tuple[str, ...] = ()
    not_clients: tuple[str, ...] = ()
    schema: tuple[SchemaEntry, ...] = ()
    signatures: bool = False
    maps_keys: bool = True  # else only the keys that may lead to a finding are followed in full
    load_everything: bool = False
    cache_dir: Path | None = None
    jobs: int = 1
    digests: Mapping[str, str] = MappingProxyType({})  # of the files' bytes, where already known
    nested: tuple[Scope, ...] = ()  # in these, the root's settings above do not hold

    @property
    def scopes(self) -> tuple[Scope, ...]:
        settings = self.source_roots, self.clients, self.not_clients, self.schema
        return Scope(os.path.abspath(self.root), *settings), *self.nested

    def scope_of(self, path: str | None) -> Scope:
        """The innermost scope that holds a file or a folder."""
        if path is not None and self.nested:
            by_folder = {scope.folder: scope for scope in self.nested}
            place, below = os.path.abspath(path), None
            while place != below:
                if place in by_folder:
                    return by_folder[place]
                place, below = os.path.dirname(place), place
        return self.scopes[0]
