"""What all evaluations of one project share."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import TypeVar, cast

from edislint.model.request import Request
from edislint.model.results import Notice
from edislint.resolve.domain.values import Class, Function, Instance, Module, Value
from edislint.resolve.reading.focus import Focus
from edislint.resolve.reading.modules import ModuleIndex
from edislint.resolve.reading.sources import Sources
from edislint.resolve.state.evidence import ClientEvidence
from edislint.resolve.state.profiles import Profile, Subject
from edislint.syntax import tree
from edislint.syntax.loader import Loader

T = TypeVar("T")
Construction = dict[str, Value]

LITTLE_REDIS = 30_000  # bytes of code
CHEAP_STEPS = (400, 25)  # what may run at every call, with that little of it and with more
MAX_PENDING = 150  # definitions that wait for one another


class Project:
    def __init__(self, request: Request, sources: Sources, loader: Loader) -> None:
        self.request = request
        self.has_overrides = any(scope.clients or scope.not_clients for scope in request.scopes)
        self.sources = sources
        self.loader = loader
        self.index = ModuleIndex(request)
        self.focus = Focus(sources, request)
        self.next_number = itertools.count(1).__next__
        self.limits: set[Notice] = set()
        self.wrappers: set[str] = set()  # classes with Redis behind methods such as `get` or `save`
        self.holders: dict[Class, None] = {}  # classes that are given a client, or what has one
        self.clients = ClientEvidence()
        self.wanted: set[int] = set()  # origins of the unknowns that hid a client or a key
        self.constructions: dict[Class, dict[Hashable, Construction]] = defaultdict(dict)
        self.building = 0  # typical instances under construction
        self.typical: dict[Class, Instance] = {}
        self.profiles: dict[Subject, Profile] = {}
        # Entry points that a conflict rests on: followed at every call, whatever they cost.
        self.insisted: set[Function | Module] = set()
        self.resolve_early: Callable[[Subject], None] = lambda subject: None
        seed_bytes = sum(map(sources.size, self.focus.seeds))
        self.cheap_steps = CHEAP_STEPS[seed_bytes > LITTLE_REDIS]
        self._memo: dict[Hashable, object] = {}
        self._pending = 0

    def chunks(self, module: Module) -> tuple[tree.Chunk, ...]:
        loaded = self.loader.load(module.path) if module.path else None
        return loaded.chunks if loaded else ()

    def body(self, owner: Module | Class) -> tuple[tree.Chunk, ...]:
        return self.chunks(owner) if isinstance(owner, Module) else owner.node.members

    def binders(self, owner: Module | Class) -> dict[str, list[int]]:
        """For each name, the statements of a module's or a class's body that bind it."""
        found = self._memo.get(owner)
        if found is None:
            table: dict[str, list[int]] = {}
            for position, chunk in enumerate(self.body(owner)):
                for name in chunk.binds:
                    table.setdefault(name, []).append(position)
            found = self._memo[owner] = table
        return cast("dict[str, list[int]]", found)

    def declares(self, cls: Class, name: str) -> bool:
        return any(name in self.binders(ancestor) for ancestor in cls.ancestors)

    @property
    def is_idle(self) -> bool:
        """Whether no shared value is half computed."""
        return not self._pending and not self.building

    def once(self, key: Hashable, compute: Callable[[], T]) -> T | None:
        """Memoise; None for a computation that needs its own result, or too many others."""
        if key in self._memo:
            return cast("T | None", self._memo[key])
        if self._pending > MAX_PENDING:
            return None
        self._memo[key] = None
        self._pending += 1
        try:
            result = self._memo[key] = compute()
        finally:
            self._pending -= 1
        return result
