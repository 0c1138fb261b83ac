"""What a name means: a variable, a global of a module, an import, or a member of a class.

A global is evaluated when it is first read, from the one statement that binds it.
"""

from __future__ import annotations

import builtins
import os
import re

from edislint.resolve.data.containers import opened
from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.records import replace
from edislint.resolve.domain.unknowns import named, with_default
from edislint.resolve.domain.values import (
    FALSE,
    Cells,
    Choice,
    Class,
    Function,
    Imported,
    Instance,
    Map,
    Module,
    Scope,
    Seq,
    Symbol,
    Text,
    Value,
    alternatives,
    is_data,
    is_none,
    literal,
    positional,
    text,
)
from edislint.resolve.objects.overrides import configured
from edislint.resolve.redispy.libraries import library_role
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree
from edislint.syntax.spelling import mutates, occurrences
from edislint.typestate.terms.keys import BORN_GLOBAL

_BUILTINS = {name: named(f"builtins.{name}") for name in dir(builtins) if name[0] != "_"}
_KNOWN: dict[str, Value] = {"TYPE_CHECKING": FALSE}
_GLOBAL = re.compile(r"global ([\w, ]+)")
_STAR_IMPORT = re.compile(r"from\s+(\.*)([\w.]*)\s+import\s*\*")
MAX_ASSIGNERS = 3


def look_up(machine: Machine, name: str) -> Value:
    frame = machine.frame
    scope, value = frame.scope, None
    if frame.home is not None and not (scope and name in scope.local_names):
        value = own_member(machine, frame.home, name)
    while value is None and scope is not None:
        if name in scope.local_names:
            cells = scope.cells
            is_own = cells.maker == machine.number
            value = cells.values.get(name) if is_own else machine.read(cells, name)
            if value is None:
                return machine.unknown(name)
        scope = scope.parent
    if value is None:
        if frame.is_script:
            return _BUILTINS.get(name) or named(name)
        value = module_global(machine, frame.module, name, frame.before)
    if value is None:
        return _BUILTINS.get(name) or _lasting(frame.module, name)
    if type(value) is Choice:
        value = machine.narrow(value)
        if any(type(each) is Imported for each in alternatives(value)):
            return machine.lift(lambda each: _loaded(machine, each), value)
    return _loaded(machine, value) if type(value) is Imported else value


def bind(machine: Machine, name: str, value: Value) -> None:
    scope = machine.frame.scope
    while scope is not None and name not in scope.local_names:
        scope = scope.parent
    if scope is not None:
        machine.write(scope.cells, name, value)
        return
    module = machine.frame.module
    if machine.frame.function is not None and (old := module_global(machine, module, name)):
        machine.seed(module.cells, name, old)
    machine.write(module.cells, name, configured(machine, value, f"{module.name}.{name}"))


def import_name(machine: Machine, statement: tree.Import) -> None:
    dotted, level, member, alias = statement
    if member == "*":
        return
    if member is None and alias is None:
        dotted = dotted.partition(".")[0]
    module = machine.project.index.find(machine.frame.module, dotted, level)
    value: Value
    if module is None:
        value = named(".".join(part for part in (dotted, member) if part))
    else:
        value = module if member is None else Imported(module, member)
    bind(machine, alias or member or dotted, value)


def module_attribute(machine: Machine, module: Module, name: str) -> Value:
    project = machine.project
    is_worth_it = project.focus.is_worth_loading(name, module.path)
    value = module_global(machine, module, name) if is_worth_it else None
    if value is not None and value != Imported(module, name):
        return machine.lift(lambda each: _loaded(machine, each), value)
    if module.is_package and (inner := project.index.in_folder(module.folder, name)):
        return inner
    lazy = module_global(machine, module, "__getattr__") if is_worth_it else None
    if isinstance(lazy, Function) and machine.frame.function is not lazy and name in lazy.text:
        return machine.call(lazy, positional(text(name)))
    return _lasting(module, name)


