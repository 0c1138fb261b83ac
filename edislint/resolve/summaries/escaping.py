"""Values as they leave the function that made them, with what it has written to them."""

from __future__ import annotations

from collections import defaultdict

from edislint.base.records import replace
from edislint.resolve.domain.rewriting import Rewriter
from edislint.resolve.domain.summary import Write
from edislint.resolve.domain.values import (
    NONE,
    UNREAD,
    Choice,
    Class,
    Client,
    Const,
    Function,
    Instance,
    Map,
    Module,
    Pipeline,
    Pool,
    Returned,
    Script,
    Seq,
    Symbol,
    Text,
    Unread,
    Value,
    alternatives,
)
from edislint.resolve.state.machine import Machine
from edislint.resolve.summaries.trimming import is_of_use, trimmed
from edislint.typestate.terms.keys import BORN_GENERIC, BORN_GLOBAL, Hole, Lifetime

MAX_DEPTH = 4  # of objects within objects
MAX_FIELDS = 8  # of an object that leaves whole
_BRIEF = (Const, Text, Client, Pipeline, Pool, Script, Unread)
MAX_PARTS = 4_000


class Escape(Rewriter):
    def __init__(self, machine: Machine) -> None:
        super().__init__()
        self.pipelines: set[int] = set()
        self.holes: list[Hole] = []
        self.replies: set[int] = set()  # of the commands that read what leaves
        self._machine = machine
        self._inside: list[object] = []
        self._parts = 0
        self._written: dict[int, dict[str, Value]] = defaultdict(dict)
        for slot, value in list(machine.slots.items()):
            if isinstance(slot, tuple) and slot[0] in machine.owners and value is not UNREAD:
                self._written[slot[0]][slot[1]] = trimmed(machine, value)

    def hole(self, hole: Hole) -> Hole:
        self.holes.append(hole)
        return hole

    def symbol(self, old: Symbol) -> Value:
        if old.reading:
            self.replies.add(old.reading.command.reply.identity)
        return super().symbol(old)

    def returned(self, old: Returned) -> Returned | None:
        """Only a plain function hands on a coroutine as it is."""
        function = self._machine.function
        if old.source in self._machine.vetted:
            return None
        is_plain = function and not (
            function.is_async or function.decorators or function.is_generator
        )
        return old if is_plain else old._replace(is_pending=False)

    def value(self, value: Value) -> Value:
        self._parts += 1
        return super().value(value) if self._parts < MAX_PARTS else self._machine.unknown()

    def writes(self) -> list[Write]:
        """To the objects that its caller can see."""
        machine, found = self._machine, []
        is_valued = machine.plan is None or machine.is_building
        for identity, fields in list(self._written.items()):
            owner = machine.owners[identity]
            if isinstance(owner, Instance) and self._is_callers(owner):
                owner = Instance(owner.cls, owner.hole) if owner.hole.input else owner
            elif isinstance(owner, Function) and owner.scope and owner.scope.input:
                owner = replace(owner, captured=())
            elif not (isinstance(owner, (Class, Module)) or owner is NONE):
                continue
            self.holes += filter(
                None, [getattr(owner, "hole", None) or getattr(owner, "scope", None)]
            )
            is_shared = isinstance(owner, (Class, Module)) and not is_valued
            kept = (
                each
                for each in fields.items()
                if not is_shared or not isinstance(each[1], (Instance, Choice))
            )
            found += [Write(owner, name, self._brief(value, is_valued)) for name, value in kept]
        return found

    def _brief(self, value: Value, is_valued: bool) -> Value:
        """A caller that has not asked for more learns little more than that it has changed."""
        if is_valued or all(isinstance(each, _BRIEF) for each in alternatives(value)):
            return self.value(value)
        if isinstance(value, Instance) and not value.hole.input:
            return Instance(value.cls, self.hole(value.hole))
        is_given = isinstance(value, (Symbol, Instance)) and value.hole.input
        is_kept = is_given or (isinstance(value, (Seq, Map)) and is_of_use(value))
        return self.value(value) if is_kept else self._machine.unknown()

    def _is_callers(self, instance: Instance) -> bool:
        is_global = instance.hole.birth == BORN_GLOBAL and self._machine.birth is None
        return is_global or bool(instance.hole.input)

    def instance(self, old: Instance) -> Value:
        if self._is_callers(old):
            self.holes.append(old.hole)
            return old
        if old.hole in self._inside or len(self._inside) >= MAX_DEPTH:
            return Instance(old.cls, self.hole(old.hole))
        self._inside.append(old.hole)
        fields = dict(old.fields) | self._written.get(old.hole.identity, {})
        state = "built" if old.state == "new" else old.state
        if len(fields) > MAX_FIELDS and self._machine.birth is None:
            kept = {name: value for name, value in fields.items() if is_of_use(value)}
            fields, state = kept, state if len(kept) == len(fields) else "view"
        new = super().instance(replace(old, fields=tuple(fields.items()), state=state))
        self._inside.pop()
        return new

    def function(self, old: Function) -> Value:
        if old.scope is None or old.scope.input:
            self.holes += filter(None, [old.scope])
            return old
        if old.name in self._inside or len(self._inside) >= MAX_DEPTH:
            return replace(old, scope=self.hole(old.scope), captured=())
        self._inside.append(old.name)
        held = ((name, self._machine.stored(old, name)[0]) for name, _ in old.captured)
        captured = tuple((name, value) for name, value in held if value is not None)
        new = super().function(replace(old, captured=captured))
        self._inside.pop()
        return new

    def pipeline(self, old: Pipeline) -> Value:
        self.pipelines.add(old.hole.identity)
        return super().pipeline(old)


class Detachment(Escape):
    """For use where no caller is known: its unknowns become those of any run."""

    def hole(self, hole: Hole) -> Hole:
        if hole.birth == BORN_GLOBAL:
            return hole
        birth, lifetime = BORN_GENERIC, Lifetime.LASTING
        identity = hash((hole.origin, BORN_GENERIC))
        return Hole(identity, hole.origin, hole.name, birth, lifetime, hole.kind, hole.default)

    def _is_callers(self, instance: Instance) -> bool:
        return instance.hole.birth == BORN_GLOBAL

    def since(self, moment: int) -> int:
        return BORN_GENERIC
