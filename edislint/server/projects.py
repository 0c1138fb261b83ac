"""What the server needs to know of projects. The command line supplies it, as for `check`."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Protocol

from edislint.model.request import Request
from edislint.model.results import Analysis, Finding


class Look(Protocol):
    """A project's files, settings and baselines at one moment."""

    @property
    def request(self) -> Request:
        """The cheapest that yields the selected findings."""

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def shown(self, analysis: Analysis) -> list[Finding]: ...


class Projects(Protocol):
    """It is pickled for each worker. Its methods raise `UserError` for faulty settings."""

    def root_of(self, file: Path, folder: Path) -> Path:
        """The root of a file's project, for an editor that works in the folder."""

    def look_at(self, root: Path, open_files: Collection[str]) -> Look:
        """The working directory is the root. An open file need not be on disk."""
