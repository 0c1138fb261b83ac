"""Projects for the language server, found and judged just as `check` does it."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import chdir, redirect_stderr
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import click

from edislint.base.location import relative
from edislint.cli.options import ProjectOptions
from edislint.cli.review import accepted_findings, current_findings
from edislint.cli.session import Session
from edislint.lock.merging import one_for_each_call
from edislint.model.results import Analysis, Finding
from edislint.project.discovery import Targets
from edislint.project.file_names import PYPROJECT
from edislint.project.paths import holds_strangers
from edislint.project.settings import check_schema
from edislint.project.workspace import open_workspace
from edislint.triage.baseline import beyond


class EditorProjects(NamedTuple):
    options: ProjectOptions  # its paths are absolute

    def root_of(self, file: Path, folder: Path) -> Path:
        targets, options = Targets(files=frozenset({file})), self.options
        with chdir(folder):
            return open_workspace(targets, options.config, options.overrides, context=False).root

    def look_at(self, root: Path, open_files: Collection[str]) -> SessionLook:
        files = frozenset(root / path for path in open_files)
        targets = Targets(frozenset({root}), files)
        if holds_strangers(root):
            # Only the open files are read. The settings stand for the root when there is none.
            own = (file for file in files if file.parent == root)
            targets = Targets(files=frozenset({*own, root / PYPROJECT}))
        return SessionLook(self.options._replace(force_exclude=True), targets)


class SessionLook:
    def __init__(self, options: ProjectOptions, targets: Targets) -> None:
        with redirect_stderr(StringIO()) as told:
            unsaved = dict.fromkeys(map(relative, targets.files), b"")
            self._session = session = Session(options, targets, unsaved)
            self.request = session.request(maps_keys=session.judges_every_key)
        self.warnings = tuple(click.unstyle(told.getvalue()).splitlines())
        for settings in session.workspace.all_settings():
            check_schema(settings)
        self._accepted = accepted_findings(session)

    def shown(self, analysis: Analysis) -> list[Finding]:
        self._session.adopt(analysis)
        findings = current_findings(self._session)
        return one_for_each_call(beyond(self._accepted, findings, self._session.root))
