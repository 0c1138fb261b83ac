"""Constructing objects, and the typical instance that stands for any object of a class."""

from __future__ import annotations

from collections.abc import Hashable

from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.records import replace
from edislint.resolve.domain.unknowns import named, token, with_default
from edislint.resolve.domain.values import (
    AS_TEXT,
    Arguments,
    Bound,
    Cells,
    Class,
    Client,
    Function,
    Instance,
    Option,
    Symbol,
    Text,
    Value,
    alternatives,
    is_data,
    is_vague,
)
from edislint.resolve.objects.annotations import annotated, refined
from edislint.resolve.objects.classes import (
    annotation_of,
    extends_client,
    find_member,
    inherits,
    is_enum,
    record_fields,
    unwrapped,
)
from edislint.resolve.objects.enums import enum_members
from edislint.resolve.objects.inlining import TINY_TEXT
from edislint.resolve.objects.parameters import unknown_parameter
from edislint.resolve.sending.stores import as_client, from_library
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.project import Construction
from edislint.typestate.terms.conditions import among
from edislint.typestate.terms.keys import BORN_GENERIC, Hole, has_fixed_text, shape

CLIENT = "<client>"  # the attribute that holds the client which an instance is
MAX_CONSTRUCTIONS = 6


def construct(machine: Machine, cls: Class, arguments: Arguments) -> Value:
    if is_enum(cls):
        wanted = token(first) if (first := arguments.get(0)) is not None else None
        matches = (each for each in enum_members(machine, cls) if wanted and token(each) == wanted)
        return next(matches, None) or machine.unknown()
    if inherits(cls, "str") and (spelled := arguments.get(0)) and len(arguments.values()) == 1:
        instance = Instance(cls, machine.new_cells(), machine.hole())
        instance.cells.values[AS_TEXT] = spelled
        return instance
    if inherits(cls, "TypedDict"):
        return machine.call(named("builtins.dict"), arguments)
    instance = Instance(cls, machine.new_cells(), machine.hole(cls.node.name), is_built=False)
    if (allocator := unwrapped(find_member(machine, cls, "__new__"))) is not None:
        made = alternatives(machine.call(allocator, arguments.after(cls)))
        instance = next((each for each in made if isinstance(each, Instance)), instance)
    initializer = find_member(machine, cls, "__init__")
    if initializer is not None:
        is_telling = _observe(machine, cls, _by_name(_parameter_names(initializer), arguments))
        if not is_telling and _is_costly(machine, cls, initializer):
            return Instance(cls, Cells(), instance.hole, is_view=True)
        machine.call(initializer, arguments.after(instance))
    elif fields := record_fields(machine, cls):
        given = _by_name(fields, arguments)
        _observe(machine, cls, given)
        # Settings come from the environment, so their defaults are no more than that.
        if arguments.more_keywords or inherits(cls, "BaseSettings"):
            given = {name: given.get(name) or _field(machine, cls, name) for name in fields}
        _fill_record(machine, instance, given)
    elif extends_client(cls):
        become_client(machine, instance, arguments)
    elif cls.outside_bases:
        instance.cells.values.update(arguments.keywords)
    instance.is_built = True
    return instance


def _is_costly(machine: Machine, cls: Class, initializer: Value) -> bool:
    """Whether to leave the constructor until an attribute is asked for."""
    project, function = machine.project, unwrapped(initializer)
    if function is None:
        return False
    if profile := project.profiles.get((function, cls)):
        return profile.cost > project.cheap_steps
    is_tiny = len(function.text) <= TINY_TEXT
    return not (is_tiny or project.focus.is_relevant(function.text, function.module.path or ""))


def become_client(machine: Machine, instance: Instance, arguments: Arguments) -> None:
    if client := from_library(machine, "redis.Redis", arguments):
        machine.write(instance.cells, CLIENT, client)


def typical(machine: Machine, cls: Class) -> Instance:
    """An instance as any caller might build it, or as the project's own callers do."""
    known = machine.project.typical.get(cls)
    if known is not None:
        return known
    builder = machine.spawn(cls.module, BORN_GENERIC, cls.name)
    hole = builder.hole(cls.node.name, "self")
    instance = Instance(cls, builder.new_cells(), hole, is_typical=True, is_built=False)
    machine.project.typical[cls] = instance
    machine.project.building += 1
    try:
        _build(builder, instance)
        # What a constructor keeps on the class, its instances find there.
        for name, value in (
            pair for c in cls.ancestors for pair in builder.all_rebound(c.cells).items()
        ):
            instance.cells.values.setdefault(name, value)
    finally:
        machine.project.building -= 1
        instance.is_built, instance.consulted = True, builder.trace.looked_up
    return instance


