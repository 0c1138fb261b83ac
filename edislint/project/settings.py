"""The settings of a run: the configuration file's, checked, with the flags laid over them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from edislint.base.location import relative
from edislint.model.request import SchemaEntry, Scope
from edislint.model.results import Severity
from edislint.project.configuration import Configuration, configuration_in
from edislint.project.links import escaping_link
from edislint.project.patterns import Patterns, setting_patterns
from edislint.project.selection import Choice, enabled_rules, expand_all
from edislint.project.validation import checked_table


class Overrides(NamedTuple):
    """Settings given as flags. Their paths and patterns start at the working directory."""

    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    strict: bool | None = None
    per_file_ignores: Mapping[str, list[str]] | None = None
    fail_on: Severity | None = None
    exclude: tuple[str, ...] | None = None
    extend_exclude: tuple[str, ...] = ()
    src: tuple[str, ...] = ()


class FileIgnore(NamedTuple):
    patterns: Patterns
    negated: bool  # it applies to the files that do not match
    codes: frozenset[str]


class Settings(NamedTuple):
    configuration: Configuration | None
    enabled: frozenset[str]
    per_file_ignores: tuple[FileIgnore, ...]
    fail_on: Severity
    default_excludes: bool
    excludes: tuple[Patterns, ...]
    source_roots: tuple[str, ...]
    clients: tuple[str, ...]
    not_clients: tuple[str, ...]
    schema: tuple[SchemaEntry, ...]

    def scope(self, folder: Path) -> Scope:
        return Scope(str(folder), self.source_roots, self.clients, self.not_clients, self.schema)

    def ignored_in(self, path: str) -> frozenset[str]:
        """The codes that `per-file-ignores` turns off for a file."""
        full = os.path.abspath(path)
        return frozenset(
            code
            for entry in self.per_file_ignores
            if entry.patterns.reaches(full) != entry.negated
            for code in entry.codes
        )


def load_settings(file: Configuration | None, base: Path, flags: Overrides) -> Settings:
    """The file's paths and patterns start at `base`."""
    table, here = checked_table(file) if file else {}, Path.cwd()
    excluded = table.get("exclude", []) if flags.exclude is None else []
    excludes = (
        setting_patterns(base, [*excluded, *table.get("extend-exclude", [])]),
        setting_patterns(here, [*(flags.exclude or ()), *flags.extend_exclude]),
    )
    configured = Choice(
        table.get("select"),
        table.get("extend-select", ()),
        table.get("ignore", ()),
        table.get("strict"),
    )
    chosen = Choice(flags.select, flags.extend_select, flags.ignore, flags.strict)
    return Settings(
        configuration=file,
        enabled=enabled_rules(configured, chosen),
        per_file_ignores=_file_ignores(base, table.get("per-file-ignores", {}))
        if flags.per_file_ignores is None
        else _file_ignores(here, flags.per_file_ignores),
        fail_on=flags.fail_on or table.get("fail-on", "warning"),
        default_excludes=flags.exclude is None and "exclude" not in table,
        excludes=tuple(patterns for patterns in excludes if patterns.lines),
        source_roots=tuple(map(relative, flags.src or _source_roots(file, table, base))),
        clients=tuple(table.get("clients", ())),
        not_clients=tuple(table.get("not-clients", ())),
        schema=tuple(
            SchemaEntry(template, declared, file.span("keys", template))
            for template, declared in table.get("keys", {}).items()
            if file
        ),
    )


def lists_member(folder: Path, member: Path) -> bool:
    """Whether the settings in a folder count one below it among their `members`."""
    file = configuration_in(folder, mentioning="members")
    members = checked_table(file).get("members", ()) if file else ()
    return setting_patterns(folder, members).reaches(str(member), is_folder=True)


def check_schema(settings: Settings) -> None:
    """Apart from loading, so that a cached run need not import the parsers."""
    file = settings.configuration
    if file is None or not settings.schema:
        return
    from edislint.typestate.terms.declarations import DeclarationError, parse_template, parse_type

    for entry in settings.schema:
        for parse, text, blame in (
            (parse_template, entry.template, file.key_error),
            (parse_type, entry.declared, file.value_error),
        ):
            try:
                parse(text)
            except DeclarationError as error:
                raise blame(("keys", entry.template), error.message, error.offset) from error


def _file_ignores(base: Path, table: Mapping[str, Iterable[str]]) -> tuple[FileIgnore, ...]:
    return tuple(
        FileIgnore(
            setting_patterns(base, [pattern.removeprefix("!")]),
            pattern.startswith("!"),
            expand_all(selectors),
        )
        for pattern, selectors in table.items()
    )


def _source_roots(file: Configuration | None, table: Mapping[str, Any], base: Path) -> list[str]:
    roots: list[str] = []
    for name in ("src", "source-roots"):
        for index, pattern in enumerate(table.get(name, ())):
            folders = _matching_folders(base, pattern)
            if file and not folders:
                raise file.value_error((name, index), f"the source root `{pattern}` is no folder")
            roots += folders
    return roots


def _matching_folders(base: Path, pattern: str) -> list[str]:
    """A name at a time and each folder once, so that `*/../*` and looping links cannot multiply."""
    from glob import glob

    folders = {str(base): str(base)}  # by where each lies, how it was reached
    for name in Path(pattern).parts:
        matches = (
            os.path.join(folder, match)
            for folder, way in folders.items()
            if not escaping_link(way)
            for match in sorted(glob(name, root_dir=folder))
        )
        folders = {os.path.realpath(each): each for each in matches if os.path.isdir(each)}
    return list(folders) if pattern else []
