"""Guessing the class of an unannotated object from its name and from what is asked of it."""

from __future__ import annotations

from edislint.resolve.domain.values import Cells, Class, Instance, Module, Symbol
from edislint.resolve.objects.classes import is_enum, is_protocol, methods
from edislint.resolve.objects.names import module_global
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.resolve.state.machine import Machine
from edislint.syntax.spelling import assigned_values

EVERYONES = frozenset(name for kind in (dict, list, set, str) for name in dir(kind))
MIN_SUFFIX = 4


def guessed_instance(machine: Machine, symbol: Symbol, attribute: str) -> Instance | None:
    if attribute in EVERYONES or attribute in COMMAND_LIKE:
        return None
    name = symbol.hole.name.replace("_", "").lower()
    module = machine.frame.module
    cls = machine.project.once(
        ("named like", module, name, attribute),
        lambda: _named_like(machine, module, name, attribute),
    ) or _offering(machine, attribute)
    return None if cls is None else Instance(cls, Cells(), symbol.hole, is_view=True)


def guessed_subclass(machine: Machine, instance: Instance, attribute: str) -> Instance | None:
    """For an object that is known by a base class which lacks the attribute."""
    cls = _offering(machine, attribute) if instance.is_view else None
    is_subclass = cls is not None and instance.cls in cls.ancestors[1:]
    return Instance(cls, Cells(), instance.hole, is_view=True) if cls and is_subclass else None


def implementation(machine: Machine, interface: Class) -> Class | None:
    """The one class that uses Redis to implement an abstract class or a protocol."""

    def search() -> Class | None:
        sources, binders = machine.project.sources, machine.project.binders
        wanted = [name for name in binders(interface) if not name.startswith("_")]
        marks = wanted if is_protocol(interface) else [interface.node.name]
        places = [
            (name, module)
            for name, module in _seed_classes(machine)
            if module.path and all(sources.mentions(module.path, mark) for mark in marks)
        ]
        classes = [
            cls for each in places if (cls := _load(machine, *each)) and cls is not interface
        ]
        if is_protocol(interface):
            fitting = [
                c for c in classes if all(machine.project.declares(c, name) for name in wanted)
            ]
            return _root(fitting) if len(wanted) > 1 else None
        return _root(
            [cls for cls in classes if interface in cls.ancestors and _uses_redis(machine, cls)]
        )

    return machine.project.once(("implementation", interface), search)


def _uses_redis(machine: Machine, cls: Class) -> bool:
    focus, path = machine.project.focus, cls.module.path or ""
    return any(
        focus.has_commands(m.text, path) or focus.has_client(m.text) for m in cls.node.members
    )


def _offering(machine: Machine, attribute: str) -> Class | None:
    return machine.project.once(
        ("offers", attribute), lambda: _only_one_offering(machine, attribute)
    )


def _seed_classes(machine: Machine) -> list[tuple[str, Module]]:
    project = machine.project
    listed = project.once(
        "seed classes",
        lambda: [
            (name, project.index.of_file(path))
            for name, paths in project.focus.classes.items()
            for path in paths
            if not project.sources.is_test(path)
        ],
    )
    return listed or []


def _load(machine: Machine, name: str, module: Module) -> Class | None:
    cls = module_global(machine, module, name)
    return cls if isinstance(cls, Class) and not (is_enum(cls) or is_protocol(cls)) else None


def _named_like(machine: Machine, here: Module, name: str, attribute: str) -> Class | None:
    named = [(n, module) for n, module in _seed_classes(machine) if n.lower() == name]
    if not named and len(name) >= MIN_SUFFIX:
        named = [(n, module) for n, module in _seed_classes(machine) if n.lower().endswith(name)]
    nearby = [(n, module) for n, module in named if module is here] or named
    if len(nearby) > 4:
        return None
    classes = [cls for each in nearby if (cls := _load(machine, *each))]
    return _root([cls for cls in classes if _has(machine, cls, attribute)])


def _has(machine: Machine, cls: Class, attribute: str) -> bool:
    return machine.project.declares(cls, attribute) or any(
        f".{attribute}" in chunk.text and assigned_values(chunk.text, attribute)
        for _, chunk in methods(cls)
    )


def _only_one_offering(machine: Machine, attribute: str) -> Class | None:
    """The one class with a member of that name, if the name is that of a key or its helper."""
    if "key" not in attribute.lower() or "_" not in attribute:
        return None
    sources = machine.project.sources
    places = [
        (name, module)
        for name, module in _seed_classes(machine)
        if module.path and sources.mentions(module.path, attribute)
    ]
    classes = [cls for each in places if (cls := _load(machine, *each))]
    return _root([cls for cls in classes if _has(machine, cls, attribute)])


def _root(classes: list[Class]) -> Class | None:
    return next((cls for cls in classes if all(cls in each.ancestors for each in classes)), None)