def _build(builder: Machine, instance: Instance) -> None:
    cls = instance.cls
    initializer = find_member(builder, cls, "__init__")
    function = unwrapped(initializer)
    if initializer is not None and function is not None and function.node is not None:
        keywords = []
        for parameter in function.node.parameters[1:]:
            if parameter.kind in ("positional", "keyword"):
                hole = _parameter_hole(builder, cls, parameter.name)
                builder.project.clients.relate(hole.origin, (function, parameter.name))
                unknown = unknown_parameter(builder, function, parameter, hole)
                if parameter.annotation is None and parameter.default is None:
                    unknown = _as_inherited(builder, function, parameter.name, unknown)
                keywords.append((parameter.name, _as_constructed(builder, cls, hole, unknown)))
        builder.enter(Bound(initializer, Arguments((), tuple(keywords)).after(instance)))
    elif fields := record_fields(builder, cls):
        _fill_record(builder, instance, {name: _field(builder, cls, name) for name in fields})


def _as_inherited(machine: Machine, initializer: Function, name: str, value: Value) -> Value:
    """A parameter without an annotation has the one that a base's constructor gives it."""
    home = initializer.home
    base = unwrapped(find_member(machine, home, "__init__", home)) if home else None
    if base is None or name not in base.text or base.node is None:
        return value
    for parameter in base.node.parameters:
        if parameter.name == name and parameter.annotation is not None:
            return refined(machine, value, parameter.annotation, base.module)
    return _as_inherited(machine, base, name, value)


def parameter_origin(cls: Class, name: str) -> int:
    return hash((name, cls.name))


def _parameter_hole(machine: Machine, cls: Class, name: str) -> Hole:
    return replace(machine.hole(name), origin=parameter_origin(cls, name))


def _field(machine: Machine, cls: Class, name: str) -> Value:
    hole = _parameter_hole(machine, cls, name)
    default = find_member(machine, cls, name)
    if default is not None and not is_data(default):
        return default
    value: Value = Symbol(hole)
    if found := annotation_of(machine, cls, name):
        value = annotated(machine, found[1], hole, found[0].module, found[0].scope)
    value = with_default(value, default) if isinstance(value, Symbol) else value
    return _as_constructed(machine, cls, hole, value) if machine.birth == BORN_GENERIC else value


def _fill_record(machine: Machine, instance: Instance, fields: Construction) -> None:
    instance.cells.values.update(fields)
    for hook in ("__post_init__", "__attrs_post_init__", "model_post_init"):
        if (method := find_member(machine, instance.cls, hook)) is not None:
            machine.enter(method, instance)


def _parameter_names(initializer: Value) -> list[str]:
    function = unwrapped(initializer)
    node = function.node if function else None
    return [each.name for each in node.parameters[1:] if each.kind == "positional"] if node else []


def _by_name(names: list[str], arguments: Arguments) -> Construction:
    given = {name: arguments.get(position) for position, name in enumerate(names)}
    known = {name: value for name, value in given.items() if value is not None}
    return {name: as_filler(value) for name, value in (known | dict(arguments.keywords)).items()}


def _observe(machine: Machine, cls: Class, given: Construction) -> bool:
    """Remember what tells this construction from others; whether any of it is text or a store."""
    project = machine.project
    telling: Construction = {}
    forms: list[Hashable] = []
    for name, choice in sorted(given.items()):
        value = next((each for each in alternatives(choice) if not is_vague(each)), choice)
        if isinstance(value, Symbol):
            value = as_client(machine, value) or value
        if isinstance(value, Client):
            project.clients.add(parameter_origin(cls, name))
        if isinstance(value, Client) or (
            isinstance(value, Instance) and value.cls.node.name in project.wrappers
        ):
            project.holders[cls] = None
        if (form := _form(value)) is not None:
            telling[name] = value
            forms.append((name, form))
    # A test shows what is a client, but not which keys or stores the project has.
    if not project.sources.is_test(machine.frame.module.path):
        project.constructions[cls].setdefault(tuple(forms), telling)
    return any(isinstance(value, (Text, Client)) for value in telling.values())


def _form(value: Value) -> Hashable:
    match value:
        case Client(store) if any(store.address):
            return store.address
        case Instance(cls):
            return cls
        case Class() | Function():
            return value
        case Text(parts) if has_fixed_text(parts):
            return shape(parts)
    return None


def _as_constructed(machine: Machine, cls: Class, hole: Hole, unknown: Value) -> Value:
    """What the project passes for a parameter, where not knowing it hid something."""
    if hole.origin not in machine.project.wanted:
        return unknown
    seen = list(machine.project.constructions[cls].values())
    given = [construction.get(hole.name, unknown) for construction in seen]
    if all(value is unknown for value in given):
        return unknown
    if len(seen) > MAX_CONSTRUCTIONS:
        objects = [value for value in given if not is_data(value)]
        is_client = bool(objects) and isinstance(objects[0], Client)
        return unknown if is_client or not objects else objects[0]
    which = named(f"construction of {cls.name}").hole
    guards = (among(which, (index,)).when_true for index in range(len(given)))
    return machine.choose(map(Option, guards, given))
