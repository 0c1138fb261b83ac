"""Links that a repository brings must not let it read or write the rest of the machine."""

import os
from pathlib import Path

from edislint.base.location import relative
from edislint.project.errors import RefusedFileError
from edislint.project.file_names import PROJECT_FILES
from edislint.project.paths import holds_any, holds_strangers, repository_of

LEADS_OUT = "is a link that leads out of the repository"


def escaping_link(path: str | Path, root: Path | None = None) -> Path | None:
    """The first link on the way to a path that lies in a repository and leads out of it.

    A link elsewhere, such as /dev/stdout, is the user's own.
    """
    folder = Path(path).anchor or os.getcwd()  # always without links, so `..` is its parent
    for name in Path(path).parts:
        folder = os.path.normpath(os.path.join(folder, name))
        if os.path.islink(folder):
            link, folder = Path(folder), os.path.realpath(folder)
            bounds = _bounds(link.parent, root)
            if bounds and not any(_is_content(Path(folder), bound) for bound in bounds):
                return link
    return None


def refuse_escape(path: str | Path, verb: str, root: Path | None = None) -> None:
    if link := escaping_link(path, root):
        name = relative(path)
        culprit = "it" if relative(link) == name else relative(link)
        raise RefusedFileError(f"cannot {verb} {name}: {culprit} {LEADS_OUT}")


def _bounds(folder: Path, root: Path | None) -> list[Path]:
    """The folders within which a link in this one may lead; none if it is in no project."""
    own = [each for each in (folder, *folder.parents) if not holds_strangers(each)]
    bounds = [root] if root is not None and root in own else []
    top = repository_of(folder)
    # A job may make its checkout the home directory.
    if top is not None and (top in own or top == Path.cwd()):
        return [top, *bounds]
    return [each for each in own if holds_any(each, PROJECT_FILES)] + bounds


def _is_content(target: Path, bound: Path) -> bool:
    """`.git` is not: it holds the checkout's token, and hooks that git runs."""
    if not target.is_relative_to(bound):
        return False
    return ".git" not in map(str.lower, target.relative_to(bound).parts)
