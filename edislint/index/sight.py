"""Which files may see a module's names, as far as their words and their imports show."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator

from edislint.index.codebase import Codebase
from edislint.index.imports import is_package, stem_of
from edislint.index.patterns import (
    imported_words_in,
    names_a_top_module,
    qualifies,
    star_imports_in,
)
from edislint.queries.engine import plain_query


def words_for(module: str) -> tuple[str, str]:
    """Those by which a file may import it: its own name, and its package's."""
    return stem_of(module), os.path.basename(_package_of(module))


class Sight:
    """With `plainly`, a file counts only if it has the module's name in an import."""

    def __init__(self, codebase: Codebase) -> None:
        self._codebase, self._sources = codebase, codebase.sources
        self._starring = {p for p, skim in codebase.sources.skims.items() if skim.has_star_import}

    def passing_on(self, module: str, *, plainly: bool) -> Iterator[str]:
        """The modules through which its names may go on."""
        stem = stem_of(module)
        naming = self._sources.mentioning(stem)
        for path in filter(self._starring.__contains__, naming):
            if stem in starred_by(self._codebase, path):
                yield path
        parent = f"{os.path.dirname(module)}/__init__.py".lstrip("/")
        is_inside = not _is_around(module) and parent in naming
        if is_inside and self._may_import(parent, module, plainly):
            yield parent

    def seeing(self, module: str, name: str, paths: Iterable[str], *, plainly: bool) -> list[str]:
        """Those of the files that may see the module's global, or with no name, its objects."""
        naming, folder = set(self._sources.mentioning(stem_of(module))), os.path.dirname(module)
        is_around = _is_around(module)
        return [
            path
            for path in paths
            if path == module
            or (
                (
                    (is_around and path.startswith(folder))
                    or (path in naming and self._may_import(path, module, plainly))
                )
                and self._may_name(path, module, name)
            )
        ]

    def _may_import(self, path: str, module: str, plainly: bool) -> bool:
        """Given that it has the module's last name, which may be as common as `utils`."""
        stem, package = words_for(module)
        if plainly and stem not in words_of_imports(self._codebase, path):
            return False
        return (
            path.startswith(_package_of(module))
            or path in self._sources.mentioning(package)
            or imports_directly(self._codebase, path, stem)
        )

    def _may_name(self, path: str, module: str, name: str) -> bool:
        return (
            not name
            or stem_of(module) == "conftest"
            or path in self._starring
            or name in words_of_imports(self._codebase, path)
            or reads_from(self._codebase, path, stem_of(module), name)
        )


def _is_around(module: str) -> bool:
    """A package's own names are in reach of relative imports, and its fixtures of its tests."""
    return is_package(module) or stem_of(module) == "conftest"


def _package_of(module: str) -> str:
    return os.path.dirname(module.removesuffix("/__init__.py"))


@plain_query
def imports_directly(codebase: Codebase, path: str, name: str) -> bool:
    """Whether it may import a module of that name without its package's, as `sys.path` allows."""
    return names_a_top_module(_raw_text(codebase, path), name)


@plain_query
def reads_from(codebase: Codebase, path: str, module: str, name: str) -> bool:
    return qualifies(_raw_text(codebase, path), module, name)


@plain_query
def starred_by(codebase: Codebase, path: str) -> list[str]:
    """The last names of the modules that it imports `*` from."""
    folder = os.path.basename(os.path.dirname(path))
    return [name or folder for name in star_imports_in(_raw_text(codebase, path))]


@plain_query
def words_of_imports(codebase: Codebase, path: str) -> list[str]:
    return sorted(imported_words_in(_raw_text(codebase, path)))


def _raw_text(codebase: Codebase, path: str) -> str:
    """Without the cost of finding its statements."""
    codebase.engine.read(("file", path))
    try:
        return codebase.sources.read(path).decode(errors="replace")
    except OSError:
        return ""
