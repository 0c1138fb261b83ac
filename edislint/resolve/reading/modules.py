"""Which file an import names."""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from os.path import commonpath

from edislint.model.request import Request
from edislint.resolve.domain.values import Module
from edislint.resolve.redispy.libraries import MODELLED_PACKAGES


class ModuleIndex:
    """The project's modules, found the way the likely `sys.path` of each importer would."""

    def __init__(self, request: Request) -> None:
        self._root = os.path.abspath(request.root)
        self._scope_of = request.scope_of
        here = os.getcwd()
        self._files = {os.path.normpath(os.path.join(here, path)): path for path in request.files}
        self._absolute = {path: absolute for absolute, path in self._files.items()}
        self._folders: set[str] = set()
        for absolute in self._files:
            folder = os.path.dirname(absolute)
            while folder not in self._folders and len(folder) >= len(self._root):
                self._folders.add(folder)
                folder = os.path.dirname(folder)
        self._modules: dict[str, Module] = {}
        self._found: dict[tuple[str, str], Module | None] = {}
        self._placed: dict[tuple[str, str], Module | None] = {}
        self._tops: dict[str, list[str]] = defaultdict(list)
        for place in sorted(self._folders | {f.removesuffix(".py") for f in self._files}):
            folder, name = os.path.split(place)
            if not self._is_package(folder):
                self._tops[name].append(folder)

    def of_file(self, path: str) -> Module:
        absolute = self._absolute[path]
        if absolute not in self._modules:
            folder, file_name = os.path.split(absolute)
            is_package = file_name == "__init__.py"
            name = self._dotted(folder if is_package else os.path.splitext(absolute)[0])
            self._modules[absolute] = Module(name, path, folder, is_package)
        return self._modules[absolute]

    def in_folder(self, folder: str, dotted: str) -> Module | None:
        if (folder, dotted) not in self._placed:
            self._placed[folder, dotted] = self._place(folder, dotted)
        return self._placed[folder, dotted]

    def _place(self, folder: str, dotted: str) -> Module | None:
        place = os.path.join(folder, *dotted.split(".")) if dotted else folder
        for candidate in (os.path.join(place, "__init__.py"), place + ".py"):
            if candidate in self._files:
                return self.of_file(self._files[candidate])
        if place not in self._folders:
            return None
        return self._modules.setdefault(place, Module(self._dotted(place), None, place, True))

    def find(self, importer: Module, dotted: str, level: int = 0) -> Module | None:
        """None if the module is not the project's."""
        if level:
            folder = importer.folder
            for _ in range(level - 1):
                folder = os.path.dirname(folder)
            return self.in_folder(folder, dotted)
        if (importer.folder, dotted) not in self._found:
            self._found[importer.folder, dotted] = self._search(importer, dotted)
        return self._found[importer.folder, dotted]

    def enclosing(self, module: Module, name: str) -> Iterator[Module]:
        """The modules of that name beside this one and in the folders above it."""
        for folder in self._upward(module.folder):
            if found := self.in_folder(folder, name):
                yield found

    def _search(self, importer: Module, dotted: str) -> Module | None:
        top = dotted.partition(".")[0]
        if top in MODELLED_PACKAGES:
            return None
        above = list(self._upward(importer.folder))
        roots = [folder for folder in above if not self._is_package(folder)]
        if top in sys.stdlib_module_names:
            # Only a file right on the importer's path shadows the standard library.
            found = self.in_folder(roots[0], dotted) if roots else None
            return found if found and found.path else None
        elsewhere = sorted(
            self._tops.get(top, ()),
            key=lambda folder: -len(commonpath([folder, importer.folder])),
        )
        sources = [os.path.join(folder, "src") for folder in roots]
        configured = map(os.path.abspath, self._scope_of(importer.folder).source_roots)
        # Last come packages, for a script that is run from inside one.
        folders = (*roots[:1], *configured, *roots, *sources, *elsewhere, *above[:1])
        candidates = [m for folder in folders if (m := self.in_folder(folder, dotted))]
        others = [module for module in candidates if module is not importer]
        return next((module for module in others if module.path), next(iter(others), None))

    def _upward(self, folder: str) -> Iterator[str]:
        yield folder
        while (folder != self._root and folder in self._folders) or self._is_package(folder):
            if folder == (parent := os.path.dirname(folder)):
                return
            yield (folder := parent)

    def _is_package(self, folder: str) -> bool:
        return os.path.join(folder, "__init__.py") in self._files

    def _dotted(self, place: str) -> str:
        folder, name = os.path.split(place)
        return f"{self._dotted(folder)}.{name}" if name and self._is_package(folder) else name
