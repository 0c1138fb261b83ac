"""Values that make code worth running: those that lead to a command, and those that one gave."""

from __future__ import annotations

from edislint.base.conventions import CLIENT
from edislint.index.units import unit_of
from edislint.resolve.domain.values import (
    Bound,
    Choice,
    Class,
    Client,
    Function,
    Instance,
    Manager,
    Map,
    Method,
    Pipeline,
    Pool,
    Script,
    Seq,
    Symbol,
    Text,
    Value,
    Wrapped,
)
from edislint.resolve.redispy.libraries import SUBCLASSES, library_role
from edislint.resolve.redispy.vocabulary import TELLING
from edislint.resolve.state.project import Project

MAX_DEPTH = 3
MAX_WIDTH = 64


def extends_client(cls: Class) -> bool:
    return any(library_role(base) in ("client", "pipeline") for base in cls.outside_bases)


def client_base(cls: Class) -> str:
    bases = (base for base in sorted(cls.outside_bases) if library_role(base) == "client")
    return next((base for base in bases if base not in SUBCLASSES), "redis.Redis")


def is_warm(project: Project, function: Function) -> bool:
    """Whether its own code may lead to a command."""
    return (
        function.is_warm if function.scope else bool(project.fact("warm", unit_of(function.name)))
    )


def carries(project: Project, value: Value, depth: int = 0) -> bool:
    """Whether code that holds it can reach Redis under names that anything may have."""
    match value:
        case Symbol():
            name = value.hole.name
            if value.path:
                return library_role(value.path) is not None
            return (CLIENT.fits(name) and not value.foreign) or bool(
                value.owner and name in TELLING
            )
        case Text():
            return False
        case Client() | Pipeline() | Pool() | Script():
            return True
        case Instance(cls) if (
            value.arguments
            and project.declares(cls, "__getattr__")
            and not project.fact("wrapper", cls.name)
        ):
            parts = value.arguments.values()
        case Instance(cls) if (
            value.fields
            and project.declares(cls, "__getattr__")
            and not project.fact("wrapper", cls.name)
        ):
            parts = [each for _, each in value.fields]
        case Instance(cls) | (Class() as cls):
            return extends_client(cls) or bool(project.fact("wrapper", cls.name))
        case Function():
            return is_warm(project, value)
        case Method(receiver):
            return carries(project, receiver, depth)
        case Bound(function, arguments) | Manager(function, arguments):
            parts = [function, *arguments.values()]
        case Wrapped(_, function):
            parts = [function]
        case _:
            parts = _parts(value)
    return depth < MAX_DEPTH and any(carries(project, each, depth + 1) for each in parts)


def is_reply(value: Value, depth: int = 0) -> bool:
    if type(value) is Symbol:
        if value.reading or value.answers or value.hole.scan or value.returned:
            return True
        return value.content is not None and is_reply(value.content, depth)
    return depth < MAX_DEPTH and any(is_reply(each, depth + 1) for each in _parts(value))


def _parts(value: Value) -> list[Value]:
    if type(value) is Choice:
        return [option.value for option in value.options]
    if type(value) is Seq:
        return [item.value for item in value.items[:MAX_WIDTH]]
    return [entry.value for entry in value.entries[:MAX_WIDTH]] if type(value) is Map else []
