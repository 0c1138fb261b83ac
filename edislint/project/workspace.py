"""All that a run knows. The paths say which project it is, and then only what is reported."""

import os
from pathlib import Path
from typing import NamedTuple

from edislint.model.request import Scope
from edislint.project.configuration import Configuration
from edislint.project.discovery import Discovery, Targets, discover, is_skipped
from edislint.project.file_names import CONFIGURATION_FILES, PYPROJECT
from edislint.project.nesting import NestedSettings
from edislint.project.paths import absolute, between, common_folder, holds_any
from edislint.project.root import find_root
from edislint.project.settings import Overrides, Settings


class Workspace(NamedTuple):
    root: Path
    start: Path  # the innermost folder that holds all the paths
    settings: NestedSettings
    found: Discovery

    def files_named(self, name: str) -> list[Path]:
        """The locks, or the baselines, in the root and below it; the innermost first."""
        paths = (folder / name for folder in (*self.found.marked[::-1], self.root))
        return list(filter(os.path.lexists, paths))

    def all_settings(self) -> list[Settings]:
        return [self.settings.top, *filter(None, map(self.settings.own, self.found.marked))]

    def nested_scopes(self) -> tuple[Scope, ...]:
        return tuple(
            self.settings.at(folder).scope(folder)
            for folder in self.found.marked
            if holds_any(folder, CONFIGURATION_FILES)
        )


def open_workspace(
    targets: Targets,
    config: Path | None,
    flags: Overrides,
    *,
    force_exclude: bool = False,
    context: bool = True,
) -> Workspace:
    """`config` is a configuration file that stands in for all others."""
    start = common_folder(targets.places())
    named = Configuration(absolute(config), named=True) if config else None

    def settings_from(root: Path) -> NestedSettings:
        if named is None:
            return NestedSettings.found(root, flags)
        return NestedSettings.named(root, named, _base_of(named.path, start, root), flags)

    root = find_root([start])
    settings = settings_from(root)
    # A project that the one around it skips, such as a vendored one, is no part of that.
    for folder in between(start, root)[::-1]:
        if holds_any(folder, [PYPROJECT]) and is_skipped(folder, root, settings):
            root, settings = folder, settings_from(folder)
    found = discover(root, targets, settings, force_exclude=force_exclude, context=context)
    return Workspace(root, start, settings, found)


def _base_of(config: Path, start: Path, root: Path) -> Path:
    """Where a named file's paths start: in a member, if it is given from there or lies there."""
    return next(
        (
            folder
            for folder in between(start, root)
            if holds_any(folder, [PYPROJECT])
            and (Path.cwd().is_relative_to(folder) or config.is_relative_to(folder))
        ),
        root,
    )
