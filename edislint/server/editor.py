"""The editor as the server knows it: its folders, its open files, and how to tell it things."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from edislint.project.discovery import real_file


class Document(NamedTuple):
    uri: str
    version: int
    text: str


class Editor:
    """A file is known by its folder without links, however the editor spells it."""

    def __init__(self, server: LanguageServer) -> None:
        self.server = server
        self.documents: dict[Path, Document] = {}
        self.watches = False  # whether it tells us of changes on disk

    def file_at(self, uri: str) -> Path | None:
        path = to_fs_path(uri)
        return real_file(path) if path and "\0" not in path else None

    def uri_of(self, file: Path) -> str:
        if document := self.documents.get(file):
            return document.uri
        for real, spelled in self.folders().items():
            if file.is_relative_to(real):
                return (spelled / file.relative_to(real)).as_uri()
        return file.as_uri()

    def folders(self) -> dict[Path, Path]:
        """Where each really is, and how the editor spells it; the innermost first."""
        workspace = self.server.workspace
        uris = list(workspace.folders) or filter(None, [workspace.root_uri])
        paths = sorted(filter(None, map(to_fs_path, uris)), key=len, reverse=True)
        return {Path(os.path.realpath(path)): Path(path) for path in paths}

    def can(self, capability: str) -> object:
        """The value at a dotted path among the client's capabilities, or None."""
        value: object = self.server.client_capabilities
        for name in capability.split("."):
            value = getattr(value, name, None)
        return value

    def log_warning(self, message: str) -> None:
        self.server.window_log_message(types.LogMessageParams(types.MessageType.Warning, message))

    def log_fault(self, message: str) -> None:
        self.server.window_log_message(types.LogMessageParams(types.MessageType.Error, message))

    def show_error(self, message: str) -> None:
        shown = types.ShowMessageParams(types.MessageType.Error, f"edislint: {message}")
        self.server.window_show_message(shown)
