"""Which settings hold where. As in ruff, the nearest file applies, and nothing is merged."""

from pathlib import Path

from edislint.project.configuration import Configuration, configuration_in, find_configuration
from edislint.project.paths import absolute, between
from edislint.project.settings import Overrides, Settings, load_settings


class NestedSettings:
    """The settings of each folder of a project, read when they are first needed."""

    def __init__(self, root: Path, top: Settings, flags: Overrides | None) -> None:
        """Without `flags` to lay over other files, none is read."""
        self.top = top
        self._root = root
        self._flags = flags
        self._own: dict[Path, Settings | None] = {}

    @classmethod
    def found(cls, root: Path, flags: Overrides) -> "NestedSettings":
        file = find_configuration(root)
        return cls(root, load_settings(file, file.path.parent if file else root, flags), flags)

    @classmethod
    def named(
        cls, root: Path, file: Configuration, base: Path, flags: Overrides
    ) -> "NestedSettings":
        """One file for every folder, whose paths start at `base`."""
        return cls(root, load_settings(file, base, flags), None)

    def own(self, folder: Path) -> Settings | None:
        """Those of a file in this very folder, if it lies below the root."""
        if self._flags is None or self._root not in folder.parents:
            return None
        if folder not in self._own:
            file = configuration_in(folder)
            self._own[folder] = load_settings(file, folder, self._flags) if file else None
        return self._own[folder]

    def at(self, folder: Path) -> Settings:
        return next(filter(None, map(self.own, between(folder, self._root))), self.top)

    def of(self, path: str) -> Settings:
        """Those of a file, as spans spell it."""
        return self.at(absolute(path).parent)
