"""A module whose statements are parsed one by one, when they are first asked for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Protocol

from edislint.base.storage import digest_of_text
from edislint.syntax.cache import Entry
from edislint.syntax.chunks import Fragment, directive
from edislint.syntax.errors import SourceError
from edislint.syntax.outline import Kind, Piece
from edislint.syntax.serial import dump_body, load_body
from edislint.syntax.tree import Body, Chunk, Class, Directive
from edislint.workers import Errand, WorkerDied, Workers

_PARSE = "edislint.syntax.remote.dumped_tree"
_SECONDS_PER_CHARACTER = 2.5e-6


class Failures(Protocol):
    def reject(self, path: str, error: SourceError) -> None: ...

    def fault(self, path: str, description: str) -> None: ...


class Module:
    def __init__(
        self, path: str, entry: Entry, is_stored: bool, failures: Failures, workers: Workers
    ) -> None:
        self.path = path
        self.directives: tuple[Directive, ...] = tuple(
            directive(note, path) for note in entry.outline.notes
        )
        self._entry = entry
        self._is_stored = is_stored
        self._failures = failures
        self._workers = workers
        self._rejected = False
        self._chunks = tuple([_LazyChunk(self, piece) for piece in entry.outline.pieces])
        self.chunks: tuple[Chunk, ...] = self._chunks

    def expect_all(self) -> None:
        """Have all of it parsed when the workers have nothing more pressing."""
        for chunk in self._unparsed() if self._workers.are_allowed else ():
            self._offer(chunk, soon=False)

    def verify(self) -> None:
        """Parse all that is not parsed yet, so that syntax errors surface."""
        for chunk in self._unparsed():
            self._collect(chunk)
            if not self._is_dumped(chunk):
                chunk.parse()

    def unsaved(self) -> Entry | None:
        """The entry to store, if it has changed; it keeps no tree of text that is gone."""
        if self._is_stored:
            return None
        self._is_stored = True
        stored, trees = self._entry.trees, {}
        for chunk in _in_order(self._chunks):
            if chunk.body is not None and chunk.is_fresh:
                # Some versions of Python cap the depth of JSON, whatever the recursion limit.
                with suppress(RecursionError):
                    trees[chunk.key] = dump_body(chunk.body, chunk.piece.line)
            elif stored and chunk.key in stored:
                trees[chunk.key] = stored[chunk.key]
        return self._entry._replace(trees=trees)

    def _unparsed(self) -> Iterator[_LazyChunk]:
        return filter(self._is_unparsed, _in_order(self._chunks))

    def _is_unparsed(self, chunk: _LazyChunk) -> bool:
        return chunk.body is None and chunk.has_code and not self._is_dumped(chunk)

    def _is_dumped(self, chunk: _LazyChunk) -> bool:
        return bool(self._entry.trees) and chunk.key in self._entry.trees

    def _offer(self, chunk: _LazyChunk, *, soon: bool) -> None:
        if chunk.errand is not None:
            if soon:
                self._workers.hurry(chunk.errand)
        elif self._workers.are_allowed and self._is_unparsed(chunk):
            text, notes = chunk.fragment
            argument = text, [tuple(note) for note in notes]
            errand = Errand(_PARSE, argument, len(text) * _SECONDS_PER_CHARACTER)
            chunk.errand = self._workers.offer(errand, soon=soon)

    def _collect(self, chunk: _LazyChunk) -> None:
        """Take its tree from the workers, if they have made it."""
        errand, chunk.errand = chunk.errand, None
        try:
            if errand is not None and (dumped := self._workers.take(errand)):
                self._entry.trees[chunk.key] = dumped
                self._is_stored = False
        except WorkerDied as status:
            self._failures.fault(self.path, f"the process parsing it died with status {status}")
            chunk.body = ()

    def _body(self, chunk: _LazyChunk) -> Body:
        path, piece, stored = self.path, chunk.piece, self._entry.trees
        if not chunk.has_code:
            return tuple(directive(note, path) for note in piece.notes)
        self._collect(chunk)
        if chunk.body is not None:
            return chunk.body
        if self._is_dumped(chunk):
            with suppress(ValueError):
                return load_body(stored[chunk.key], path, piece.line)
            del stored[chunk.key]
        # Importing libcst takes as long as parsing 3,000 lines.
        from edislint.syntax.statements import lower

        try:
            body = lower(chunk.fragment, path, piece.line)
        except SourceError as error:
            self._reject(chunk, error)
            return ()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in libcst's native code is no Exception
            self._failures.fault(path, f"{type(error).__name__} at line {piece.line}: {error}")
            return ()
        chunk.is_fresh = True
        self._is_stored = False
        return body

    def _reject(self, chunk: _LazyChunk, error: SourceError) -> None:
        """Report the file's first error, whichever chunk was asked for first."""
        self._failures.reject(self.path, error)
        if not self._rejected:
            self._rejected = True
            for earlier in self._unparsed():
                if earlier.piece.start >= chunk.piece.start:
                    break
                earlier.parse()


class _LazyChunk:
    def __init__(self, module: Module, piece: Piece) -> None:
        self._module = module
        self._key: str | None = None
        self._statements: Body | None = None
        self.piece = piece
        self.kind: Kind = piece.kind
        self.binds = frozenset(piece.binds)
        self.members = tuple([_LazyChunk(module, member) for member in piece.members])
        self.body: Body | None = None  # of the fragment, which leaves a class's members out
        self.is_fresh = False  # parsed in this process, and without error
        self.errand: Errand | None = None

    @cached_property
    def text(self) -> str:
        return self._module._entry.outline.code[self.piece.start : self.piece.end]

    @property
    def statements(self) -> Body:
        if self._statements is None:
            body = self.parse()
            if self.members and body and isinstance(body[0], Class):
                body = (body[0]._replace(members=self.members),)
            self._statements = body
        return self._statements

    @property
    def has_code(self) -> bool:
        return self.piece.end > self.piece.start

    @property
    def fragment(self) -> Fragment:
        piece = self.piece
        if piece.header_end:
            code = self._module._entry.outline.code
            return Fragment(code[piece.start : piece.header_end] + " pass", ())
        notes = tuple(note._replace(line=note.line - piece.line) for note in piece.notes)
        return Fragment(self.text, notes)

    @property
    def key(self) -> str:
        if self._key is None:
            text, notes = self.fragment
            self._key = digest_of_text(f"{notes}{text}")
        return self._key

    def expect(self, *, surely: bool) -> None:
        self._module._offer(self, soon=surely)

    def parse(self) -> Body:
        if self.body is None:
            self.body = self._module._body(self)
        return self.body


def _in_order(chunks: tuple[_LazyChunk, ...]) -> Iterator[_LazyChunk]:
    for chunk in chunks:
        yield chunk
        if chunk.members:
            yield from _in_order(chunk.members)
