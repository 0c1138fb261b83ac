"""Which key map answers a question about a position."""

from __future__ import annotations

import asyncio
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from edislint.base.location import relative
from edislint.server.editor import Editor
from edislint.server.keys import KeysAt, keys_at
from edislint.server.places import Places
from edislint.server.project import Outcome, Project
from edislint.server.texts import Text


class Found(NamedTuple):
    keys: KeysAt
    places: Places
    is_current: bool


async def look_up(
    editor: Editor, project: Project, file: Path, position: types.Position, patience: float | None
) -> Found | None:
    """After `patience` seconds the last key map will do, if it knows the call there."""
    # The position is one in this text, whatever is typed while we wait.
    path, asked_in = relative(file, project.root), editor.documents[file].text

    def found_in(outcome: Outcome, is_current: bool) -> Found | None:
        text = Text(asked_in, outcome.analysed(path), editor.server.workspace.position_codec)
        keys = keys_at(outcome.reply.key_map, path, text, position)
        return keys and Found(keys, Places(editor, outcome), is_current)

    try:
        return found_in(await asyncio.wait_for(project.key_map(), patience), True)
    except TimeoutError:
        last = project.last_key_map
        older = found_in(last, False) if last and path in last.buffers else None
        return older or found_in(await project.key_map(), True)
