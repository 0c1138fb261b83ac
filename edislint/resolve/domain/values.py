"""The abstract values of Python expressions.

They are not tuples: mypy does not finish on a recursive union of that many named tuples.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from edislint.resolve.domain.records import record
from edislint.syntax import tree
from edislint.typestate.terms.conditions import Condition, Guard
from edislint.typestate.terms.keys import Hole, Store, Template
from edislint.typestate.terms.program import Command, Program
from edislint.typestate.terms.types import UNKNOWN_VALUE, ValueType


@record
class Const:
    value: int | float | bool | None


@record
class Text:
    """A str or bytes of which something is known."""

    parts: Template
    is_bytes: bool = False
    fillers: frozenset[str] = frozenset()  # constants in it that stood in for a variable
    source: str = ""  # for a script, the file that holds its text


class Reading(NamedTuple):
    """Where in the store a value was read."""

    command: Command
    key_index: int = 0
    field: str | None = None


@record
class Symbol:
    """A value that the code does not show, with whatever is known about it."""

    hole: Hole
    type: ValueType = UNKNOWN_VALUE
    path: str = ""  # its dotted name, if it is imported from outside the project
    owner: Symbol | None = None  # if it is an attribute of another unknown
    default: Value | None = None  # what a setting is unless it is overridden
    content: Value | None = None  # a collection with elements like its own
    reading: Reading | None = None
    answers: Command | None = None  # the command whose reply it is
    foreign: bool = False  # certainly no Redis client


@record
class Truth:
    condition: Condition


class Item(NamedTuple):
    value: Value
    # Set if the item stands for any number of items, which differ in the holes born after this.
    since: int | None = None


@record
class Seq:
    items: tuple[Item, ...]
    kind: str = "list"
    weight: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _weigh(self, [item.value for item in self.items])


class Entry(NamedTuple):
    key: Value
    value: Value
    since: int | None = None  # as for Item


@record
class Map:
    entries: tuple[Entry, ...]
    weight: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _weigh(self, [part for entry in self.entries for part in entry[:2]])


class Option(NamedTuple):
    guard: Guard
    value: Value


@record
class Choice:
    """One of several values, each with what holds on the paths that lead to it."""

    options: tuple[Option, ...]
    weight: int = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        _weigh(self, [option.value for option in self.options])


def _weigh(whole: Seq | Map | Choice, parts: list[Value]) -> None:
    """How many values a walk through it meets: a part that is shared counts every time."""
    weight = 1
    for part in parts:
        weight += getattr(part, "weight", 1)
    object.__setattr__(whole, "weight", weight)


class Cells:
    """Variables or attributes. Only the evaluation that made them writes to them directly."""

    __slots__ = ("born", "maker", "values")

    def __init__(self, maker: int = 0, born: int = 0) -> None:
        self.values: dict[str, Value] = {}
        self.maker = maker
        self.born = born


class Scope(NamedTuple):
    """The variables of a running function, and those around it."""

    cells: Cells
    local_names: frozenset[str]
    parent: Scope | None


@dataclass(slots=True, eq=False)
class Module:
    """A file or folder of the project."""

    name: str
    path: str | None  # None for a namespace package
    folder: str  # absolute; where its relative imports start
    is_package: bool
    cells: Cells = field(default_factory=Cells)  # globals, as an entry point rebinds them


@dataclass(slots=True, eq=False)
class Class:
    node: tree.Class
    module: Module
    scope: Scope | None
    bases: tuple[Value, ...]
    ancestors: tuple[Class, ...] = ()  # itself first, in the order that methods are resolved
    outside_bases: frozenset[str] = frozenset()
    hooked: frozenset[str] = frozenset()  # attributes that a base's `__init_subclass__` may set
    members: dict[str, Value | None] = field(default_factory=dict)
    cells: Cells = field(default_factory=Cells)  # attributes, as an entry point rebinds them

    @property
    def name(self) -> str:
        return f"{self.module.name}.{self.node.name}"


class Function:
    """A function of the project. Its body is parsed when first needed."""

    __slots__ = ("chunk", "home", "module", "name", "parsed", "scope", "text")

    def __init__(
        self,
        name: str,
        source: tree.Function | tree.Chunk,
        text: str,
        module: Module,
        scope: Scope | None = None,
        home: Class | None = None,
    ) -> None:
        self.name = name
        self.parsed: tree.Function | None = source if isinstance(source, tree.Function) else None
        self.chunk: tree.Chunk | None = None if isinstance(source, tree.Function) else source
        self.text = text
        self.module = module
        self.scope = scope
        self.home = home

    @property
    def node(self) -> tree.Function | None:
        """None if the definition does not parse."""
        if self.chunk is not None:
            found = (s for s in self.chunk.statements if isinstance(s, tree.Function))
            self.parsed, self.chunk = next(found, None), None
        return self.parsed

    @property
    def qualified_name(self) -> str:
        return f"{self.home.node.name}.{self.name}" if self.home else self.name


@record
class Imported:
    """A name taken from another module of the project, which is loaded only if it is used."""

    module: Module
    name: str


@record
class Wrapped:
    """A function under one of Python's own decorators."""

    kind: str  # "property", "classmethod", "contextmanager", "fixture" and so on
    function: Value


