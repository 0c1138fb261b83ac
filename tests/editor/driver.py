"""An editor over a scratch project, which talks to a real `edislint server` through pytest-lsp."""

import asyncio
import re
import sys
from pathlib import Path
from urllib.parse import unquote

from lsprotocol import types
from pytest_lsp import LanguageClient, client_capabilities
from pytest_lsp.client import DEFAULT_CLIENT_FEATURES, register_lsp_features

from tests.cli.harness import clean_environment, write_files

EDISLINT = (sys.executable, "-m", "edislint")
PATIENCE = 120  # seconds, after which a test has failed
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}

HEADER = "import redis\n\nr = redis.Redis()\n\n\n"
WRITER = HEADER + "def add(user):\n    r.hset(f'cart:{user}', 'sku', 1)\n"
LIST_WRITER = WRITER.replace("hset", "rpush")
READER = HEADER + "def items(user):\n    return r.lrange(f'cart:{user}', 0, -1)\n"
WRONG = HEADER + "def count():\n    r.set('hits', 1)\n    return r.llen('hits')\n"
SHOP = {"edislint.toml": "", "writer.py": WRITER, "reader.py": READER}


class Editor:
    def __init__(self, root):
        self.root = root
        self.texts, self.versions = {}, {}
        self.published = []  # every notification of diagnostics, in order
        self.registrations = []
        self.client = None

    async def start(
        self, files=(), *, flags=(), like="neovim", program=EDISLINT, folders=None, adjust=None
    ):
        write_files(self.root, dict(files))
        self.client = self._new_client()
        command = [*program, "server", *flags]
        await self.client.start_io(*command, env=clean_environment(), cwd=self.root)
        capabilities = client_capabilities(like)
        if adjust:
            adjust(capabilities)
        listed = [self.root] if folders is None else folders
        parameters = types.InitializeParams(
            capabilities,
            workspace_folders=[types.WorkspaceFolder(each.as_uri(), each.name) for each in listed],
        )
        self.server = await self.client.initialize_session(parameters)
        self.encoding = self.server.capabilities.position_encoding

    def _new_client(self):
        def publish(params):
            self.published.append(params)

        def register(params):
            self.registrations += params.registrations

        own = {
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS: publish,
            types.CLIENT_REGISTER_CAPABILITY: register,
        }
        client = LanguageClient()
        register_lsp_features(client, DEFAULT_CLIENT_FEATURES | own)
        return client

    async def stop(self):
        if self.client:
            if self.process.returncode is None:
                await asyncio.wait_for(self.client.shutdown_session(), PATIENCE)
            await self.client.stop()

    @property
    def process(self):
        return self.client._server

    def workers(self):
        """The ids of the processes that analyse, the oldest first. Linux only."""
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        children = (pid for task in tasks for pid in (task / "children").read_text().split())
        return [
            int(pid)
            for pid in children
            if b"spawn_main" in Path(f"/proc/{pid}/cmdline").read_bytes()
        ]

    def uri(self, name):
        return (self.root / name).as_uri()

    def _document(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE):
            while not condition():
                await asyncio.sleep(0.002)

    async def answered(self, name):
        """Wait for the diagnostics of the file's latest text."""
        latest = self.uri(name), self.versions[name]
        await self.until(lambda: any((p.uri, p.version) == latest for p in self.published[::-1]))

    def send_open(self, name, text=None, language="python"):
        self.texts[name] = (self.root / name).read_bytes().decode() if text is None else text
        self.versions[name] = self.versions.get(name, 0) + 1
        item = types.TextDocumentItem(
            self.uri(name), language, self.versions[name], self.texts[name]
        )
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    async def open(self, name, text=None):
        self.send_open(name, text)
        await self.answered(name)

    def send_edit(self, name, text):
        self.texts[name] = text
        self.versions[name] += 1
        document = types.VersionedTextDocumentIdentifier(self.versions[name], self.uri(name))
        changes = [types.TextDocumentContentChangeWholeDocument(text)]
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, changes))

    async def edit(self, name, text):
        self.send_edit(name, text)
        await self.answered(name)

    async def save(self, name):
        write_files(self.root, {name: self.texts[name]})
        before = len(self.published)
        self.client.text_document_did_save(types.DidSaveTextDocumentParams(self._document(name)))
        await self.until(lambda: any(p.uri == self.uri(name) for p in self.published[before:]))

    def close(self, name):
        del self.texts[name]
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self._document(name)))

    def diagnostics(self, name):
        mine = (each.diagnostics for each in self.published[::-1] if each.uri == self.uri(name))
        return list(next(mine, ()))

    def codes(self):
        """For each file with diagnostics, their codes and lines, counted from 1."""
        latest = {each.uri: each.diagnostics for each in self.published}
        return {
            self.name(uri): [(each.code, each.range.start.line + 1) for each in diagnostics]
            for uri, diagnostics in latest.items()
            if diagnostics
        }

    def name(self, uri):
        return unquote(uri).removeprefix(f"file://{self.root}/")

    def faults(self):
        logged = self.client.log_messages
        return [each.message for each in logged if each.type == types.MessageType.Error]

    # Positions are worked out here from the encoded text, and not as the server does it.

    def _text(self, name):
        return self.texts[name] if name in self.texts else (self.root / name).read_text()

    def position(self, name, snippet):
        text = self._text(name)
        *above, before = re.split(r"\r\n|\r|\n", text[: text.index(snippet)])
        codec, size = _UNITS[self.encoding]
        return types.Position(len(above), len(before.encode(codec)) // size)

    def _offset(self, text, position):
        starts = [0, *(each.end() for each in re.finditer(r"\r\n|\r|\n", text))]
        start, (codec, size) = starts[position.line], _UNITS[self.encoding]
        return start + len(text[start:].encode(codec)[: position.character * size].decode(codec))

    def covered(self, name, range):
        text = self._text(name)
        return text[self._offset(text, range.start) : self._offset(text, range.end)]

    def at(self, location):
        """A location as its file's name and the text that it covers."""
        name = self.name(location.uri)
        return name, self.covered(name, location.range)

    async def hover(self, name, snippet):
        """Once the key map is up to date, which references wait for."""
        await self.references(name, snippet)
        return await self.hasty_hover(name, snippet)

    async def hasty_hover(self, name, snippet):
        parameters = types.HoverParams(self._document(name), self.position(name, snippet))
        return await asyncio.wait_for(self.client.text_document_hover_async(parameters), PATIENCE)

    async def references(self, name, snippet):
        context, position = types.ReferenceContext(True), self.position(name, snippet)
        parameters = types.ReferenceParams(context, self._document(name), position)
        answer = self.client.text_document_references_async(parameters)
        return [self.at(each) for each in await asyncio.wait_for(answer, PATIENCE) or ()]

    async def actions(self, name, snippet, only=None):
        position = self.position(name, snippet)
        context = types.CodeActionContext(self.diagnostics(name), only)
        parameters = types.CodeActionParams(
            self._document(name), types.Range(position, position), context
        )
        found = await self.client.text_document_code_action_async(parameters)
        return {action.title: action for action in found}

    async def apply(self, action):
        for uri, edits in action.edit.changes.items():
            name = self.name(uri)
            if name not in self.texts:
                await self.open(name)
            text = self.texts[name]
            for edit in reversed(edits):
                start, end = (self._offset(text, at) for at in (edit.range.start, edit.range.end))
                text = text[:start] + edit.new_text + text[end:]
            await self.edit(name, text)