def module_global(
    machine: Machine, module: Module, name: str, before: int | None = None
) -> Value | None:
    """The global as this entry point left it, or else as the module's body does."""
    value = machine.rebound(module.cells, name)
    if value is not None:
        return value
    if before is not None:
        return _as_defined(machine, module, name, before)
    if name in _BUILTINS and machine.project.binders(module).keys().isdisjoint((name, "*")):
        return None
    key = ("global", module, name)
    value = machine.project.once(key, lambda: _settled_global(machine, module, name))
    # The module's body may be on its way to rebinding the name, through the code that asks.
    return _as_defined(machine, module, name, None) if value is None else value


def own_member(machine: Machine, cls: Class, name: str) -> Value | None:
    """What the body of this very class binds to the name."""
    if name in cls.members:
        return cls.members[name]
    cls.members[name] = None
    chunks = [cls.node.members[i] for i in machine.project.binders(cls).get(name, ())]
    accessors = (f"@{name}.setter", f"@{name}.deleter")
    for chunk in reversed(chunks):
        if len(chunks) > 1 and chunk.text.lstrip().startswith(accessors):
            continue
        if (value := run_member(machine, cls, chunk, name)) is not None:
            cls.members[name] = value
            break
    return cls.members[name]


def run_member(machine: Machine, cls: Class, chunk: tree.Chunk, name: str) -> Value | None:
    if chunk.kind == "def" and not chunk.text.lstrip().startswith("@"):
        return function_of(machine, chunk, cls.module, cls)
    inner = machine.spawn(cls.module, BORN_GLOBAL, cls.name)
    inner.frame.home, inner.frame.scope = cls, cls.scope
    if chunk.kind == "def":
        function = function_of(machine, chunk, cls.module, cls)
        return inner.decorate(function)
    cells = inner.new_cells()
    reads_itself = len(occurrences(chunk.text, name)) > 1
    inner.frame.scope = Scope(cells, chunk.binds, cls.scope)
    if reads_itself and (outer := module_global(machine, cls.module, name)):
        cells.values[name] = outer  # as in `prefix = prefix`
    inner.execute(chunk.statements)
    value = cells.values.get(name)
    if isinstance(value, Instance) and machine.project.declares(value.cls, "__set_name__"):
        inner.call(inner.attribute(value, "__set_name__"), positional(cls, as_filler(text(name))))
        value.built_by.add("__set_name__")
    return None if value is None else inner.lift(lambda each: _loaded(inner, each), value)


def function_of(
    machine: Machine, chunk: tree.Chunk, module: Module, home: Class | None = None
) -> Function:
    def define() -> Function:
        scope = home.scope if home else None
        return Function(min(chunk.binds, default=""), chunk, chunk.text, module, scope, home)

    return machine.project.once((chunk, home), define) or define()


def _loaded(machine: Machine, value: Value) -> Value:
    if type(value) is not Imported:
        return value
    module, name = value.module, value.name
    if machine.rebound(module.cells, name) is not None:
        return module_attribute(machine, module, name)
    found = machine.project.once(
        value, lambda: module_attribute(machine.spawn(module, BORN_GLOBAL), module, name)
    )
    return _lasting(module, name) if found is None else found


def _lasting(module: Module, name: str) -> Symbol:
    return replace(named(f"{module.name}.{name}"), path="")


def _as_defined(machine: Machine, module: Module, name: str, before: int | None) -> Value | None:
    binders = machine.project.binders(module)
    for position in sorted((*binders.get(name, ()), *binders.get("*", ())), reverse=True):
        if before is not None and position >= before:
            continue
        chunk = machine.project.chunks(module)[position]
        value = (
            _bound_by(machine, module, position).values.get(name) if name in chunk.binds else None
        )
        if value is None and "*" in chunk.binds:
            value = _starred(machine, module, chunk, name)
        if value is not None:
            return value
    if name == "__file__" and module.path:
        return text(os.path.abspath(module.path))
    if name in ("__name__", "__package__"):
        whole = name == "__name__" or module.is_package
        return text(module.name if whole else module.name.rpartition(".")[0])
    return _KNOWN.get(name)


