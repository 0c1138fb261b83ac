"""Folders, and the repository that holds them."""

import os
from pathlib import Path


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
