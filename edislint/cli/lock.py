"""`edislint lock`."""

import os
from pathlib import Path

import click

from edislint.base.location import relative
from edislint.cli.runner_log import show_inert
from edislint.cli.session import ProjectOptions, Session, open_session, project_options
from edislint.cli.terminal import tell
from edislint.cli.unread import warn_of_unread
from edislint.lock.lockfile import (
    Lock,
    NewerLockError,
    changed_types,
    infer_lock,
    read_lock,
    render_lock,
)
from edislint.lock.nested import families_in
from edislint.model.results import KeyFamily
from edislint.project.atomic import write_atomically
from edislint.project.errors import RefusedFileError, UserError
from edislint.project.file_names import LOCK_NAME
from edislint.project.root import find_root
from edislint.report.plain import counted, printable


@click.command("lock")
@project_options
def command(options: ProjectOptions) -> None:
    """Record each key's type in edislint.lock.

    `check` then reports a key whose type has changed, since the old data is still on the server.
    The file covers the whole project that PATHS lie in. A member's own lock file, in PATHS or
    around them, is written too.
    """
    session = open_session(options)
    if session.contents:
        raise UserError("a lock records the files on disk, not standard input")
    earlier = {path: _earlier(path) for path in _lock_files(session)}
    # All are known before the first is written, so that a failure changes none.
    families = {path: _families(session, path) for path in earlier}
    for path, lock in earlier.items():
        accepted = changed_types(lock, families[path])
        new = infer_lock(families[path])
        write_atomically(path, render_lock(new))
        if not options.quiet:
            lines = [f"Accepted: {change.message}." for change in accepted]
            lines.append(f"Recorded {counted(len(new), 'key template')} in {relative(path)}.")
            show_inert("".join(f"{printable(line)}\n" for line in lines))


def _lock_files(session: Session) -> list[Path]:
    """Those in the paths and around them; the root's too, unless a nearer one covers the paths."""
    places = session.targets.places()
    existing = session.workspace.files_named(LOCK_NAME)
    around = [path for path in existing if any(it.is_relative_to(path.parent) for it in places)]
    inside = [path for path in existing if session.covers(relative(path))]
    is_covered = all(any(it.is_relative_to(path.parent) for path in around) for it in places)
    return sorted({*around, *inside, *([] if is_covered else [session.root / LOCK_NAME])})


def _families(session: Session, path: Path) -> list[KeyFamily]:
    name = relative(path)
    # A member that is a project of its own gets the same file from wherever it is locked.
    if path.parent != session.root and find_root([path.parent]) != session.root:
        session = session.for_folder(path.parent)
    # Keys that went missing from the file would lose their protection unnoticed.
    if warn_of_unread(session, session.analysis):
        raise UserError(f"{name} was not written; mend or exclude the files that were not read")
    if not session.files:
        raise UserError(f"{name} was not written, since there is no Python file to read")
    if session.faults:
        raise UserError(f"{name} was not written, since the analysis is incomplete")
    return families_in(path.parent, session.analyze().families, session.root)


def _earlier(path: Path) -> Lock:
    try:
        return read_lock(path) if os.path.exists(path) else {}
    except (NewerLockError, RefusedFileError):
        raise
    except UserError:
        tell("warning", f"replacing {relative(path)}, which could not be read")
        return {}