def _bound_by(machine: Machine, module: Module, position: int) -> Cells:
    def run() -> Cells:
        chunk, bound = machine.project.chunks(module)[position], Cells()
        inner = machine.spawn(module, BORN_GLOBAL)
        inner.frame.before = position
        if chunk.kind == "def":
            function = function_of(machine, chunk, module)
            plain = not chunk.text.lstrip().startswith("@")
            bound.values[function.name] = function if plain else inner.decorate(function)
            return bound
        if not all(isinstance(s, (tree.Assign, tree.Import, tree.Class)) for s in chunk.statements):
            for name in sorted(chunk.binds):
                if (earlier := _as_defined(machine, module, name, position)) is not None:
                    inner.seed(module.cells, name, earlier)
        inner.execute(chunk.statements)
        for name in chunk.binds:
            if (value := inner.rebound(module.cells, name)) is not None:
                bound.values[name] = value
        return bound

    return machine.project.once(("statement", module, position), run) or Cells()


def _starred(machine: Machine, module: Module, chunk: tree.Chunk, name: str) -> Value | None:
    imports = machine.project.once(("starred", chunk), lambda: _STAR_IMPORT.findall(chunk.text))
    for dots, dotted in imports or ():
        source = machine.project.index.find(module, dotted, len(dots))
        if source is None:
            if library_role(f"{dotted}.{name}"):
                return named(f"{dotted}.{name}")
        elif not name.startswith("_") and _exports(machine, source, name):
            return Imported(source, name)
    return None


def _exports(machine: Machine, module: Module, name: str) -> bool:
    def search() -> bool:
        binders = machine.project.binders(module)
        chunks = [machine.project.chunks(module)[position] for position in binders.get("*", ())]
        return name in binders or any(_starred(machine, module, chunk, name) for chunk in chunks)

    return bool(machine.project.once(("exports", module, name), search))


def _global_writers(machine: Machine, module: Module) -> dict[str, list[tree.Chunk]]:
    def collect() -> dict[str, list[tree.Chunk]]:
        writers: dict[str, list[tree.Chunk]] = {}
        for chunk in machine.project.chunks(module):
            declared = ",".join(_GLOBAL.findall(chunk.text))
            for name in set(declared.replace(",", " ").split()):
                writers.setdefault(name, []).append(chunk)
        return writers

    return machine.project.once(("global writers", module), collect) or {}


def _settled_global(machine: Machine, module: Module, name: str) -> Value | None:
    """A global as functions find it, given that other functions may have changed it."""
    value = _as_defined(machine, module, name, None)
    if value is not None and not is_data(value):
        return value
    if value is None and name in _BUILTINS:
        return None
    chunks = machine.project.chunks(module)
    if isinstance(value, (Seq, Map)) and any(mutates(chunk.text, name) for chunk in chunks):
        value = opened(machine.spawn(module, BORN_GLOBAL), value, name)
    assigners = _global_writers(machine, module).get(name, [])
    if not assigners:
        # A global that is None is there to be set from outside.
        return _lasting(module, name) if is_none(value) else value
    for chunk in assigners[:MAX_ASSIGNERS]:
        if chunk.kind == "def" and machine.project.focus.is_relevant(chunk.text, module.path or ""):
            inner = machine.spawn(module, BORN_GLOBAL)
            inner.seed(module.cells, name, _lasting(module, name))
            inner.entry = function_of(machine, chunk, module)
            inner.enter(inner.entry)
            assigned = inner.rebound(module.cells, name)
            if assigned is not None and not is_data(assigned):
                return assigned
    if isinstance(value, Text) and literal(value) is None:
        return value
    if isinstance(value, (Seq, Map)):
        return opened(machine.spawn(module, BORN_GLOBAL), value, name)
    return with_default(_lasting(module, name), value)
