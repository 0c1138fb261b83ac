"""Paths as requests, results and reports spell them."""

import os
from pathlib import Path


def relative(path: str | Path, start: str | Path = ".") -> str:
    """The path from `start`, by default the working directory, with "/"."""
    try:
        found = os.path.relpath(path, start)
    except ValueError:  # on another Windows drive
        found = os.path.abspath(path)
    return found.replace(os.sep, "/")


def absolute(path: str | Path) -> Path:
    return Path(os.path.abspath(path))


def upward(folder: Path) -> list[Path]:
    """A folder and those above it, as far as the top of its repository."""
    folders = []
    for candidate in (folder, *folder.parents):
        folders.append(candidate)
        if is_repository(candidate):
            break
    return folders


def repository_of(folder: Path) -> Path | None:
    """The top of the git repository that holds a folder."""
    top = upward(folder)[-1]
    return top if is_repository(top) else None


def is_repository(folder: Path) -> bool:
    return os.path.exists(folder / ".git")
