"""A module whose statements are parsed one by one, when they are first asked for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Protocol

from edislint.base.storage import digest_of_text
from edislint.syntax.chunks import Fragment, directive
from edislint.syntax.errors import SourceError
from edislint.syntax.outline import Kind, Outline, Piece
from edislint.syntax.serial import dump_body, load_body
from edislint.syntax.tree import Body, Class, Directive


class Failures(Protocol):
    def reject(self, path: str, error: SourceError) -> None: ...

    def fault(self, path: str, description: str) -> None: ...


class Shelf:
    """Trees on their way from one process to another, by the digest of their text."""

    def __init__(self) -> None:
        self.received: dict[str, str] = {}
        self.parsed: list[LazyChunk] = []

    def pack(self) -> dict[str, str]:
        packed = {}
        for chunk in self.parsed:
            # Some versions of Python cap the depth of JSON, whatever the recursion limit.
            with suppress(RecursionError):
                packed[chunk.digest] = dump_body(chunk.parse(), chunk.piece.line)
        return packed


class Module:
    def __init__(self, path: str, outline: Outline, failures: Failures, shelf: Shelf) -> None:
        self.path = path
        self.code = outline.code
        self.directives: tuple[Directive, ...] = tuple(
            directive(note, path) for note in outline.notes
        )
        self._failures = failures
        self._shelf = shelf
        self.chunks = tuple([LazyChunk(self, piece) for piece in outline.pieces])

    def verify(self) -> None:
        """Parse all that is not parsed yet, so that syntax errors surface."""
        for chunk in _in_order(self.chunks):
            chunk.parse()

    def lowered(self, chunk: LazyChunk) -> Body | None:
        """None if it does not parse."""
        path, piece = self.path, chunk.piece
        if piece.end == piece.start:
            return tuple(directive(note, path) for note in piece.notes)
        if self._shelf.received and (dumped := self._shelf.received.get(chunk.digest)):
            with suppress(ValueError):
                return load_body(dumped, path, piece.line)
        # Importing libcst takes as long as parsing 3,000 lines.
        from edislint.syntax.statements import lower

        try:
            body = lower(chunk.fragment, path, piece.line)
        except SourceError as error:
            self._failures.reject(path, error)
            return None
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in libcst's native code is no Exception
            self._failures.fault(path, f"{type(error).__name__} at line {piece.line}: {error}")
            return None
        self._shelf.parsed.append(chunk)
        return body


class LazyChunk:
    def __init__(self, module: Module, piece: Piece) -> None:
        self._module = module
        self._body: Body | None = None  # of the fragment, which leaves a class's members out
        self.piece = piece
        self.kind: Kind = piece.kind
        self.members = tuple([LazyChunk(module, member) for member in piece.members])
        self.is_broken = False

    @property
    def binds(self) -> frozenset[str]:
        return frozenset(self.piece.binds)

    @property
    def text(self) -> str:
        return self._module.code[self.piece.start : self.piece.end]

    @cached_property
    def statements(self) -> Body:
        body = self.parse()
        if self.members and body and isinstance(body[0], Class):
            return (body[0]._replace(members=self.members),)
        return body

    @property
    def fragment(self) -> Fragment:
        piece = self.piece
        if piece.header_end:
            return Fragment(self._module.code[piece.start : piece.header_end] + " pass", ())
        notes = tuple(note._replace(line=note.line - piece.line) for note in piece.notes)
        return Fragment(self.text, notes)

    @cached_property
    def digest(self) -> str:
        """Of its own text, without a class's members; the same wherever in a file it stands."""
        text, notes = self.fragment
        return digest_of_text(f"{notes}{text}")

    def give_up(self) -> None:
        self._body, self.is_broken = (), True

    def parse(self) -> Body:
        if self._body is None:
            body = self._module.lowered(self)
            self._body, self.is_broken = body or (), body is None
        return self._body


def _in_order(chunks: tuple[LazyChunk, ...]) -> Iterator[LazyChunk]:
    for chunk in chunks:
        yield chunk
        yield from _in_order(chunk.members)
