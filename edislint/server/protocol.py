"""The requests and notifications of the Language Server Protocol that we answer."""

from __future__ import annotations

import os
import sys
import traceback
from pathlib import Path
from typing import Any, BinaryIO

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.protocol import LanguageServerProtocol

from edislint import __version__
from edislint.base.location import relative
from edislint.project.file_names import PROJECT_FILES
from edislint.server.actions import quick_fixes
from edislint.server.diagnostics import SOURCE, marks
from edislint.server.editor import Document, Editor
from edislint.server.hover import describe
from edislint.server.keys import references
from edislint.server.lookup import Found, look_up
from edislint.server.places import Places
from edislint.server.projects import Projects
from edislint.server.workbench import Workbench

_WATCHED = ("*.{py,ipynb,lua,ini,cfg,conf}", ".gitignore", *sorted(PROJECT_FILES))
_HOVER_SECONDS = 1  # after which an older key map is better than none
_QUICK_FIX = types.CodeActionKind.QuickFix


def serve(projects: Projects) -> bool:
    """On standard input and output. Returns whether the editor said that it would leave."""
    server = _Server(projects)
    server.start_io(sys.stdin.buffer, _private_output())
    return server.is_shut_down


def _private_output() -> BinaryIO:
    """Whatever else is printed, here or in a worker, goes to standard error."""
    output = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno() if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
    return output


class _Protocol(LanguageServerProtocol):
    def handle_message(self, message: Any) -> None:
        """pygls keeps a future for each notification that it has handled, and so for each edit."""
        super().handle_message(message)
        for name in [name for name, future in self._request_futures.items() if future.done()]:
            del self._request_futures[name]


class _Server(LanguageServer):
    def __init__(self, projects: Projects) -> None:
        # To apply a partial change, pygls would break lines at form feeds, as no editor does.
        super().__init__(
            SOURCE, __version__, types.TextDocumentSyncKind.Full, protocol_cls=_Protocol
        )
        self.is_shut_down = False
        self._editor = Editor(self)
        self._workbench = Workbench(self._editor, projects)
        self._files: dict[str, Path] = {}  # the open ones that are Python, by their URIs
        self._register_features()

    def report_server_error(self, error: Exception, source: object) -> None:
        self._editor.log_fault("".join(traceback.format_exception(error)))

    def _register_features(self) -> None:
        workbench, editor, files = self._workbench, self._editor, self._files

        @self.feature(types.INITIALIZED)
        async def initialized(_: types.InitializedParams) -> None:
            if editor.can("workspace.did_change_watched_files.dynamic_registration"):
                await self.client_register_capability_async(_watchers())
                editor.watches = True

        @self.feature(types.TEXT_DOCUMENT_DID_OPEN)
        def did_open(params: types.DidOpenTextDocumentParams) -> None:
            item = params.text_document
            file = editor.file_at(item.uri)
            if file and file.suffix != ".ipynb" and _is_python(file, item.language_id):
                files[item.uri] = file
                workbench.open(file, Document(item.uri, item.version, item.text))

        @self.feature(types.TEXT_DOCUMENT_DID_CHANGE)
        def did_change(params: types.DidChangeTextDocumentParams) -> None:
            uri, version = params.text_document.uri, params.text_document.version
            if uri in files and params.content_changes:
                workbench.edit(files[uri], Document(uri, version, params.content_changes[-1].text))

        @self.feature(types.TEXT_DOCUMENT_DID_SAVE)
        def did_save(params: types.DidSaveTextDocumentParams) -> None:
            if file := editor.file_at(params.text_document.uri):
                workbench.save(file)

        @self.feature(types.TEXT_DOCUMENT_DID_CLOSE)
        def did_close(params: types.DidCloseTextDocumentParams) -> None:
            if file := files.pop(params.text_document.uri, None):
                workbench.close(file)

        @self.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
        def did_change_files(_: types.DidChangeWatchedFilesParams) -> None:
            workbench.look_again()

        @self.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
        def did_change_folders(_: types.DidChangeWorkspaceFoldersParams) -> None:
            workbench.look_again()

        @self.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
        def did_change_configuration(_: Any) -> None:
            """Editors send it unasked. Our settings are the project's, not the editor's."""

        @self.feature(types.TEXT_DOCUMENT_HOVER)
        async def hover(params: types.HoverParams) -> types.Hover | None:
            found = await self._look_up(params.text_document.uri, params.position, _HOVER_SECONDS)
            if found is None:
                return None
            formats: Any = editor.can("text_document.hover.content_format") or ()
            is_markdown = types.MarkupKind.Markdown in formats
            kind = types.MarkupKind.Markdown if is_markdown else types.MarkupKind.PlainText
            text = describe(found.places.in_cells(found.keys), is_current=found.is_current)
            return types.Hover(types.MarkupContent(kind, text), found.keys.range)

        @self.feature(types.TEXT_DOCUMENT_REFERENCES)
        async def find_references(params: types.ReferenceParams) -> list[types.Location] | None:
            found = await self._look_up(params.text_document.uri, params.position, None)
            return references(found.keys, found.places) if found else None

        @self.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions([_QUICK_FIX]))
        def code_actions(params: types.CodeActionParams) -> list[types.CodeAction]:
            file, kinds = files.get(params.text_document.uri), params.context.only
            project = workbench.project_of(file) if file else None
            if not (file and project and project.outcome) or (kinds and _QUICK_FIX not in kinds):
                return []
            places = Places(editor, project.outcome)
            found = marks(project.outcome.reply.findings, places, relative(file, project.root))
            return quick_fixes(found, params.range, places)

        @self.feature(types.SHUTDOWN)
        def shutdown(_: None) -> None:
            self.is_shut_down = True
            workbench.shut()

    async def _look_up(
        self, uri: str, position: types.Position, patience: float | None
    ) -> Found | None:
        file = self._files.get(uri)
        project = self._workbench.project_of(file) if file else None
        if file is None or project is None:
            return None
        return await look_up(self._editor, project, file, position, patience)


def _is_python(file: Path, language: str) -> bool:
    """A stub is none of the project's code, but a script without a suffix is."""
    return file.suffix == ".py" or (language == "python" and file.suffix != ".pyi")


def _watchers() -> types.RegistrationParams:
    watchers = [types.FileSystemWatcher(f"**/{pattern}") for pattern in _WATCHED]
    options = types.DidChangeWatchedFilesRegistrationOptions(watchers)
    method = types.WORKSPACE_DID_CHANGE_WATCHED_FILES
    return types.RegistrationParams([types.Registration(method, method, options)])
