"""What each setting may hold, and the error where it holds something else."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from edislint.base.location import relative
from edislint.project.configuration import Configuration
from edislint.project.errors import UserError, did_you_mean
from edislint.project.patterns import TOO_MANY, alternatives
from edislint.project.selection import expand, unknown_rule

if TYPE_CHECKING:
    from edislint.project.toml_positions import Route

SEVERITIES = ("warning", "error")


def checked_table(file: Configuration) -> dict[str, Any]:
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
    "members": _patterns,
    "src": _strings,
    "source-roots": _strings,
    "clients": _strings,
    "not-clients": _strings,
    "keys": _table_of(_declaration),
}
