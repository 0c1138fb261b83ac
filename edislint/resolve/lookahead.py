"""Guessing what an entry point needs, so that workers parse it first. No result depends on it."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.resolve.domain.values import Class, Function, Module
from edislint.resolve.state.project import Project
from edislint.syntax import tree

DEPTH = 2  # what the function names, and what that names in turn
MAX_GUESSED_TEXT = 5_000


class Lookahead:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._guessed: set[tree.Chunk] = set()

    def expect(self, function: Function, cls: Class | None) -> None:
        if function.chunk is None:
            return
        function.chunk.expect(surely=True)
        if self._project.loader.is_parsing_ahead:
            self._guess(function.text, function.module, cls, DEPTH)

    def _guess(self, text: str, module: Module, cls: Class | None, depth: int) -> None:
        for chunk, home in self._named_in(text, module, cls):
            if chunk not in self._guessed:
                self._guessed.add(chunk)
                is_short = chunk.kind == "class" or len(chunk.text) <= MAX_GUESSED_TEXT
                if is_short and depth > 1 and chunk.kind in ("def", "other"):
                    self._guess(chunk.text, home, cls, depth - 1)
                if is_short:
                    chunk.expect(surely=False)

    def _named_in(
        self, text: str, module: Module, cls: Class | None
    ) -> Iterator[tuple[tree.Chunk, Module]]:
        project = self._project
        names = project.focus.words(text) | {"__init__"}
        owners: list[Module | Class] = [module, *(cls.ancestors if cls else ())]
        for owner in owners:
            body, binders = project.body(owner), project.binders(owner)
            home = owner.module if isinstance(owner, Class) else owner
            yield from ((body[binders[name][-1]], home) for name in binders.keys() & names)
