"""What an analysis is asked to do."""

from __future__ import annotations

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
    load_everything: bool = False
    cache_dir: Path | None = None
    jobs: int = 1
    digests: Mapping[str, str] = MappingProxyType({})  # of the files' bytes, where already known
