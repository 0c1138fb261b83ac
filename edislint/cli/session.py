"""One run over one project: what every command that takes paths starts from.

@click.command()
@project_options
def command(options: ProjectOptions) -> None:
    session = open_session(options)
    click.echo(describe(session.analyze()))
    session.exit()

A command that reports findings adds `selection_options` and `report_options`, and ends with
`edislint.cli.emit.emit(session, session.select(findings), report)`.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from copy import copy
from pathlib import Path
from typing import NoReturn

import click

from edislint.base.location import Span, relative
from edislint.base.source_files import SOURCE_SUFFIXES
from edislint.cli.options import ProjectOptions, project_options
from edislint.cli.terminal import CLEAN, FAILED, progress_bar, tell
from edislint.model.request import Request
from edislint.model.results import Analysis, Finding, Notice
from edislint.project.cache import cached_analysis, prepare_cache
from edislint.project.discovery import CACHE_FOLDER, Targets, real_file, resolve_targets
from edislint.project.errors import RefusedFileError, UserError
from edislint.project.file_names import LOCK_NAME
from edislint.project.links import LEADS_OUT, refuse_escape
from edislint.project.paths import absolute, holds_strangers
from edislint.project.selection import UNREADABLE
from edislint.project.settings import check_schema
from edislint.project.workspace import open_workspace
from edislint.report.notebooks import Notebooks
from edislint.triage.suppression import Suppressor

__all__ = ["ProjectOptions", "Session", "open_session", "project_options"]

_ON_EVERY_KEY = frozenset({"EDI201", "EDI202", "EDI203"})
_UNNAMED_INPUT = "<stdin>.py"


def open_session(options: ProjectOptions) -> Session:
    try:
        os.getcwd()
    except OSError as error:
        raise UserError(f"cannot use the working directory: {error.strerror}") from error
    if "-" not in options.paths and options.stdin_filename is None:
        return Session(options, resolve_targets(options.paths or (".",)), {})
    if set(options.paths) - {"-"}:
        raise UserError("standard input cannot be checked together with paths")
    if sys.stdin is None:
        raise UserError("standard input is closed")
    name = options.stdin_filename or _UNNAMED_INPUT
    refuse_escape(os.path.dirname(name), "check")
    file = real_file(name)
    contents = {relative(file): sys.stdin.buffer.read()}
    return Session(options, Targets(files=frozenset({file})), contents)


class Session:
    """`contents` stands in for files on disk; one that is not there yet must be a target too."""

    def __init__(
        self, options: ProjectOptions, targets: Targets, contents: Mapping[str, bytes]
    ) -> None:
        self.options = options
        self.targets = targets
        self.contents = contents
        self.has_failed = False  # an error was told, and the command went on
        self.workspace = open_workspace(
            targets,
            options.config,
            options.overrides,
            force_exclude=options.force_exclude,
            # Text without a name may be a copy of any file, and would conflict with it.
            context=_UNNAMED_INPUT not in contents,
        )
        self.root, self._found = self.workspace.root, self.workspace.found
        self.settings_of = self.workspace.settings.of
        for file in targets.files:
            if relative(file) not in contents:
                refuse_escape(file, "check", self.root)
        for link in self._found.escaping:
            tell("warning", f"{link}: not read: it {LEADS_OUT}")
        self._asked_files = frozenset(map(relative, targets.files))
        self._asked_folders = tuple(os.path.join(folder, "") for folder in targets.folders)
        self._here = os.getcwd()
        self._covered_folders: dict[str, bool] = {}
        self._analysis: Analysis | None = None
        self._told: set[Notice] = set()
        self.files = tuple(filter(self.covers, self._found.files))  # those asked for
        # A Lua script that is named alone is checked through the Python that runs it.
        in_context = self._found.files and any(
            file.suffix not in SOURCE_SUFFIXES for file in targets.files
        )
        if not self.files and not in_context:
            tell("warning", f"no Python file found in {', '.join(options.paths) or '.'}")

    @property
    def faults(self) -> tuple[Notice, ...]:
        return self._analysis.faults if self._analysis else ()

    @property
    def analysis(self) -> Analysis:
        """Enough for the findings that are selected."""
        return self._analysis or self.analyze(maps_keys=self.judges_every_key)

    @property
    def judges_every_key(self) -> bool:
        """Whether a finding may come from a key whose uses agree among themselves."""
        settings = self.workspace.all_settings()
        is_strict = any(each.schema or each.enabled & _ON_EVERY_KEY for each in settings)
        return is_strict or bool(self.workspace.files_named(LOCK_NAME))

    def for_folder(self, folder: Path) -> Session:
        """The session of the same command, had it been given this folder."""
        options = self.options._replace(paths=(relative(folder),))
        return Session(options, Targets(folders=frozenset({folder})), self.contents)

    def with_contents(self, contents: Mapping[str, bytes]) -> Session:
        """This session, were these the contents of some of its files."""
        other = copy(self)
        other.options = self.options._replace(verbose=False)
        other.contents, other._analysis = {**self.contents, **contents}, None
        return other

    def covers(self, path: str) -> bool:
        """Whether a path, as spans spell it, is among those asked for."""
        folder = path.rpartition("/")[0]
        if folder not in self._covered_folders:
            full = os.path.join(os.path.normpath(os.path.join(self._here, folder)), "")
            self._covered_folders[folder] = full.startswith(self._asked_folders)
        return self._covered_folders[folder] or path in self._asked_files

    def analyze(self, signatures: bool = False, maps_keys: bool = True) -> Analysis:
        """The whole project, from the cache if nothing has changed. Faults are told at once."""
        analysis = cached_analysis(self.request(signatures, maps_keys), self._compute)
        analysis = self.adopt(analysis)
        notebooks = Notebooks(self.contents)
        if self.options.verbose:
            tell("note", f"the project's root is {self.root}")
            for file in (each.configuration for each in self.workspace.all_settings()):
                tell("note", f"settings from {relative(file.path)}" if file else "default settings")
            for limit in analysis.limits:
                tell("note", f"{notebooks.where(limit)}: {limit.message}")
        for fault in analysis.faults:
            if fault not in self._told:
                tell("error", f"{notebooks.where(fault)}: internal fault: {fault.message}")
        self._told.update(analysis.faults)
        return analysis

    def adopt(self, analysis: Analysis) -> Analysis:
        """Take this for the analysis of `request`, and add the folders that could not be read."""
        unreadable = (
            Finding(UNREADABLE, "error", notice.message, Span(notice.path, 1, 1, 1, 1))
            for notice in self._found.unreadable
        )
        self._analysis = analysis._replace(findings=(*analysis.findings, *unreadable))
        return self._analysis

    def select(self, findings: Iterable[Finding], *, directives: bool = False) -> list[Finding]:
        """The findings to show, in order: selected, not suppressed, and touching our paths.

        With `directives`, the findings are all that there are, and faulty ignores join them.
        """
        analysis = self.analysis
        suppressor = Suppressor(analysis.comments, self.settings_of)
        kept = suppressor.apply(findings)
        if directives:
            kept += suppressor.apply(suppressor.mistakes)
            # After a fault, an ignore may only seem unused.
            kept += [] if analysis.faults else suppressor.apply(list(suppressor.unused()))
        touching = (
            finding
            for finding in dict.fromkeys(kept)
            if self.covers(finding.span.path)
            or any(self.covers(place.span.path) for place in finding.related)
        )
        return sorted(touching, key=lambda finding: (finding.span, finding.code, finding.message))

    def exit(self, status: int = CLEAN) -> NoReturn:
        """End the command, with 2 after a fault or an error."""
        click.get_current_context().exit(FAILED if self.faults or self.has_failed else status)

    def request(self, signatures: bool = False, maps_keys: bool = True) -> Request:
        top = self.workspace.settings.top
        return Request(
            root=relative(self.root),
            files=self._found.files,
            named=self._found.named,
            contents={
                path: self.contents[path] for path in self.contents.keys() & self._found.files
            },
            source_roots=top.source_roots,
            clients=top.clients,
            not_clients=top.not_clients,
            schema=top.schema,
            nested=self.workspace.nested_scopes(),
            signatures=signatures,
            maps_keys=maps_keys,
            load_everything=os.environ.get("EDISLINT_LOAD_EVERYTHING") == "1",
            cache_dir=self._cache_dir(),
            jobs=self.options.jobs or _usable_cores(),
        )

    def _cache_dir(self) -> Path | None:
        if self.options.no_cache or not self._found.files:
            return None
        if not self.options.cache_dir and holds_strangers(self.root):
            return None
        folder = absolute(self.options.cache_dir or self.root / CACHE_FOLDER)
        try:
            refuse_escape(folder, "keep the cache in", self.root)
            return prepare_cache(folder)
        except RefusedFileError as error:
            tell("warning", str(error))
            return None

    def _compute(self, request: Request) -> Analysis:
        for settings in self.workspace.all_settings():
            check_schema(settings)
        if not request.files:
            return Analysis()
        with progress_bar(not self.options.quiet) as progress:
            from edislint.analysis import analyze

            return analyze(request, progress)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
