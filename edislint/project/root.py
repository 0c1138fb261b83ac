"""Where the project begins."""

import os
from collections.abc import Sequence
from pathlib import Path

from edislint.project.file_names import CONFIGURATION_FILES
from edislint.project.paths import holds_strangers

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
