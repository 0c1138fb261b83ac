"""`edislint lock`."""

import os
from pathlib import Path

import click

from edislint.base.location import relative
from edislint.cli.session import ProjectOptions, open_session, project_options
from edislint.cli.terminal import show, tell
from edislint.cli.unread import warn_of_unread
from edislint.lock.lockfile import (
    Lock,
    NewerLockError,
    changed_types,
    infer_lock,
    read_lock,
    render_lock,
)
from edislint.project.atomic import write_atomically
from edislint.project.errors import RefusedFileError, UserError
from edislint.project.file_names import LOCK_NAME
from edislint.report.plain import counted, printable


@click.command("lock")
@project_options
def command(options: ProjectOptions) -> None:
    """Record each key's type in edislint.lock.

    `check` then reports a key whose type has changed, since the old data is still on the server.
    The file covers the whole project that PATHS lie in.
    """
    session = open_session(options)
    path = session.root / LOCK_NAME
    name = relative(path)
    if session.contents:
        raise UserError("a lock records the files on disk, not standard input")
    analysis = session.analyze()
    # Keys that went missing from the file would lose their protection unnoticed.
    if warn_of_unread(session, analysis):
        raise UserError(f"{name} was not written; mend or exclude the files that were not read")
    if not session.files:
        raise UserError(f"{name} was not written, since there is no Python file to read")
    if session.faults:
        raise UserError(f"{name} was not written, since the analysis is incomplete")
    accepted = changed_types(_earlier(path), analysis.families)
    lock = infer_lock(analysis.families)
    write_atomically(path, render_lock(lock))
    if not options.quiet:
        lines = [f"Accepted: {change.message}." for change in accepted]
        lines.append(f"Recorded {counted(len(lock), 'key template')} in {name}.")
        show("".join(f"{printable(line)}\n" for line in lines))


def _earlier(path: Path) -> Lock:
    try:
        return read_lock(path) if os.path.exists(path) else {}
    except (NewerLockError, RefusedFileError):
        raise
    except UserError:
        tell("warning", f"replacing {relative(path)}, which could not be read")
        return {}
