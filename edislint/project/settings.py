"""The settings of a run: the configuration file's, checked, with the flags laid over them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from edislint.base.location import relative
from edislint.model.request import SchemaEntry
from edislint.model.results import Severity
from edislint.project.configuration import Configuration, find_configuration
from edislint.project.errors import UserError, did_you_mean
from edislint.project.links import escaping_link
from edislint.project.paths import absolute
from edislint.project.patterns import TOO_MANY, Patterns, alternatives, setting_patterns
from edislint.project.selection import Choice, enabled_rules, expand, expand_all, unknown_rule

if TYPE_CHECKING:
    from edislint.project.toml_positions import Route

SEVERITIES = ("warning", "error")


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

    def ignored_in(self, path: str) -> frozenset[str]:
        """The codes that `per-file-ignores` turns off for a file."""
        full = os.path.abspath(path)
        return frozenset(
            code
            for entry in self.per_file_ignores
            if entry.patterns.reaches(full) != entry.negated
            for code in entry.codes
        )


def load_settings(root: Path, named: Path | None, flags: Overrides) -> Settings:
    """`named` is a configuration file given by flag, whose paths start at the root."""
    file = Configuration(absolute(named), named=True) if named else find_configuration(root)
    table = _checked(file) if file else {}
    base, here = file.path.parent if file and not named else root, Path.cwd()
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


def _checked(file: Configuration) -> dict[str, Any]:
    if file.table is None:
        raise UserError(f"{relative(file.path)} has no [tool.edislint] table")
    if not isinstance(file.table, dict):
        raise file.value_error((), "[tool.edislint] must be a table")
    for name, value in file.table.items():
        if name not in _CHECKS:
            hint = did_you_mean(name, _CHECKS) or f"; the settings are {', '.join(_CHECKS)}"
            raise file.key_error((name,), f"unknown setting `{name}`{hint}")
        _CHECKS[name](file, (name,), value)
    return file.table


def _strings(file: Configuration, route: Route, value: Any) -> None:
    if not isinstance(value, list):
        example = f', such as ["{value}"]' if isinstance(value, str) else ""
        raise file.value_error(route, f"`{route[-1]}` must be a list of strings{example}")
    for index, item in enumerate(value):
        if not isinstance(item, str):
            where = route if isinstance(item, dict) else (*route, index)
            raise file.value_error(where, f"`{route[-1]}` must hold only strings")


def _selectors(file: Configuration, route: Route, value: Any) -> None:
    _strings(file, route, value)
    for index, selector in enumerate(value):
        if not expand(selector):
            raise file.value_error((*route, index), unknown_rule(selector))


def _patterns(file: Configuration, route: Route, value: Any) -> None:
    _strings(file, route, value)
    for index, pattern in enumerate(value):
        if alternatives(pattern) is None:
            raise file.value_error((*route, index), f"the pattern {TOO_MANY}")


def _file_ignore(file: Configuration, route: Route, value: Any) -> None:
    if alternatives(str(route[-1])) is None:
        raise file.key_error(route, f"the pattern {TOO_MANY}")
    _selectors(file, route, value)


def _boolean(file: Configuration, route: Route, value: Any) -> None:
    if not isinstance(value, bool):
        raise file.value_error(route, f"`{route[-1]}` must be true or false, without quotes")


def _severity(file: Configuration, route: Route, value: Any) -> None:
    if value not in SEVERITIES:
        hint = did_you_mean(str(value), SEVERITIES)
        raise file.value_error(route, f'`{route[-1]}` must be "warning" or "error"{hint}')


def _declaration(file: Configuration, route: Route, value: Any) -> None:
    if not isinstance(value, str):
        raise file.value_error(route, f'the type of `{route[-1]}` must be a string, such as "List"')


_Check = Callable[[Configuration, "Route", Any], None]


def _table_of(check: _Check) -> _Check:
    def check_table(file: Configuration, route: Route, value: Any) -> None:
        if not isinstance(value, dict):
            raise file.value_error(route, f"`{route[-1]}` must be a table")
        for name, item in value.items():
            if isinstance(item, dict):
                message = f"`{name}` starts a table here; put a name that has a dot in quotes"
                raise file.key_error((*route, name), message)
            check(file, (*route, name), item)

    return check_table


_CHECKS: Mapping[str, _Check] = {
    "select": _selectors,
    "extend-select": _selectors,
    "ignore": _selectors,
    "per-file-ignores": _table_of(_file_ignore),
    "strict": _boolean,
    "fail-on": _severity,
    "exclude": _patterns,
    "extend-exclude": _patterns,
    "src": _strings,
    "source-roots": _strings,
    "clients": _strings,
    "not-clients": _strings,
    "keys": _table_of(_declaration),
}
