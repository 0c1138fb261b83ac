"""Classes: their ancestors, their members, and the kinds that Python builds for us."""

from __future__ import annotations

from edislint.base.conventions import CLIENT
from edislint.index.codebase import binders_among, changers_among, scope_of
from edislint.index.units import Definition
from edislint.queries.engine import plain_query, query
from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.unknowns import code
from edislint.resolve.domain.values import (
    UNREAD,
    Arguments,
    Class,
    Fields,
    Function,
    Instance,
    Symbol,
    Value,
    Wrapped,
    alternatives,
    positional,
    text,
)
from edislint.resolve.objects.modules import GLOBAL_REACH, global_machine, loaded
from edislint.resolve.redispy import DISTINCTIVE
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.project import CODEC, Project
from edislint.resolve.summaries.escaping import Escape
from edislint.syntax import tree
from edislint.syntax.spelling import is_stub, last_name

_RECORD_BASES = ("BaseModel", "BaseSettings", "NamedTuple", "Struct", "SQLModel")
_RECORD_DECORATORS = frozenset({"dataclass", "define", "frozen", "mutable", "s", "attrs"})
_HOOK = "__init_subclass__"
_ACCESSORS = ("setter", "deleter")
_MADE = "made\0"  # before the name and the fields of a class that a library's function makes


@query(CODEC.decode, CODEC.encode)
def class_of(project: Project, name: str) -> Class | None:
    machine = global_machine(project, name)
    machine.in_class = machine.definition.home
    node = machine.definition.cls
    return node and with_bases(machine, name, node)


def with_bases(machine: Machine, name: str, node: tree.Class) -> Class:
    bases = [_base(machine.evaluate(base)) for base in node.bases]
    parents = [base for base in bases if isinstance(base, Class) and name not in base.ancestors]
    line = [ancestor for parent in parents for ancestor in parent.ancestors]
    own = {base.path or base.hole.name for base in bases if isinstance(base, Symbol)}
    endings = {path.rpartition(".")[2] for path in own}
    is_record = not endings.isdisjoint(_RECORD_BASES) or any(
        last_name(each) in _RECORD_DECORATORS for each in node.decorators
    )
    return Class(
        name,
        (name, *reversed(dict.fromkeys(reversed(line)))),  # a shared one after all its heirs
        frozenset(own).union(*(parent.outside_bases for parent in parents)),
        "Protocol" in endings,
        is_record or any(parent.is_record for parent in parents),
    )


def _base(value: Value) -> Value:
    options = alternatives(value)
    known = (v for v in options if isinstance(v, Class) or (isinstance(v, Symbol) and v.path))
    return next(known, options[0])


def named_tuple(name: str, fields: list[str]) -> Class:
    """The class that `collections.namedtuple` makes."""
    made = f"{_MADE}{' '.join(fields)}.{name}"
    return Class(made, (made,), frozenset({"typing.NamedTuple"}), is_record=True)


def find_member(machine: Machine, cls: Class, name: str, after: str = "") -> Value | None:
    ancestors = cls.ancestors
    if machine.receiver is not None and cls.name == machine.receiver.name:
        machine.consulted.add(name)
    if after in ancestors:
        ancestors = ancestors[ancestors.index(after) + 1 :]
    binders = binders_among(machine.project, *cls.ancestors)
    homes = binders.get(name, ())
    is_hooked = _HOOK in binders and _is_set_by_a_hook(machine.project, cls, name)
    for ancestor in ancestors:
        written = machine.slots.get((code(ancestor), name))
        if written is not None and UNREAD not in alternatives(written):
            return written
        hooked: Fields = (set_by_hook(machine.project, ancestor) if is_hooked else None) or ()
        if value := dict(hooked).get(name) if hooked else None:
            return value
        if ancestor in homes and (value := own_member(machine, ancestor, name)) is not None:
            return value
    return None


def _is_set_by_a_hook(project: Project, cls: Class, name: str) -> bool:
    members = changers_among(project, *cls.ancestors[1:]).get(f".{name}", ())
    return any(_HOOK in member for member in members)


@query(CODEC.decode, CODEC.encode)
def set_by_hook(project: Project, name: str) -> Fields:
    """The attributes that its bases' `__init_subclass__` gives the class."""
    machine, cls = global_machine(project, name, _HOOK), class_of(project, name)
    node = machine.definition.cls
    hook = cls and unwrapped(find_member(machine, cls, _HOOK, name))
    if cls is None or node is None or hook is None:
        return ()
    given = ((key, each) for key, each in node.keywords if key and key != "metaclass")
    machine.call(hook, Arguments((), tuple((k, machine.evaluate(v)) for k, v in given)).after(cls))
    writes = Escape(machine).writes()
    return tuple((each.name, each.value) for each in writes if each.owner == cls)


