"""The flags that several commands share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import click

from edislint.cli.terminal import COLOR, VERBOSE
from edislint.diagnostics.codes import NAMES
from edislint.project.selection import expand, unknown_rule
from edislint.project.settings import Overrides
from edislint.project.validation import SEVERITIES
from edislint.report.formats import FORMATS

Callback = Callable[..., Any]
Decorator = Callable[[Callback], Callback]


class ProjectOptions(NamedTuple):
    paths: tuple[str, ...] = ()
    config: Path | None = None
    force_exclude: bool = False
    stdin_filename: str | None = None
    no_cache: bool = False
    cache_dir: Path | None = None
    jobs: int | None = None
    quiet: bool = False
    verbose: bool = False
    overrides: Overrides = Overrides()


class ReportOptions(NamedTuple):
    format: str | None = None
    output_file: Path | None = None
    statistics: bool = False
    exit_zero: bool = False


def project_options(function: Callback) -> Callback:
    """Add the paths and the flags that shape an analysis, passed as `options: ProjectOptions`."""
    return _decorate(_with_options(function), _PROJECT)


def server_options(function: Callback) -> Callback:
    """Add those of `project_options` that hold for whichever project an editor opens."""
    return _decorate(_with_options(function), (_CONFIG, *_RESOURCES))


def _with_options(function: Callback) -> Callback:
    @wraps(function)
    def bundled(**values: Any) -> Any:
        overrides = Overrides(**_take(values, Overrides._fields))
        options = ProjectOptions(**_take(values, ProjectOptions._fields), overrides=overrides)
        click.get_current_context().meta[VERBOSE] = options.verbose
        return function(options=options, **values)

    return bundled


def selection_options(function: Callback) -> Callback:
    """Add the flags that choose rules. They go with `project_options`, into `options`."""
    return _decorate(function, _SELECTION)


def report_options(function: Callback) -> Callback:
    """Add the flags for printing findings, passed as `report: ReportOptions`."""

    @wraps(function)
    def bundled(**values: Any) -> Any:
        report = ReportOptions(**_take(values, ReportOptions._fields))
        return function(report=report, **values)

    return _decorate(bundled, _REPORT)


def complete_rule(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    earlier, comma, last = typed.rpartition(",")
    return [earlier + comma + code for code in NAMES if code.startswith(last.upper())]


def _take(values: dict[str, Any], names: Sequence[str]) -> dict[str, Any]:
    given = {name: values.pop(name) for name in names if name in values}
    return {name: value for name, value in given.items() if value is not None}


def _decorate(function: Callback, decorators: Sequence[Decorator]) -> Callback:
    for decorator in reversed(decorators):
        function = decorator(function)
    return function


def _split(values: Sequence[str]) -> tuple[str, ...]:
    """Split at commas, except between braces."""
    items: list[str] = []
    for piece in ",".join(values).split(","):
        if items and items[-1].count("{") > items[-1].count("}"):
            items[-1] += f",{piece}"
        elif piece.strip():
            items.append(piece.strip())
    return tuple(items)


def _patterns(_: click.Context, __: click.Parameter, values: Sequence[str]) -> Any:
    return _split(values) if values else None


def _selector(word: str) -> str:
    if not expand(word):
        raise click.BadParameter(unknown_rule(word))
    return word


def _selectors(_: click.Context, __: click.Parameter, values: Sequence[str]) -> Any:
    if values and not _split(values):
        raise click.BadParameter("it names no rule")
    return tuple(map(_selector, _split(values))) or None


def _file_ignores(_: click.Context, __: click.Parameter, values: Sequence[str]) -> Any:
    table: dict[str, list[str]] = {}
    pattern = ""
    for item in _split(values):
        before, _colon, selector = item.rpartition(":")
        if not (pattern := before or pattern):
            raise click.BadParameter(f"expected PATTERN:RULE, not `{item}`")
        table.setdefault(pattern, []).append(_selector(selector))
    return table if values else None


def _remember_color(context: click.Context, _: click.Parameter, value: str) -> None:
    context.meta[COLOR] = value


def _rules(flag: str, description: str) -> Decorator:
    return click.option(
        flag,
        multiple=True,
        metavar="RULES",
        callback=_selectors,
        shell_complete=complete_rule,
        help=description,
    )


def _excludes(flag: str, description: str) -> Decorator:
    return click.option(
        flag, multiple=True, metavar="PATTERNS", callback=_patterns, help=description
    )


color_option: Decorator = click.option(
    "--color",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    expose_value=False,
    callback=_remember_color,
    help="When to use colour. By default in a terminal, unless NO_COLOR is set.",
)

_CONFIG: Decorator = click.option(
    "--config",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Read the settings from this file.",
)

_RESOURCES: Sequence[Decorator] = (
    click.option(
        "-n", "--no-cache", is_flag=True, envvar="EDISLINT_NO_CACHE", help="Use no cache."
    ),
    click.option(
        "--cache-dir",
        type=click.Path(readable=False, path_type=Path),
        envvar="EDISLINT_CACHE_DIR",
        help="Keep the cache here, not in the project's .edislint_cache.",
    ),
    click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Analyse in up to this many processes. By default one for each usable core.",
    ),
)

_PROJECT: Sequence[Decorator] = (
    click.argument("paths", nargs=-1, type=click.Path(allow_dash=True, readable=False)),
    _CONFIG,
    _excludes("--exclude", "Skip these paths, instead of those of `exclude`."),
    _excludes("--extend-exclude", "Skip these paths too."),
    click.option("--force-exclude", is_flag=True, help="Skip excluded paths even when named."),
    click.option(
        "--src",
        multiple=True,
        type=click.Path(exists=True, file_okay=False),
        help="A folder that imports start from; may be repeated.",
    ),
    click.option(
        "--stdin-filename",
        type=click.Path(dir_okay=False, readable=False),
        help="Read standard input as this file of the project.",
    ),
    *_RESOURCES,
    color_option,
    click.option("-q", "--quiet", is_flag=True, help="Print no summary and no progress bar."),
    click.option("-v", "--verbose", is_flag=True, help="Say where the analysis met a limit."),
)

_SELECTION: Sequence[Decorator] = (
    _rules("--select", "Report only these rules: codes, prefixes or ALL, with commas between."),
    _rules("--extend-select", "Report these rules too."),
    _rules("--ignore", "Do not report these rules."),
    click.option(
        "--per-file-ignores",
        multiple=True,
        metavar="PATTERN:RULES",
        callback=_file_ignores,
        help="Do not report these rules in these files.",
    ),
    click.option("--strict/--no-strict", default=None, help="Turn the strict rules on or off."),
)

_REPORT: Sequence[Decorator] = (
    click.option(
        "--format",
        "--output-format",
        "format",
        type=click.Choice(FORMATS),
        help="By default text, with annotations under GitHub Actions.",
    ),
    click.option(
        "-o",
        "--output-file",
        type=click.Path(dir_okay=False, readable=False, path_type=Path),
        help="Write the format to this file, and show the default report.",
    ),
    click.option("--statistics", is_flag=True, help="Show a count for each rule instead."),
    click.option(
        "--fail-on",
        type=click.Choice(SEVERITIES),
        help="The least severity that exits 1. By default warning.",
    ),
    click.option("-e", "--exit-zero", is_flag=True, help="Exit 0 despite findings."),
)
