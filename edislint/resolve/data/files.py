"""Paths and files, followed far enough to find the Lua scripts that the code reads."""

from __future__ import annotations

import os
from collections.abc import Callable

from edislint.index.codebase import dotted_name, imported
from edislint.index.imports import folder_of
from edislint.resolve.domain.values import (
    Arguments,
    FilePath,
    Method,
    Module,
    Text,
    Value,
    literal,
    sequence,
    text,
)
from edislint.resolve.state.machine import Machine

_UNCHANGED = frozenset({"absolute", "as_posix", "expanduser", "open", "resolve"})
_READERS = frozenset({"read", "read_bytes", "read_text"})


def path_of(value: Value | None) -> str | None:
    return value.path if isinstance(value, FilePath) else literal(value)


def joined(*values: Value | None) -> str | None:
    paths = [path for value in values if (path := path_of(value)) is not None]
    return os.path.join(*paths) if paths and len(paths) == len(values) else None


def contents(machine: Machine, path: str | None) -> Value | None:
    project = machine.project
    is_data = path is not None and path.endswith(".lua")
    for place in project.sources.places_for(path, machine.module) if path and is_data else ():
        if (found := project.engine.read(("data", place))) is not None:
            return Text((found,) if found else (), source=place)
    return None


def scripts_in(machine: Machine, folder: str) -> list[str]:
    project = machine.project
    places = project.sources.places_for(folder, machine.module)
    return next(filter(None, (project.engine.read(("scripts", each)) for each in places)), [])


def path_attribute(machine: Machine, file: FilePath, name: str) -> Value:
    folder, base = os.path.split(file.path)
    if name == "parent":
        return FilePath(folder)
    if name in ("name", "stem", "suffix"):
        return text(base if name == "name" else os.path.splitext(base)[name == "suffix"])
    return Method(file, name)


def path_method(machine: Machine, file: FilePath, name: str, arguments: Arguments) -> Value | None:
    if name in _UNCHANGED:
        return file
    if name in _READERS:
        return contents(machine, file.path)
    if name in ("glob", "iterdir") and literal(arguments.get(0)) in (None, "*", "*.lua"):
        found = scripts_in(machine, file.path)
        return sequence(*map(FilePath, found), kind="list") if found else None
    path = None
    if name == "joinpath":
        path = joined(file, *arguments.values())
    elif name == "with_name":
        path = joined(FilePath(os.path.dirname(file.path)), arguments.get(0))
    elif name == "with_suffix" and (suffix := literal(arguments.get(0))) is not None:
        path = os.path.splitext(file.path)[0] + suffix
    return None if path is None else FilePath(path)


def _package_folder(machine: Machine, package: Value | None) -> FilePath | None:
    if (name := literal(package)) is not None:
        project, here = machine.project, machine.module
        found = (
            [here]
            if name == dotted_name(project, here)
            else imported(project, folder_of(here), name, 0)
        )
        package = Module(found[0]) if found else None
    return FilePath(folder_of(package.path)) if isinstance(package, Module) else None


def _as_path(machine: Machine, arguments: Arguments) -> Value | None:
    path = joined(*(item.value for item in arguments.positional))
    return None if path is None else FilePath(path)


def _open(machine: Machine, arguments: Arguments) -> Value | None:
    path = path_of(arguments.get(0, "file"))
    return None if path is None else FilePath(path)


def _on_text(operation: Callable[[str], str]) -> Callable[[Machine, Arguments], Value | None]:
    def model(machine: Machine, arguments: Arguments) -> Value | None:
        path = joined(*arguments.values())
        return None if path is None else text(operation(path))

    return model


def _listdir(machine: Machine, arguments: Arguments) -> Value | None:
    folder = path_of(arguments.get(0))
    found = scripts_in(machine, folder) if folder else []
    return sequence(*(text(os.path.basename(f)) for f in found), kind="list") if found else None


def _resource(machine: Machine, arguments: Arguments) -> Value | None:
    return contents(machine, joined(_package_folder(machine, arguments.get(0)), arguments.get(1)))


FILE_MODELS: dict[str, Callable[[Machine, Arguments], Value | None]] = {
    **dict.fromkeys(("pathlib.Path", "pathlib.PurePath"), _as_path),
    **dict.fromkeys(("builtins.open", "codecs.open", "io.open", "aiofiles.open"), _open),
    **{f"os.path.{name}": _on_text(str) for name in ("abspath", "join", "normpath", "realpath")},
    "os.listdir": _listdir,
    "os.path.basename": _on_text(os.path.basename),
    "os.path.dirname": _on_text(os.path.dirname),
    "importlib.resources.files": lambda m, given: _package_folder(m, given.get(0)),
    "importlib.resources.read_text": _resource,
    "importlib.resources.read_binary": _resource,
    "pkg_resources.resource_string": _resource,
    "pkgutil.get_data": _resource,
}
