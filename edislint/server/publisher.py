"""Keeping the editor's diagnostics in step with the projects' findings."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types

from edislint.server.diagnostics import marks
from edislint.server.editor import Editor
from edislint.server.places import Places
from edislint.server.project import Outcome


class _Published(NamedTuple):
    root: Path
    uri: str
    diagnostics: list[types.Diagnostic]


class Publisher:
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._published: dict[Path, _Published] = {}
        self._owed: set[Path] = set()

    def owe(self, file: Path) -> None:
        """An editor that has sent a file's text gets an answer, even the same as before."""
        self._owed.add(file)

    def publish(self, outcome: Outcome, roots: Collection[Path]) -> None:
        """Send what has changed. A file in several projects is the innermost one's."""
        places, root = Places(self._editor, outcome), outcome.root
        by_path: dict[str, list[types.Diagnostic]] = {}
        for mark in marks(outcome.reply.findings, places):
            by_path.setdefault(mark.span.path, []).append(mark.diagnostic)
        found = {places.file(path): each for path, each in by_path.items()}
        inner = [each for each in roots if root in each.parents]
        earlier = (
            file
            for file, published in self._published.items()
            if published.root == root or file.is_relative_to(root)
        )
        owed = {file for file in self._owed if file.is_relative_to(root)}
        # The edited files come last, so that whoever waits for them has all the others.
        for file in sorted({*found, *earlier, *owed}, key=lambda file: (file in owed, file)):
            if not any(map(file.is_relative_to, inner)):
                self._send(file, root, found)

    def withdraw(self, root: Path) -> None:
        for file in [file for file, each in self._published.items() if each.root == root]:
            self._send(file, root, {})

    def _send(self, file: Path, root: Path, found: Mapping[Path, list[types.Diagnostic]]) -> None:
        earlier, diagnostics = self._published.pop(file, None), found.get(file, [])
        document = self._editor.documents.get(file)
        uri = earlier.uri if earlier and not document else self._editor.uri_of(file)
        if diagnostics:
            self._published[file] = _Published(root, uri, diagnostics)
        send = self._editor.server.text_document_publish_diagnostics
        if earlier and earlier.uri != uri:
            send(types.PublishDiagnosticsParams(earlier.uri, []))
        if file in self._owed or diagnostics != (earlier.diagnostics if earlier else []):
            version = document.version if document else None
            send(types.PublishDiagnosticsParams(uri, diagnostics, version))
        self._owed.discard(file)
