"""Lua's block-scoped locals, renamed apart so that one scope for each function will do."""

from __future__ import annotations

from collections import ChainMap, Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from edislint.syntax import tree
from edislint.syntax.lua.terms import Term

# The lowered code calls these.
_BUILTINS = ("enumerate", "len", "range", "str")
_UNKNOWN = Term(tree.Opaque())


class Variable(NamedTuple):
    name: str
    like: Term  # what is known of its value
    owner: int  # how many functions enclose it


class Scopes:
    def __init__(self) -> None:
        self._visible: ChainMap[str, Variable] = ChainMap()
        self._taken = set(_BUILTINS)
        self._repeats: Counter[str] = Counter()
        self._locals: list[set[str]] = []  # of each enclosing function
        self._loops: list[set[str]] = []  # what each enclosing loop assigns
        self._assigned_by_closures: set[str] = set()

    @contextmanager
    def block(self) -> Iterator[None]:
        self._visible = self._visible.new_child()
        yield
        self._visible = self._visible.parents

    @contextmanager
    def function(self) -> Iterator[set[str]]:
        """Gives the function's own variables, complete when it ends."""
        loops, self._loops = self._loops, []
        self._locals.append(set())
        with self.block():
            yield self._locals[-1]
        self._locals.pop()
        self._loops = loops

    @contextmanager
    def loop(self) -> Iterator[set[str]]:
        """Gives the variables that a turn may change, complete when the loop ends."""
        assigned: set[str] = set()
        self._loops.append(assigned)
        with self.block():
            yield assigned
        self._loops.pop()
        assigned |= self._assigned_by_closures & self._locals[-1]

    def temporary(self, stem: str) -> str:
        """A new variable that the script cannot name."""
        name = stem
        while name in self._taken:
            self._repeats[stem] += 1
            name = f"{stem}_{self._repeats[stem] + 1}"
        self._taken.add(name)
        self._locals[-1].add(name)
        self._note_assignment(name)
        return name

    def declare(self, written: str, like: Term = _UNKNOWN) -> str:
        name = self.temporary(written.replace("...", "arguments"))
        self._visible[written] = Variable(name, like, len(self._locals))
        return name

    def read(self, written: str) -> Term | None:
        """None for a global."""
        if variable := self._visible.get(written):
            return variable.like._replace(expr=tree.Name(variable.name), condition=None)
        return None

    def assign(self, written: str) -> str | None:
        """None for a global."""
        variable = self._visible.get(written)
        if variable is None:
            return None
        self._note_assignment(variable.name)
        if variable.owner < len(self._locals):
            self._assigned_by_closures.add(variable.name)
        return variable.name

    def _note_assignment(self, name: str) -> None:
        for assigned in self._loops:
            assigned.add(name)