class Arguments(NamedTuple):
    positional: tuple[Item, ...] = ()
    keywords: tuple[tuple[str, Value], ...] = ()
    more_keywords: bool = False

    def get(self, position: int | None, *names: str) -> Value | None:
        if position is not None and position < len(self.positional):
            for item in self.positional[: position + 1]:
                if item.since is not None:
                    return None
            return item.value
        for name, value in self.keywords if names else ():
            if name in names:
                return value
        return None

    def values(self) -> list[Value]:
        given = [item.value for item in self.positional]
        return given + [value for _, value in self.keywords] if self.keywords else given

    def after(self, *first: Value) -> Arguments:
        return Arguments((*map(Item, first), *self.positional), self.keywords, self.more_keywords)


@record
class Bound:
    """A function with its first arguments given: a bound method or a `partial`."""

    function: Value
    arguments: Arguments


@record
class Method:
    """A method that is modelled, not interpreted: of a client, a string or a collection."""

    receiver: Value
    name: str


@record
class Manager:
    """The result of calling a `contextmanager` function, which runs when it is entered."""

    function: Value
    arguments: Arguments


@dataclass(slots=True, eq=False)
class Instance:
    cls: Class
    cells: Cells
    hole: Hole
    # Known by its annotation only: it has the attributes of any instance of its class.
    is_view: bool = False
    is_typical: bool = False  # the one that stands for any instance of its class
    is_built: bool = True
    built_by: set[str] = field(default_factory=set)  # the methods that its construction ran
    consulted: set[str] = field(default_factory=set)  # the attributes that its construction read
    settled: dict[str, Value | None] = field(default_factory=dict)


@record
class Super:
    receiver: Value
    after: Class


@record
class Member:
    """A member of an enumeration."""

    cls: Class
    name: str
    value: Value


@record
class Client:
    store: Store
    decodes: bool | None = None
    namespace: str = ""  # "json." after `.json()`
    prefix: Hole | None = None  # what a subclass puts before every key


@record
class Pool:
    client: Client
    is_sentinel: bool = False


@record
class Pipeline:
    client: Client
    cells: Cells


@record
class Queued:
    """The commands that a pipeline holds."""

    nodes: Program


@record
class Script:
    """A registered Lua script, or its digest."""

    source: Value
    client: Value | None


@record
class FilePath:
    """A path, or a file opened at it."""

    path: str


Value: TypeAlias = (
    Const
    | Text
    | Symbol
    | Truth
    | Seq
    | Map
    | Choice
    | Module
    | Class
    | Function
    | Imported
    | Wrapped
    | Bound
    | Method
    | Manager
    | Instance
    | Super
    | Member
    | Client
    | Pool
    | Pipeline
    | Queued
    | Script
    | FilePath
)

NONE = Const(None)
TRUE = Const(True)
FALSE = Const(False)
AS_TEXT = "<text>"  # the attribute that holds the text of an instance of a subclass of str
NO_ARGUMENTS = Arguments()
NEVER = 1 << 60  # as Item.since: it may be absent, but its holes stay what they are
DATA = frozenset({Const, Text, Symbol, Truth, Seq, Map, Member})


def text(value: str | bytes) -> Text:
    if isinstance(value, bytes):
        return Text((value.decode("utf-8", "surrogateescape"),) if value else (), True)
    return Text((value,) if value else ())


def unknown_client(hole: Hole) -> Client:
    """A client whose store is known only as the one behind this hole."""
    return Client(Store(hole, hole, hole))


def literal(value: Value | None) -> str | None:
    """The text of a string that is known in full."""
    if type(value) is not Text or len(value.parts) > 1:
        return None
    first = value.parts[0] if value.parts else ""
    return first if isinstance(first, str) else None


def integer(value: Value | None) -> int | None:
    return value.value if isinstance(value, Const) and isinstance(value.value, int) else None


def is_none(value: Value | None) -> bool:
    return isinstance(value, Const) and value.value is None


def alternatives(value: Value) -> list[Value]:
    return [option.value for option in value.options] if isinstance(value, Choice) else [value]


def is_data(value: Value) -> bool:
    if type(value) is Choice:
        return all(type(option.value) in DATA for option in value.options)
    return type(value) in DATA


def is_vague(value: Value) -> bool:
    """Whether the value is a mere placeholder next to anything more definite."""
    if type(value) is Choice:
        return all(is_vague(option.value) for option in value.options)
    return not value.path if type(value) is Symbol else is_none(value)


def positional(*values: Value) -> Arguments:
    return Arguments(tuple(map(Item, values)))


def sequence(*values: Value, kind: str = "tuple") -> Seq:
    return Seq(tuple(map(Item, values)), kind)
