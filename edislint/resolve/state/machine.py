"""The state of one evaluation: variables, assumptions, and the Redis program so far.

Both arms of a branch run from the same state. Writes go through a journal, so that an arm can be
undone and its changes joined with the other's at a cost that depends on the changes alone.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from edislint.base.location import Span
from edislint.resolve.domain.joins import MAX_FACTS, join, same, select
from edislint.resolve.domain.values import (
    NONE,
    Arguments,
    Cells,
    Choice,
    Class,
    Client,
    Function,
    Item,
    Module,
    Option,
    Scope,
    Symbol,
    Value,
)
from edislint.resolve.state.project import Project
from edislint.resolve.state.trace import Trace
from edislint.syntax import tree
from edislint.typestate.terms import program
from edislint.typestate.terms.conditions import Condition, Fact, Guard, among
from edislint.typestate.terms.keys import BORN_GENERIC, Hole, Lifetime
from edislint.typestate.terms.program import Node, Program

Slot = tuple[Cells, str]
Action = Callable[[], Value | None]
RAISED = -1  # the label of an exit by exception


def nothing() -> None:
    pass


class Labels(NamedTuple):
    of_break: int
    of_continue: int


@dataclass(slots=True, eq=False)
class Frame:
    module: Module
    scope: Scope | None = None  # None in a module's body
    function: Function | None = None
    caller: Frame | None = None
    receiver: Value | None = None
    arguments: tuple[tuple[str, Value], ...] = ()
    depth: int = 0
    label: int = 0
    first_fact: int = 0
    before: int | None = None  # in a module's body, the statement that globals are read before
    span: Span | None = None  # the call that it is making, or made last
    call: tree.Call | None = None
    loop: Labels | None = None
    returns: list[Option] = field(default_factory=list)
    yields: list[Item] = field(default_factory=list)
    on_yield: Callable[[Value], None] | None = None
    discarded: tree.Expr | None = None  # the expression whose value nothing uses
    expected: tree.Expr | None = None  # the annotation of the value being computed
    home: Class | None = None  # in a class's body
    is_script: bool = False
    asides: int = 0  # how many of the calls that led here seem to have nothing to do with Redis

    @property
    def is_discarding(self) -> bool:
        """Whether nothing uses the result of the call that it is making."""
        return self.call is not None and self.call is self.discarded


class Arm(NamedTuple):
    """What running some code would do."""

    guard: Guard
    nodes: Program
    changes: dict[Slot, Value]
    learned: Guard
    value: Value | None
    left_by: int | None  # the label of the exit, unless it ran to its end


class Machine(ABC):
    def __init__(
        self, project: Project, module: Module, birth: int | None = None, context: str = ""
    ) -> None:
        """With a `birth`, the machine computes something that outlives the entry points."""
        self.context = context  # the class whose typical instance it builds
        self.project = project
        self.origin = module
        self.is_exacting = False  # a conflict rests on this evaluation
        self.required: set[Hole] = set()  # the entry point's parameters that have no default
        self.inspected: set[Hole] = set()  # scanned keys that passed a test we cannot state
        self.entry: Function | None = None
        self.number = project.next_number()
        self.frame = Frame(module)
        self.trace = Trace()
        self.nodes: list[Node] = []
        self.left_by: int | None = None
        self.steps = 0
        self.clock = BORN_GENERIC + 1
        self.birth = birth
        self.assumed: list[Fact] = []
        self.tolerates_bad_data = False
        self.relayed: set[str] = set()  # exceptions that were raised in place of a ResponseError
        self.open_loops = 0  # loops that are evaluated once for all their turns
        self.unrolled = 1  # how many times over the loops around here repeat this code
        self.aside_steps = 0
        # While a script runs: its client, the method that ran it, and the holes in its text.
        self.script: tuple[Client, str, tuple[Hole, ...]] | None = None
        self._exits: dict[int, int] = {}
        self._facts: dict[int, list[Fact]] = {}
        self._implied: dict[int, list[tuple[Option, Guard]]] = {}
        self._overlays: dict[Cells, Cells] = {}
        self._journal: list[tuple[Cells, str, Value | None]] = []
        self._forked_at = 0
        self._escaped: dict[int, list[Arm]] = {}

    @abstractmethod
    def evaluate(self, expression: tree.Expr) -> Value: ...

    @abstractmethod
    def execute(self, body: tree.Body) -> None: ...

    @abstractmethod
    def call(self, callee: Value, arguments: Arguments) -> Value: ...

    @abstractmethod
    def attribute(self, owner: Value, name: str) -> Value: ...

    @abstractmethod
    def assign(self, target: tree.Expr, value: Value) -> None: ...

    @abstractmethod
    def decorate(self, function: Function) -> Value:
        """What a definition binds its name to."""

    @abstractmethod
    def enter(self, callee: Value, *given: Value) -> Value:
        """Call it as anyone might: the parameters that are not given hold unknown values."""

    def spawn(self, module: Module, birth: int, context: str = "") -> Machine:
        """A machine that shares no state with this one."""
        return type(self)(self.project, module, birth, context)

    def tick(self) -> int:
        self.clock += 1
        return self.clock

    def hole(self, name: str = "value", origin: Hashable = None) -> Hole:
        identity = self.project.next_number()
        source = identity if origin is None else hash((origin, self.context))
        if self.birth is None:
            return Hole(identity, source, name, self.tick())
        return Hole(identity, source, name, self.birth, Lifetime.LASTING)

    def unknown(self, name: str = "value") -> Symbol:
        return Symbol(self.hole(name))

    def any_condition(self) -> Condition:
        return among(self.hole("condition"), (True,))

    def emit(self, *nodes: Node) -> None:
        if self.left_by is None:
            self.nodes += nodes

    def capture(self, action: Action) -> tuple[Program, Value | None]:
        outer, self.nodes = self.nodes, []
        value = action()
        inner, self.nodes = self.nodes, outer
        return tuple(inner), value

    def detached(self, action: Action) -> Value:
        """Run code whose commands go out at a time that we cannot tell."""
        nodes, value = self.capture(action)
        if nodes:
            self.nodes.append(program.Detached(nodes))
        return NONE if value is None else value

    def running_text(self) -> str:
        """The source of the function, or of the module's statement, that is running."""
        frame = self.frame
        if frame.function is not None:
            return frame.function.text
        return "" if frame.before is None else self.project.chunks(frame.module)[frame.before].text

    def note_definition(self, defined: Function | Class, value: Value) -> None:
        if self.frame.depth <= 1:
            lasting = (fact for fact in self.assumed if fact.subject.lifetime is Lifetime.LASTING)
            self.trace.nested.append((defined, value, tuple(lasting)[-MAX_FACTS:]))

    def new_cells(self) -> Cells:
        return Cells(self.number, self.tick())

    def rebound(self, cells: Cells, name: str) -> Value | None:
        """The value that this evaluation gave the name, if it gave one."""
        own = cells if cells.maker == self.number else self._overlays.get(cells)
        return own.values.get(name) if own else None

    def all_rebound(self, cells: Cells) -> dict[str, Value]:
        own = cells if cells.maker == self.number else self._overlays.get(cells)
        return dict(own.values) if own else {}

    def read(self, cells: Cells, name: str) -> Value | None:
        value = self.rebound(cells, name)
        return cells.values.get(name) if value is None else value

    def write(self, cells: Cells, name: str, value: Value) -> None:
        if cells.maker != self.number:
            cells = self._overlays.setdefault(cells, Cells(self.number))
        if cells.born < self._forked_at:
            self._journal.append((cells, name, cells.values.get(name)))
        cells.values[name] = value

    def seed(self, cells: Cells, name: str, value: Value) -> None:
        """Say what a name held all along, so that a conditional write is joined with it."""
        if cells.maker != self.number:
            cells = self._overlays.setdefault(cells, Cells(self.number))
        cells.values.setdefault(name, value)

    def inherit(self, other: Machine) -> None:
        """Start from the globals and attributes that another evaluation ended with."""
        self.clock = other.clock
        for base, overlay in other._overlays.items():
            for name, value in overlay.values.items():
                self.seed(base, name, value)

    def assume(self, guard: Iterable[Fact]) -> None:
        for fact in guard:
            self.assumed.append(fact)
            self._facts.setdefault(fact.subject.identity, []).append(fact)

    def retract(self, count: int) -> None:
        """Keep only the first `count` assumptions."""
        while len(self.assumed) > count:
            self._facts[self.assumed.pop().subject.identity].pop()

    def possible(self, guard: Guard) -> bool:
        for fact in guard:
            if facts := self._facts.get(fact.subject.identity):
                for known in facts[-4 * MAX_FACTS :]:
                    if known.excludes(fact):
                        return False
        return True

    def options(self, value: Value) -> list[Option]:
        """The values that it may have on this path."""
        if not isinstance(value, Choice):
            return [Option((), value)]
        left = [each for each in value.options if self.possible(each.guard)]
        if self._implied:
            left = [each for each in left if self._is_unrefuted(each)]
        return left or list(value.options)

    def imply(self, option: Option, guard: Guard) -> None:
        """The guard holds wherever a choice has this option."""
        self._implied.setdefault(id(option.value), []).append((option, guard))

    def _is_unrefuted(self, option: Option) -> bool:
        implied = self._implied.get(id(option.value), ())
        return all(self.possible(guard) for each, guard in implied if each.guard == option.guard)

    def narrow(self, value: Value) -> Value:
        if isinstance(value, Symbol):
            for fact in self._facts.get(value.hole.identity, ()):
                if fact.holds and fact.values == {None}:
                    return NONE
            return value
        if not isinstance(value, Choice):
            return value
        options = self.options(value)
        if len(options) == 1:
            return options[0].value
        return value if len(options) == len(value.options) else Choice(tuple(options))

    def choose(self, options: Iterable[Option], name: str = "value") -> Value:
        joined = join(options)
        return self.unknown(name) if joined is None else joined

    def any_of(self, values: Sequence[Value], selector: Hole | None = None) -> Value:
        if len(values) == 1:
            return values[0]
        selector = selector or self.hole("choice")
        guards = (among(selector, (index,)).when_true for index in range(len(values)))
        return self.choose(map(Option, guards, values))

    def lift(self, operation: Callable[[Value], Value], value: Value) -> Value:
        """Apply an operation that has no effects to each value of a choice."""
        if not isinstance(value, Choice):
            return operation(value)
        return self.choose([Option(guard, operation(each)) for guard, each in self.options(value)])

    def each(self, options: Sequence[Option], action: Callable[[Value], Value | None]) -> Value:
        """Run an action on each option, as alternative paths."""
        if len(options) == 1:
            result = action(options[0].value)
            return NONE if result is None else result
        arms = [self.arm(guard, partial(action, value)) for guard, value in options]
        return self.merge(arms, select([(arm.guard, arm.nodes) for arm in arms]))

    def branch(self, test: Condition | bool, then: Action, otherwise: Action) -> Value:
        if isinstance(test, bool):
            result = then() if test else otherwise()
            return NONE if result is None else result
        first, second = self.arm(test.when_true, then), self.arm(test.when_false, otherwise)
        has_nodes = first.nodes or second.nodes
        nodes = (program.Branch(test, first.nodes, second.nodes),) if has_nodes else ()
        return self.merge((first, second), nodes)

    def arm(self, guard: Guard, action: Action) -> Arm:
        """Run an action under a guard, and undo it."""
        if action is nothing and self.left_by is None:
            return Arm(guard, (), {}, guard, None, None)
        journal, outer_fork, known = self._journal, self._forked_at, len(self.assumed)
        self._journal, self._forked_at = [], self.tick()
        self.assume(guard)
        nodes, value = self.capture(action)
        changes: dict[Slot, Value] = {}
        for cells, name, old in reversed(self._journal):
            changes.setdefault((cells, name), cells.values[name])
            if old is None:
                del cells.values[name]
            else:
                cells.values[name] = old
        arm = Arm(guard, nodes, changes, tuple(self.assumed[known:]), value, self.left_by)
        self.retract(known)
        self._journal, self._forked_at, self.left_by = journal, outer_fork, None
        return arm

    def merge(self, arms: Sequence[Arm], nodes: Program) -> Value:
        """Go on from wherever the arms end."""
        if self.left_by is None:
            self.nodes += nodes
        alive = [arm for arm in arms if arm.left_by is None]
        if not alive:
            alive = [next((arm for arm in arms if arm.left_by != RAISED), arms[0])]
        for arm in arms if len(alive) < len(arms) else ():
            if arm.changes and arm.left_by not in (None, RAISED) and arm is not alive[0]:
                self._escaped.setdefault(arm.left_by or 0, []).append(arm)
        if len(alive) == 1:
            self.assume(alive[0].learned)
            for (cells, name), value in alive[0].changes.items():
                self.write(cells, name, value)
            self.left_by = alive[0].left_by
            return NONE if alive[0].value is None else alive[0].value
        for slot in {slot: None for arm in alive for slot in arm.changes}:
            old = slot[0].values.get(slot[1])
            given = [(arm.guard, arm.changes.get(slot, old)) for arm in alive]
            self.write(
                *slot, self.choose([Option(g, v) for g, v in given if v is not None], slot[1])
            )
        results = [Option(arm.guard, arm.value) for arm in alive if arm.value is not None]
        return self.choose(results) if results else NONE

    def may_change(self, changes: dict[Slot, Value], guard: Guard = ()) -> None:
        """Join in the changes of a path that may or may not have been taken."""
        if not changes:
            return
        taken = self.any_condition()
        otherwise = (guard[0].negated(),) if len(guard) == 1 else taken.when_false
        for slot, value in changes.items():
            old = slot[0].values.get(slot[1])
            if old is not None and not same(old, value):
                options = [Option(guard + taken.when_true, value), Option(otherwise, old)]
                value = self.choose(options, slot[1])
            self.write(*slot, value)

    def leave(self, label: int) -> None:
        if self.left_by is None:
            self.emit(program.Raise() if label == RAISED else program.Exit(label))
            self.left_by = label
            self._exits[label] = self._exits.get(label, 0) + 1

    def block(self, label: int, action: Action, *, finished: Cells | None = None) -> None:
        """Run code that `leave(label)` ends. Changes to the `finished` cells no longer matter."""
        known = len(self.assumed)
        nodes, _ = self.capture(action)
        escaped = self._escaped.pop(label, ())
        exits = self._exits.pop(label, 0)
        if exits:
            self.left_by = None
        if nodes and isinstance(nodes[-1], program.Exit) and nodes[-1].label == label:
            nodes, exits = nodes[:-1], exits - 1
        if exits:
            self.retract(known)
        for arm in escaped:
            changes = {slot: v for slot, v in arm.changes.items() if slot[0] is not finished}
            self.may_change(changes, arm.guard)
        if nodes and has_effect(nodes, {label}):
            self.nodes += (program.Block(label, nodes),) if exits else nodes


def has_effect(nodes: Program, labels: set[int]) -> bool:
    """Whether the nodes do more than pick a way to the end of the blocks with those labels."""
    for node in nodes:
        if isinstance(node, program.Branch):
            effect = has_effect(node.then, labels) or has_effect(node.otherwise, labels)
        elif isinstance(node, program.Block):
            effect = has_effect(node.body, labels | {node.label})
        elif isinstance(node, program.Loop):
            effect = has_effect(node.body, labels)
        else:
            effect = not (isinstance(node, program.Exit) and node.label in labels)
        if effect:
            return True
    return False
