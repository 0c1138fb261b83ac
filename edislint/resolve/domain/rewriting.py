"""Rebuilding values with other unknowns in them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from edislint.base.records import replace
from edislint.resolve.domain.unknowns import COPY, cooked, copied
from edislint.resolve.domain.values import (
    NEVER,
    Arguments,
    Bound,
    Choice,
    Client,
    Entry,
    Fields,
    Function,
    Instance,
    Item,
    Manager,
    Map,
    Method,
    Option,
    Pipeline,
    Pool,
    Reading,
    Returned,
    Script,
    Seq,
    Super,
    Symbol,
    Text,
    Truth,
    Value,
    Wrapped,
)
from edislint.typestate.terms.conditions import Condition, Fact, Guard
from edislint.typestate.terms.keys import BORN_GLOBAL, Hole, Store, Template
from edislint.typestate.terms.program import Command


class Rewriter:
    """Subclasses say what becomes of a hole that was not computed from others."""

    def __init__(self) -> None:
        self._holes: dict[int, tuple[Hole, Hole]] = {}

    def leaf(self, hole: Hole) -> Hole:
        return hole

    def since(self, moment: int) -> int:
        return moment

    def command(self, command: Command) -> Command:
        return command

    def returned(self, old: Returned) -> Returned | None:
        return old

    def hole(self, hole: Hole) -> Hole:
        if hole.birth == BORN_GLOBAL:
            return hole
        known = self._holes.get(id(hole))
        if known is None:
            known = self._holes[id(hole)] = hole, self.rewritten(hole)
        return known[1]

    def rewritten(self, old: Hole) -> Hole:
        if old.recipe is None:
            new = self.leaf(old)
            if new is old:
                return old
        else:
            operation, parents = old.recipe
            made = self.recooked(operation, parents)
            if made is None:
                return old
            new = replace(old, identity=made.identity, birth=made.birth, input="")
            new.recipe, new.size = made.recipe, made.size
            if operation != COPY:
                new.origin, new.lifetime = made.origin, made.lifetime
            elif old.name == parents[0].name:
                new.name = made.name  # as the caller knows it
        if old.derivation:
            parent = self.hole(old.derivation.parent)
            new.derivation = (
                old.derivation._replace(parent=parent) if parent.size < new.size + 8 else None
            )
        if old.scan:
            new.scan = old.scan._replace(pattern=self.template(old.scan.pattern))
        if old.read_at:
            new.read_at = self.template(old.read_at[0]), old.read_at[1]
        return new

    def recooked(self, operation: int, parents: tuple[Hole, ...]) -> Hole | None:
        """None if no parent changes."""
        new = [self.hole(parent) for parent in parents]
        if all(mine is theirs for mine, theirs in zip(new, parents, strict=True)):
            return None
        return copied(*new) if operation == COPY else cooked(operation, new, "")

    def template(self, parts: Template) -> Template:
        return tuple([part if isinstance(part, str) else self.hole(part) for part in parts])

    def store(self, store: Store) -> Store:
        return Store(*[part if isinstance(part, str) else self.hole(part) for part in store])

    def guard(self, facts: Guard) -> Guard:
        return tuple([Fact(self.hole(subject), values, holds) for subject, values, holds in facts])

    def value(self, value: Value) -> Value:
        method = _METHODS.get(type(value))
        return value if method is None else getattr(self, method)(value)

    def optional(self, value: Value | None) -> Value | None:
        return None if value is None else self.value(value)

    def item(self, value: Value, since: int | None) -> Item:
        moment = since if since is None or since == NEVER else self.since(since)
        return Item(self.value(value), moment)

    def fields(self, fields: Fields) -> Fields:
        return tuple([(name, self.value(value)) for name, value in fields])

    def arguments(self, given: Arguments) -> Arguments:
        items = tuple([self.item(*each) for each in given.positional])
        return Arguments(items, self.fields(given.keywords), given.more_keywords)

    def symbol(self, old: Symbol) -> Value:
        if old.hole.birth == BORN_GLOBAL and old.content is old.spelling is None:
            return old
        owner, reading = old.owner and self.value(old.owner), old.reading
        return Symbol(
            self.hole(old.hole),
            old.type,
            old.path,
            owner if isinstance(owner, Symbol) else None,
            self.optional(old.default),
            self.optional(old.content),
            reading and Reading(self.command(reading.command), *reading[1:]),
            old.answers and self.command(old.answers),
            old.foreign,
            old.spelling and replace(old.spelling, parts=self.template(old.spelling.parts)),
            old.returned and self.returned(old.returned),
        )

    def text(self, old: Text) -> Value:
        return Text(self.template(old.parts), old.is_bytes, old.fillers, old.source, old.maker)

    def truth(self, old: Truth) -> Value:
        return Truth(Condition(*map(self.guard, old.condition)))

    def choice(self, old: Choice) -> Value:
        return Choice(tuple([Option(self.guard(g), self.value(each)) for g, each in old.options]))

    def sequence(self, old: Seq) -> Value:
        return Seq(tuple([self.item(*each) for each in old.items]), old.kind)

    def mapping(self, old: Map) -> Value:
        entries = [(self.item(key, since), value) for key, value, since in old.entries]
        return Map(tuple([Entry(key, self.value(value), at) for (key, at), value in entries]))

    def instance(self, old: Instance) -> Value:
        given = old.arguments and self.arguments(old.arguments)
        return Instance(old.cls, self.hole(old.hole), old.state, self.fields(old.fields), given)

    def function(self, old: Function) -> Value:
        if old.scope is None:
            return old
        return Function(old.name, self.hole(old.scope), self.fields(old.captured), old.is_warm)

    def client(self, old: Client) -> Client:
        return replace(
            old, store=self.store(old.store), prefix=old.prefix and self.hole(old.prefix)
        )

    def pipeline(self, old: Pipeline) -> Value:
        return Pipeline(
            self.client(old.client), self.hole(old.hole), old.is_watching, old.namespace
        )

    def pool(self, old: Pool) -> Value:
        return Pool(self.client(old.client), old.is_sentinel)

    def script(self, old: Script) -> Value:
        return Script(self.value(old.source), self.optional(old.client))

    def partial(self, old: Bound | Manager) -> Value:
        return type(old)(self.value(old.function), self.arguments(old.arguments))

    def wrapped(self, old: Wrapped) -> Value:
        return Wrapped(old.kind, self.value(old.function))

    def on_receiver(self, old: Method | Super) -> Value:
        return replace(old, receiver=self.value(old.receiver))


_METHODS: dict[Any, str] = {
    Symbol: "symbol",
    Text: "text",
    Truth: "truth",
    Choice: "choice",
    Seq: "sequence",
    Map: "mapping",
    Instance: "instance",
    Function: "function",
    Client: "client",
    Pipeline: "pipeline",
    Pool: "pool",
    Script: "script",
    Bound: "partial",
    Manager: "partial",
    Wrapped: "wrapped",
    Method: "on_receiver",
    Super: "on_receiver",
}


class _Copier(Rewriter):
    def __init__(self, applies: Callable[[Hole], bool], owner: Hole) -> None:
        super().__init__()
        self._applies, self._owner = applies, owner

    def rewritten(self, old: Hole) -> Hole:
        return super().rewritten(old) if self._applies(old) else old

    def leaf(self, hole: Hole) -> Hole:
        return copied(hole, self._owner)

    def recooked(self, operation: int, parents: tuple[Hole, ...]) -> Hole | None:
        if operation == COPY:
            return copied(parents[0], self.hole(parents[1]))
        return super().recooked(operation, parents)


def renamed(value: Value, applies: Callable[[Hole], bool], owner: Hole) -> Value:
    """Another value like this one: the holes that `applies` picks belong to `owner` instead."""
    return _Copier(applies, owner).value(value)


class _Collector(Rewriter):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[Hole] = []

    def hole(self, hole: Hole) -> Hole:
        self.found.append(hole)
        return hole


def holes_within(value: Value) -> list[Hole]:
    collector = _Collector()
    collector.value(value)
    return collector.found
