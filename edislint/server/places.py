"""The spans of one analysis, as places in the editor."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from lsprotocol import types

from edislint.base.location import Span
from edislint.base.source_files import is_notebook
from edislint.project.paths import absolute
from edislint.project.stamps import metadata, take_stamps
from edislint.report.notebooks import Notebooks
from edislint.server.drafts import Source
from edislint.server.editor import Editor
from edislint.server.project import Outcome
from edislint.server.texts import Text
from edislint.syntax.decode import decode
from edislint.syntax.errors import SourceError
from edislint.syntax.limits import MAX_FILE_BYTES

_KEPT_FILES = 256

T = TypeVar("T")


class Places:
    """For one moment: a text is read once."""

    def __init__(self, editor: Editor, outcome: Outcome) -> None:
        self._editor, self._outcome = editor, outcome
        self._texts: dict[str, Text] = {}
        self._uris: dict[str, str] = {}
        self._notebooks = Notebooks({}, outcome.root)

    def file(self, path: str) -> Path:
        return absolute(self._outcome.root / path)

    def uri(self, path: str) -> str:
        if path not in self._uris:
            self._uris[path] = self._editor.uri_of(self.file(path))
        return self._uris[path]

    def text(self, path: str) -> Text:
        if path not in self._texts:
            file = self.file(path)
            document, analysed = self._editor.documents.get(file), self._outcome.analysed(path)
            # The file may have been opened or closed since.
            if analysed is None:
                analysed = _saved(file)
            now = document.text if document else _saved(file)
            codec = self._editor.server.workspace.position_codec
            self._texts[path] = Text(now, analysed, codec)
        return self._texts[path]

    def has(self, path: str, content: str) -> bool:
        """Whether the editor would find the code of this digest in a file."""
        if is_notebook(path):
            return False
        if document := self._editor.documents.get(self.file(path)):
            return Source(document.text).digest == content
        return take_stamps([file := str(self.file(path))], {})[file].content == content

    def in_cells(self, value: T) -> T:
        """For showing: a place in a notebook names its cell."""
        return self._notebooks.in_cells(value)

    def location(self, span: Span) -> types.Location:
        """In a notebook it is a place in the JSON."""
        in_file = self._notebooks.in_file(span)
        return types.Location(self.uri(span.path), self.text(span.path).range(in_file))


def _saved(file: Path) -> str:
    return _read(file, metadata(str(file))[0])


@lru_cache(_KEPT_FILES)
def _read(file: Path, stamp: str) -> str:
    """As an editor would show it. What is no text is blank, so its places are all at its start."""
    try:
        if not os.path.isfile(file) or os.path.getsize(file) > MAX_FILE_BYTES:
            return ""
        data = file.read_bytes()
    except OSError:
        return ""
    try:
        return decode(data)
    except SourceError:
        return data.decode("utf-8-sig", "replace")
