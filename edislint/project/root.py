"""Where the project begins."""

import os
from collections.abc import Sequence
from pathlib import Path

CONFIGURATION_FILES = (".edislint.toml", "edislint.toml", "pyproject.toml")  # the first wins
LOCK_NAME = "edislint.lock"  # in the root
_MARKERS = (*CONFIGURATION_FILES, ".git")


def find_root(folders: Sequence[Path]) -> Path:
    """The root of the project that holds these folders, which are absolute."""
    here = Path.cwd()
    try:
        common = Path(os.path.commonpath(folders))
    except ValueError:  # on several Windows drives
        return Path(here.anchor)
    above = [folder for folder in (common, *common.parents) if not holds_strangers(folder)]
    for folder in above:
        if any(os.path.exists(folder / marker) for marker in _MARKERS):
            return folder
    root = here if here in above else common
    while os.path.isfile(root / "__init__.py") and root.parent in above:
        root = root.parent
    return root


def holds_strangers(folder: Path) -> bool:
    """Whether a folder is shared by unrelated code, so that it is only read when asked for."""
    temporary = ("/tmp", "/var/tmp", *filter(None, map(os.environ.get, ("TMPDIR", "TEMP"))))
    home = Path(os.path.realpath(os.path.expanduser("~")))
    return (
        folder == folder.parent
        or home.is_relative_to(folder)
        or str(folder) in map(os.path.realpath, temporary)
    )
