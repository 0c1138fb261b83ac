"""Classes: their ancestors, their members, and the kinds that Python builds for us."""

from __future__ import annotations

import re
from collections.abc import Iterator

from edislint.base.location import Span
from edislint.resolve.domain.values import (
    Arguments,
    Class,
    Function,
    Symbol,
    Value,
    Wrapped,
    alternatives,
)
from edislint.resolve.objects.names import own_member
from edislint.resolve.redispy import DISTINCTIVE
from edislint.resolve.redispy.libraries import library_role
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.chunks import ParsedChunk
from edislint.syntax.spelling import ASSIGNED_ATTRIBUTE, last_name
from edislint.typestate.terms.keys import BORN_GLOBAL

_RECORD_BASES = ("BaseModel", "BaseSettings", "NamedTuple", "Struct", "SQLModel")
_RECORD_DECORATORS = frozenset({"dataclass", "define", "frozen", "mutable", "s", "attrs"})
_HOOK = "__init_subclass__"
_FIELD = re.compile(r"\s*(\w+)\s*:(?!\s*(?:\w+\.)?ClassVar)")


def define_class(machine: Machine, node: tree.Class) -> Class:
    frame = machine.frame

    def define() -> Class:
        bases = tuple(_base(machine.evaluate(base)) for base in node.bases)
        cls = Class(node, frame.module, frame.scope, bases)
        parents = [base for base in bases if isinstance(base, Class)]
        line = [ancestor for parent in parents for ancestor in parent.ancestors]
        # A shared ancestor comes after all that inherit from it.
        cls.ancestors = (cls, *reversed(dict.fromkeys(reversed(line))))
        paths = (base.path or base.hole.name for base in bases if isinstance(base, Symbol))
        cls.outside_bases = frozenset(paths).union(*(parent.outside_bases for parent in parents))
        hooks = (c for each in line for c in _hooks(machine, each))
        cls.hooked = frozenset(name for c in hooks for name in ASSIGNED_ATTRIBUTE.findall(c.text))
        return cls

    if frame.function is not None:
        return define()
    return machine.project.once(("class", frame.module, node.span), define) or define()


def named_tuple(machine: Machine, name: str, fields: list[str], span: Span) -> Class:
    """The class that `collections.namedtuple` makes."""
    members = tuple(ParsedChunk("other", frozenset(), f"{field}: object", ()) for field in fields)
    cls = Class(tree.Class(name, (), (), (), members, span), machine.frame.module, None, ())
    cls.ancestors, cls.outside_bases = (cls,), frozenset({"typing.NamedTuple"})
    return cls


def _hooks(machine: Machine, cls: Class) -> list[tree.Chunk]:
    return [cls.node.members[at] for at in machine.project.binders(cls).get(_HOOK, ())]


def _set_by_hook(machine: Machine, cls: Class) -> dict[str, Value]:
    """The attributes that its bases' `__init_subclass__` gives the class."""

    def run() -> dict[str, Value]:
        inner = machine.spawn(cls.module, BORN_GLOBAL, cls.name)
        inner.frame.scope = cls.scope
        given = ((name, each) for name, each in cls.node.keywords if name and name != "metaclass")
        keywords = tuple((name, inner.evaluate(each)) for name, each in given)
        if hook := unwrapped(find_member(inner, cls, _HOOK, cls)):
            inner.entry = hook
            inner.call(hook, Arguments((), keywords).after(cls))
        return inner.all_rebound(cls.cells)

    return machine.project.once((_HOOK, cls), run) or {}


def _base(value: Value) -> Value:
    options = alternatives(value)
    known = (v for v in options if isinstance(v, Class) or (isinstance(v, Symbol) and v.path))
    return next(known, options[0])


def find_member(
    machine: Machine, cls: Class, name: str, after: Class | None = None
) -> Value | None:
    ancestors = cls.ancestors
    if after is not None and after in ancestors:
        ancestors = ancestors[ancestors.index(after) + 1 :]
    for ancestor in ancestors:
        value = machine.rebound(ancestor.cells, name)
        if value is None and name in ancestor.hooked:
            value = _set_by_hook(machine, ancestor).get(name)
        if value is None and name in machine.project.binders(ancestor):
            value = own_member(machine, ancestor, name)
        if value is not None:
            return value
    return None


def methods(cls: Class) -> Iterator[tuple[Class, tree.Chunk]]:
    """Every `def` of the class and its ancestors, overridden or not."""
    for ancestor in cls.ancestors:
        yield from ((ancestor, chunk) for chunk in ancestor.node.members if chunk.kind == "def")


def annotation_of(machine: Machine, cls: Class, name: str) -> tuple[Class, tree.Expr] | None:
    for ancestor in cls.ancestors:
        position = _annotated(machine, ancestor).get(name)
        for statement in () if position is None else ancestor.node.members[position].statements:
            if isinstance(statement, tree.Assign) and statement.annotation is not None:
                return ancestor, statement.annotation
    return None


def _annotated(machine: Machine, cls: Class) -> dict[str, int]:
    def collect() -> dict[str, int]:
        others = ((i, chunk) for i, chunk in enumerate(cls.node.members) if chunk.kind == "other")
        return {found[1]: i for i, chunk in others if (found := _FIELD.match(chunk.text))}

    return machine.project.once(("annotated", cls), collect) or {}


def record_fields(machine: Machine, cls: Class) -> list[str]:
    """The fields of a dataclass or a model, in the order of its constructor; else none."""
    is_record = inherits(cls, *_RECORD_BASES) or any(
        last_name(decorator) in _RECORD_DECORATORS
        for ancestor in cls.ancestors
        for decorator in ancestor.node.decorators
    )
    names = (name for each in reversed(cls.ancestors) for name in _annotated(machine, each))
    return list(dict.fromkeys(names)) if is_record else []


def inherits(cls: Class, *names: str) -> bool:
    bases = cls.outside_bases
    return bool(bases) and any(base.rpartition(".")[2] in names for base in bases)


def is_enum(cls: Class) -> bool:
    return any(base.endswith(("Enum", "Flag", "Choices")) for base in cls.outside_bases)


def extends_client(cls: Class) -> bool:
    return any(library_role(base) in ("client", "pipeline") for base in cls.outside_bases)


def is_protocol(cls: Class) -> bool:
    return any(isinstance(base, Symbol) and base.hole.name == "Protocol" for base in cls.bases)


def is_abstract(machine: Machine, cls: Class) -> bool:
    def search() -> bool:
        texts = (member.text for member in cls.node.members)
        return any(
            "abstractmethod" in text or "raise NotImplementedError" in text for text in texts
        )

    return bool(machine.project.once(("abstract", cls), search))


def describes_client(machine: Machine, cls: Class) -> bool:
    """Whether it is a protocol that stands for redis-py's own client."""
    if not is_protocol(cls):
        return False
    names = {name for each in cls.ancestors for name in machine.project.binders(each)}
    is_named_so = re.search("Redis|Valkey", cls.node.name) and not {"get", "set"}.isdisjoint(names)
    return not DISTINCTIVE.isdisjoint(names) or bool(is_named_so)


def unwrapped(value: Value | None) -> Function | None:
    while isinstance(value, Wrapped):
        value = value.function
    return value if isinstance(value, Function) else None