def own_member(machine: Machine, cls: str, name: str) -> Value | None:
    """What the body of this very class binds to the name."""
    binding = scope_of(machine.project, cls).binding(name)
    if binding and binding[-1].kind == "def":
        return Function(binding[-1].name)
    for member in reversed(binding):
        if member.name == machine.definition.name and machine.function is None:
            continue  # as in `prefix = prefix`
        bound: Fields = member_values(machine.project, member.name) or ()
        if value := dict(bound).get(name):
            return value
    return None


@query(CODEC.decode, CODEC.encode)
def member_values(project: Project, member: str) -> Fields:
    """What one statement of a class's body binds."""
    machine = global_machine(project, member)
    machine.most_reach = machine.reach = GLOBAL_REACH
    machine.in_class = machine.definition.home
    if accessor_of(machine.definition):
        return ()
    machine.execute(machine.definition.statements)
    bound = {
        name: loaded(machine, v) for name, v in list(machine.slots.items()) if type(name) is str
    }
    for name, value in bound.items():
        if isinstance(value, Instance) and project.declares(value.cls, "__set_name__"):
            given = positional(
                class_of(project, machine.in_class) or machine.unknown(), as_filler(text(name))
            )
            machine.call(machine.attribute(value, "__set_name__"), given)
    escape = Escape(machine)
    return tuple((name, escape.value(value)) for name, value in bound.items())


def accessor_of(definition: Definition | None) -> str:
    """ "setter" or "deleter", if it is that of a property."""
    node = definition and definition.function
    names = (last_name(each) for each in (node.decorators if node else ()))
    return next((name for name in names if name in _ACCESSORS), "")


def annotation_of(machine: Machine, cls: Class, name: str) -> tuple[str, tree.Expr] | None:
    """The class that annotates the attribute, and how."""
    for ancestor in cls.ancestors:
        for member in scope_of(machine.project, ancestor).binding(name):
            definition = machine.project.definition(member.name) if member.kind == "other" else None
            for node in definition.statements if definition else ():
                if isinstance(node, tree.Assign) and node.annotation is not None:
                    return ancestor, node.annotation
    return None


@plain_query
def own_fields(project: Project, cls: str) -> list[str]:
    if cls.startswith(_MADE):
        return cls.removeprefix(_MADE).rpartition(".")[0].split()
    others = (each.name for each in scope_of(project, cls).members if each.kind == "other")
    definitions = filter(None, map(project.definition, others))
    return [
        node.targets[0].name
        for definition in definitions
        for node in definition.statements
        if isinstance(node, tree.Assign) and isinstance(node.targets[0], tree.Name)
        if node.annotation is not None and last_name(node.annotation) != "ClassVar"
    ]


def record_fields(machine: Machine, cls: Class) -> list[str]:
    """The fields of a dataclass or a model, in the order of its constructor; else none."""
    ancestors = reversed(cls.ancestors) if cls.is_record else ()
    return list(dict.fromkeys(n for each in ancestors for n in own_fields(machine.project, each)))


def inherits(cls: Class, *names: str) -> bool:
    bases = cls.outside_bases
    return bool(bases) and any(base.rpartition(".")[2] in names for base in bases)


def is_enum(cls: Class) -> bool:
    return any(base.endswith(("Enum", "Flag", "Choices")) for base in cls.outside_bases)


@plain_query
def has_stubs(project: Project, cls: str) -> bool:
    """Whether some of its methods only hold the place of an implementation."""
    methods = (
        each.name for each in scope_of(project, cls).members if each.kind in ("def", "decorated")
    )
    nodes = (each.function for each in filter(None, map(project.definition, methods)))
    return any(node is not None and is_stub(node) for node in nodes)


def describes_client(project: Project, cls: Class) -> bool:
    """Whether it is a protocol that stands for redis-py's own client."""
    if not cls.is_protocol:
        return False
    names = {name for each in cls.ancestors for name in scope_of(project, each).binders}
    is_named_so = CLIENT.fits(cls.title.removesuffix("Like").removesuffix("Protocol"))
    return not DISTINCTIVE.isdisjoint(names) or (
        is_named_so and not {"get", "set"}.isdisjoint(names)
    )


def unwrapped(value: Value | None) -> Function | None:
    while isinstance(value, Wrapped):
        value = value.function
    return value if isinstance(value, Function) else None
