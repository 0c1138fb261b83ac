"""Finding the entry points of a project in waves, each from what the last one revealed."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable

from edislint.request import Progress
from edislint.resolve.classes import extends_client
from edislint.resolve.entries import Entry, Resolution, method_entries, resolve, shared_machine
from edislint.resolve.focus import COMMAND_LIKE
from edislint.resolve.inheritance import adds_nothing, parents_entry, placeholders
from edislint.resolve.instances import parameter_origin
from edislint.resolve.names import function_of, module_global, own_member
from edislint.resolve.profiles import Subject
from edislint.resolve.project import Project
from edislint.resolve.spelling import walk
from edislint.resolve.values import (
    Class,
    Client,
    Function,
    Instance,
    Module,
    Pipeline,
    Script,
    Seq,
    Symbol,
    Value,
    alternatives,
)
from edislint.results import Notice
from edislint.syntax import tree
from edislint.typestate.keys import Hole, Lifetime, has_fixed_text, holes

_NAMES_A_KEY = re.compile(r"^k$|name|queue|channel|stream|topic|bucket|prefix|args")
MAX_ROUNDS = 4
MAX_RUNNING = 30
MAX_MENTIONS = 25  # files; a name in more of them means too many things to go by alone
LARGE_FILE = 120_000  # bytes


class Resolver:
    def __init__(self, project: Project, progress: Progress | None = None) -> None:
        self.project = project
        self.resolutions: dict[Entry, Resolution] = {}
        self.faults: dict[str, Notice] = {}
        self._progress = progress
        self._focus = project.focus
        self._everything = project.focus.is_small or project.request.load_everything
        self._pending: dict[Entry, None] = {}
        self._known: set[Entry] = set()
        self._redundant: dict[Entry, Resolution] = {}
        self._running = 0
        project.resolve_early = self._resolve_early
        self._seeds = frozenset(project.focus.seeds)
        # Names to look for: with what a file must also mention, and whether to look beyond seeds.
        self._leads: list[tuple[str, frozenset[str], bool]] = []
        self._followed: set[tuple[str, frozenset[str], bool]] = set()
        self._carriers: dict[str, set[str]] = {}  # for a class, the names that hold one
        self._applied: dict[Class, tuple[int, frozenset[int]]] = {}

    def run(self) -> None:
        files = self.project.request.files if self._everything else self._focus.seeds
        for path in (*files, *sorted(self._focus.declaring)):
            self._choose(path, frozenset(self._focus.hot))
        self._settle()

    def add_callers(self, resolutions: Iterable[Resolution]) -> bool:
        """Follow the callers of these too; whether there were any that are new."""
        new = {r.entry.function or r.entry.module for r in resolutions} - self.project.insisted
        self.project.insisted |= new
        for entry, resolution in self.resolutions.items():
            is_coarse = resolution.trace.has_replays and (entry.function or entry.module) in new
            if is_coarse or not new.isdisjoint(resolution.trace.skipped):
                self._pending[entry] = None
            if entry.function in new:
                self._seek_function(entry, far=True)
        self._follow_leads()
        has_more = bool(self._pending)
        self._settle()
        return has_more

    def _settle(self) -> None:
        for _ in range(MAX_ROUNDS):
            while self._pending or self._leads:
                self._follow_leads()
                wave = list(self._pending)
                for done, entry in enumerate(wave):
                    if self._progress:
                        self._progress("Analysing", done, len(wave))
                    if entry in self._pending:
                        self._resolve(entry)
                for cls in list(self.project.holders):
                    self._choose_holder(cls)
            if not self._reopen():
                return
        self._pending.clear()

    def _resolve_early(self, subject: Subject) -> None:
        """Callees first, so that their callers know what they cost."""
        entry = Entry(subject[0].module, *subject)
        if entry in self._pending and self._running < MAX_RUNNING and self.project.is_idle:
            self._resolve(entry)

    def _resolve(self, entry: Entry) -> None:
        del self._pending[entry]
        if self._is_redundant(entry):
            return
        if entry in self.resolutions:
            # What it alone showed of its callees must be shown again.
            for profile, form in self.resolutions[entry].trace.firsts:
                profile.forms.discard(form)
        self._running += 1
        try:
            resolution = resolve(self.project, entry)
        except Exception as error:  # ours, and no reason to lose the other entry points
            self.record_fault(entry.module, error)
            return
        finally:
            self._running -= 1
        if earlier := self.resolutions.get(entry):
            self._discard(earlier.nested)
        self.resolutions[entry] = resolution
        for nested in resolution.nested:
            if (
                self._everything
                or self._focus.is_whole(nested.module.path)
                or self._leads_on(nested)
            ):
                self._add(nested)
        if not self._everything:
            self._learn_from(resolution)

    def _is_redundant(self, entry: Entry) -> bool:
        """Whether the method, as resolved for a parent class, stands for this class too."""
        parent = parents_entry(entry)
        if parent is None or entry.cls is None or entry.function is None:
            return False
        if entry.cls in self._applied or entry in self.resolutions:
            return False
        if parent in self._pending:
            self._resolve(parent)
        model = self.resolutions.get(parent) or self._redundant.get(parent)
        if model is None or not adds_nothing(self.project, entry.cls, model):
            return False
        self._redundant[entry] = model
        if profile := self.project.profiles.get((entry.function, model.entry.cls)):
            self.project.profiles[entry.function, entry.cls] = profile
        return True

    def _leads_on(self, entry: Entry) -> bool:
        node = entry.function.node if entry.function else None
        calls = (each for each in walk(node.body if node else ()) if isinstance(each, tree.Call))
        return any(map(self._focus.leads_on, calls))

    def _discard(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self._pending.pop(entry, None)
            if resolution := self.resolutions.pop(entry, None):
                self._discard(resolution.nested)

    def record_fault(self, module: Module, error: Exception) -> None:
        if os.environ.get("EDISLINT_TRACEBACK"):
            raise error
        path = module.path or module.name
        self.faults.setdefault(path, Notice(path, 0, f"{type(error).__name__}: {error}"))

    def _reopen(self) -> bool:
        """Queue the entry points that were resolved without something that is known by now."""
        project = self.project
        blanks = set().union(*(each.trace.blanks for each in self.resolutions.values()))
        for cls, parent in {(e.cls, model.entry.cls) for e, model in self._redundant.items()}:
            given = (
                (name for each in project.constructions.get(cls, {}).values() for name in each)
                if cls and parent
                else ()
            )
            blanks |= {
                parameter_origin(cls, n)
                for n in given
                if cls and parent and parameter_origin(parent, n) in blanks
            }
        filled: set[int] = set()
        for cls, seen in project.constructions.items():
            origins = {parameter_origin(cls, name) for given in seen.values() for name in given}
            wanted = frozenset(origins & (blanks | project.wanted))
            if wanted and self._applied.get(cls) != (len(seen), wanted):
                self._applied[cls] = (len(seen), wanted)
                project.typical.pop(cls, None)
                filled |= wanted
        project.wanted |= filled
        for entry, resolution in self.resolutions.items():
            confirmed = any(origin in project.clients for origin in resolution.trace.doubts)
            was_filled = not filled.isdisjoint(resolution.trace.blanks) or (
                entry.cls in self._applied
                and entry.cls not in project.typical
                and resolution.trace.calls
            )
            if confirmed or was_filled:
                self._pending[entry] = None
        for entry, model in self._redundant.items():
            if entry.cls in self._applied and entry not in self.resolutions and model.trace.calls:
                self._pending[entry] = None
        return bool(self._pending)

    def _add(self, entry: Entry) -> None:
        if entry not in self._known:
            self._known.add(entry)
            self._pending[entry] = None
            if entry.function is not None:
                self._focus.chosen.add(entry.function.text)

    def _is_wanted(self, text: str, module: Module, names: Iterable[str]) -> bool:
        path = module.path or ""
        return (
            self._everything
            or self._focus.is_whole(path)
            or any(map(_mention_finder(text), self._focus.words(text).intersection(names)))
            or (path in self._seeds and self._focus.has_commands(text, path, any_receiver=True))
            or (path in self._seeds and self._focus.makes_client(text))
        )

    def _choose(self, path: str, names: frozenset[str]) -> None:
        """Queue what a file has that shows Redis or mentions one of the names."""
        module = self.project.index.of_file(path)
        try:
            for chunk in self.project.chunks(module):
                if chunk.kind == "import":
                    names |= self._reexported(module, chunk, names)
                elif self._is_wanted(chunk.text, module, names):
                    self._choose_chunk(module, chunk, names)
        except Exception as error:
            self.record_fault(module, error)

    def _reexported(self, module: Module, chunk: tree.Chunk, names: frozenset[str]) -> set[str]:
        imported = self._focus.words(chunk.text) & names
        aliases = {
            new for old, new in re.findall(r"(\w+)\s+as\s+(\w+)", chunk.text) if old in names
        }
        if module.is_package:
            for name in sorted(imported | aliases):
                self._seek(name, {_stem(module)}, far=True)
        return aliases

    def _choose_chunk(self, module: Module, chunk: tree.Chunk, names: frozenset[str]) -> None:
        machine = shared_machine(self.project, module)
        if chunk.kind == "def":
            self._add(Entry(module, function_of(machine, chunk, module)))
            return
        if chunk.kind == "other":
            self._add(Entry(module))
        for name in sorted(chunk.binds) if chunk.kind == "class" or not self._everything else ():
            value = module_global(machine, module, name)
            if chunk.kind == "class" and isinstance(value, Class):
                self._choose_methods(value, names)
            elif value is not None:
                self._seek_holder(name, value, module)

    def _choose_methods(self, cls: Class, names: frozenset[str]) -> None:
        machine = shared_machine(self.project, cls.module)
        for entry in method_entries(machine, cls):
            assert entry.function is not None
            if self._is_wanted(entry.function.text, entry.module, names):
                self._add(entry)
        for chunk in cls.node.members:
            for name in chunk.binds if chunk.kind == "class" else ():
                if isinstance(inner := own_member(machine, cls, name), Class):
                    self._choose_methods(inner, names)
            if chunk.kind == "other" and self._focus.has_client(chunk.text):
                self._seek_class(cls)

    def _choose_holder(self, cls: Class) -> None:
        """A class that is given a client may use it under any name."""
        if self._everything or cls.node.name in self._carriers:
            return
        self._choose_methods(cls, frozenset(COMMAND_LIKE | self._focus.hot))
        self._seek_class(cls)

    def _learn_from(self, resolution: Resolution) -> None:
        entry, calls = resolution.entry, resolution.trace.calls
        if entry.function is None or entry.outer or self.project.sources.is_test(entry.module.path):
            return
        is_open = _is_open(resolution)
        if entry.cls and (is_open or any(len(call.command.site.stack) == 1 for call in calls)):
            self._seek_class(entry.cls)
        if is_open or (calls and self.project.request.signatures):
            self._seek_function(entry, far=is_open)
        elif calls:
            self._focus.sought.add(entry.function.name)
        if entry.cls and is_open and "_" not in entry.function.name:
            self.project.wrappers.add(entry.cls.node.name)
        result = resolution.result
        if isinstance(result, Seq) and result.kind == "generator" and result.items:
            result = result.items[0].value
        self._seek_holder(entry.function.name, result, entry.module, entry.cls)

    def _seek_function(self, entry: Entry, *, far: bool) -> None:
        if entry.function is not None and entry.outer is None:
            self._seek(entry.function.name, self._context(entry.module, entry.cls), far=far)

    def _seek_class(self, cls: Class) -> None:
        self._carriers.setdefault(cls.node.name, set())
        self._seek(cls.node.name, {_stem(cls.module)}, far=True)

    def _seek_holder(
        self, name: str, value: Value, module: Module, cls: Class | None = None
    ) -> None:
        """Look for the users of a global or a function that hands out a client or its wrapper."""
        for each in alternatives(value):
            is_client = isinstance(each, (Client, Pipeline, Script)) or (
                isinstance(each, Symbol) and each.hole.origin in self.project.clients
            )
            is_wrapper = (
                isinstance(each, Instance) and each.cls is not cls and self._is_wrapper(each.cls)
            )
            if is_client or is_wrapper:
                self._seek(name, self._context(module, cls), far=True)

    def _is_wrapper(self, cls: Class) -> bool:
        """Whether callers could reach Redis through it without any name that we would know."""
        if cls.node.name in self.project.wrappers or extends_client(cls):
            return True
        if cls.module.path not in self._seeds:
            return False
        return any(
            not chunk.binds.isdisjoint(("__getattr__", *COMMAND_LIKE))
            or (self._focus.has_client(chunk.text) and len(cls.node.members) < 12)
            for chunk in cls.node.members
        )

    def _context(self, module: Module, cls: Class | None) -> set[str]:
        return {each.node.name for each in cls.ancestors} if cls else {_stem(module)}

    def _seek(self, name: str, context: set[str], *, far: bool) -> None:
        lead = (name, frozenset(context), far)
        if not self._everything and not name.startswith("__") and lead not in self._followed:
            self._followed.add(lead)
            self._leads.append(lead)

    def _follow_leads(self) -> None:
        leads, self._leads = self._leads, []
        if not leads:
            return
        sources = self.project.sources
        places = sources.mentioning(word for name, context, _ in leads for word in (name, *context))
        spread = Counter(word for words in places.values() for word in words)
        by_name: dict[str, list[tuple[frozenset[str], bool]]] = {}
        for name, context, far in leads:
            by_name.setdefault(name, []).append((context, far))
        rare = {n for n in by_name if spread[n] <= MAX_MENTIONS and n not in COMMAND_LIKE}
        self._focus.hot |= rare
        self._focus.sought.update(by_name)
        for path, words in places.items():
            is_near = path in self._seeds and sources.sizes[path] <= LARGE_FILE
            names = frozenset(
                name
                for name in words
                for context, far in by_name.get(name, ())
                if (far or is_near) and (name in rare or not context.isdisjoint(words))
            )
            if names:
                self._choose(path, names)

    def placeholders(self) -> set[Entry]:
        return placeholders(
            self.project, self.resolutions, self._redundant.keys() - self.resolutions.keys()
        )

    def called_functions(self) -> set[Function]:
        """Those that code other than tests and themselves calls."""
        return {
            function
            for entry, resolution in self.resolutions.items()
            if not self.project.sources.is_test(entry.module.path)
            for function in resolution.trace.inlined
            if function is not entry.function
        }


def _mention_finder(text: str) -> Callable[[str], object]:
    """A class counts where it is called or extended, not where it only annotates."""

    def find(name: str) -> object:
        if name[0].isupper() and not name.isupper():
            return re.search(rf"{name}(\s*[(.]|(?<== {name})$)", text, re.M) or re.search(
                rf"class \w+\(.*{name}", text
            )
        return re.search(rf"{name}\b(?<!def {name})(?<!\w{name})(?!=)", text)

    return find


def _stem(module: Module) -> str:
    return module.name.rpartition(".")[2]


def _is_open(resolution: Resolution) -> bool:
    """Whether its callers decide which key, or which kind of value, its commands get."""
    for command, keys in resolution.trace.calls:
        is_own = len(command.site.stack) == 1
        for key in keys:
            given = [hole for hole in holes(key.text) if hole.lifetime is Lifetime.PARAMETER]
            if not given or (has_fixed_text(key.text) and given[-1] is not key.text[-1]):
                continue
            # Far from the command, a parameter that is an id in a key goes on up without end.
            is_whole = not has_fixed_text(key.text)
            if "key" in given[-1].name.lower() or (
                is_whole and (is_own or _NAMES_A_KEY.search(given[-1].name))
            ):
                return True
        lone = (word.text[0] for word in command.arguments[1:] if len(word.text) == 1)
        if is_own and any(isinstance(p, Hole) and p.lifetime is Lifetime.PARAMETER for p in lone):
            return True
    return False
