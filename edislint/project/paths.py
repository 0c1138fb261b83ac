"""Folders, and the repository that holds them."""

import os
from collections.abc import Iterable, Sequence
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


def between(folder: Path, root: Path) -> list[Path]:
    """A folder and those above it that lie below the root."""
    depth = len(folder.parts) - len(root.parts) if folder.is_relative_to(root) else 0
    return [folder, *folder.parents][:depth]


def common_folder(folders: Sequence[Path]) -> Path:
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:  # on several Windows drives
        return Path(Path.cwd().anchor)


def repository_of(folder: Path) -> Path | None:
    """The top of the git repository that holds a folder."""
    top = upward(folder)[-1]
    return top if is_repository(top) else None


def is_repository(folder: Path) -> bool:
    return os.path.exists(folder / ".git")


def holds_any(folder: Path, names: Iterable[str]) -> bool:
    return any(os.path.lexists(folder / name) for name in names)


def holds_strangers(folder: Path) -> bool:
    """Whether a folder is shared by unrelated code, so that it is only read when asked for."""
    temporary = ("/tmp", "/var/tmp", *filter(None, map(os.environ.get, ("TMPDIR", "TEMP"))))
    home = Path(os.path.realpath(os.path.expanduser("~")))
    return (
        folder == folder.parent
        or home.is_relative_to(folder)
        or str(folder) in map(os.path.realpath, temporary)
    )
