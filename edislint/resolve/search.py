"""Finding entry points: first in the seeds, then wherever the names that they reveal are used."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager
from typing import NamedTuple

from edislint.resolve.domain.values import (
    Class,
    Client,
    Instance,
    Module,
    Pipeline,
    Script,
    Seq,
    Symbol,
    Value,
    alternatives,
)
from edislint.resolve.entries import Entry, Resolution, method_entries, shared_machine
from edislint.resolve.objects.classes import extends_client
from edislint.resolve.objects.names import function_of, module_global, own_member
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.resolve.state.project import Project
from edislint.syntax import tree
from edislint.syntax.spelling import occurrences, walk
from edislint.typestate.keys import Hole, Lifetime, has_fixed_text, holes

MAX_MENTIONS = 25  # files; a name in more of them means too many things to go by alone
MAX_HOLDER_MEMBERS = 12
_NAMES_A_KEY = re.compile(r"^k$|name|queue|channel|stream|topic|bucket|prefix|args")
_CALL_OR_MEMBER = re.compile(r"\s*[(.]")
_BASES = re.compile(r"class \w+\(")


class _Lead(NamedTuple):
    name: str
    context: frozenset[str]  # if the name is common, a file must mention one of these too


class Search:
    def __init__(
        self,
        project: Project,
        found: Callable[[Entry], None],
        failed: Callable[[Module, Exception], None],
    ) -> None:
        self._project, self._focus = project, project.focus
        self._found, self._failed = found, failed
        self._everything = project.focus.is_small or project.request.load_everything
        self._seeds = project.focus.seed_set
        self._leads: list[_Lead] = []
        self._followed: set[_Lead] = set()
        self._holders: set[Class] = set()

    def start(self) -> None:
        files = self._project.request.files if self._everything else self._focus.seeds
        paths = (*files, *sorted(self._focus.declaring))
        self._choose_in(dict.fromkeys(paths, frozenset(self._focus.hot)))

    def learn_from(self, resolution: Resolution) -> None:
        entry, calls = resolution.entry, resolution.trace.calls
        for nested in resolution.nested:
            if (
                self._everything
                or self._focus.is_whole(nested.module.path)
                or self._leads_on(nested)
            ):
                self._found(nested)
        if (
            entry.function is None
            or entry.outer
            or self._project.sources.is_test(entry.module.path)
        ):
            return
        is_open = _is_open(resolution)
        if entry.cls and (is_open or any(len(call.command.site.stack) == 1 for call in calls)):
            self._seek(entry.cls.node.name, entry.cls.module)
        if is_open or (calls and self._project.request.signatures):
            self.seek_callers(entry)
        elif calls:
            self._focus.sought.add(entry.function.name)
        if entry.cls and is_open and "_" not in entry.function.name:
            self._project.wrappers.add(entry.cls.node.name)
        result = resolution.result
        if isinstance(result, Seq) and result.kind == "generator" and result.items:
            result = result.items[0].value
        self._seek_users(entry.function.name, result, entry.module, entry.cls)

    def seek_callers(self, entry: Entry) -> None:
        if entry.function is not None and entry.outer is None:
            self._seek(entry.function.name, entry.module, entry.cls)

    def follow_leads(self) -> bool:
        """Whether there were any."""
        # A class that is given a client may use it under any name.
        for cls in [each for each in self._project.holders if each not in self._holders]:
            self._holders.add(cls)
            self._choose_methods(cls, COMMAND_LIKE | self._focus.hot)
            self._seek(cls.node.name, cls.module)
        leads, self._leads = self._leads, []
        if not leads:
            return False
        contexts: dict[str, set[str]] = {}
        for name, context in leads:
            contexts.setdefault(name, set()).update(context)
        places = self._project.sources.mentioning(set(contexts).union(*contexts.values()))
        spread = Counter(word for words in places.values() for word in words)
        rare = {name for name in contexts if spread[name] <= MAX_MENTIONS} - COMMAND_LIKE
        self._focus.hot |= rare
        self._focus.sought.update(contexts)
        meant = {
            path: frozenset(n for n in words if n in rare or words & contexts.get(n, set()))
            for path, words in places.items()
        }
        self._choose_in({path: names for path, names in meant.items() if names})
        return True

    def _seek(self, name: str, module: Module, cls: Class | None = None) -> None:
        stem = module.name.rpartition(".")[2]
        lead = _Lead(name, frozenset([c.node.name for c in cls.ancestors] if cls else [stem]))
        if not (self._focus.is_small or name.startswith("__") or lead in self._followed):
            self._followed.add(lead)
            self._leads.append(lead)

    def _seek_users(
        self, name: str, value: Value, module: Module, cls: Class | None = None
    ) -> None:
        """Look for the users of a global or a function that hands out a client or its wrapper."""
        for each in alternatives(value):
            is_client = isinstance(each, (Client, Pipeline, Script)) or (
                isinstance(each, Symbol) and each.hole.origin in self._project.clients
            )
            is_other = isinstance(each, Instance) and each.cls is not cls
            if is_client or (
                is_other and isinstance(each, Instance) and self._is_wrapper(each.cls)
            ):
                self._seek(name, module, cls)

    def _is_wrapper(self, cls: Class) -> bool:
        """Whether callers could reach Redis through it without any name that we would know."""
        if cls.node.name in self._project.wrappers or extends_client(cls):
            return True
        members = cls.node.members if cls.module.path in self._seeds else ()
        return any(
            not chunk.binds.isdisjoint(("__getattr__", *COMMAND_LIKE))
            or (self._focus.has_client(chunk.text) and len(members) < MAX_HOLDER_MEMBERS)
            for chunk in members
        )

    def _leads_on(self, entry: Entry) -> bool:
        node = entry.function.node if entry.function else None
        calls = (each for each in walk(node.body if node else ()) if isinstance(each, tree.Call))
        return any(map(self._focus.leads_on, calls))

    def _is_wanted(self, text: str, module: Module, names: Set[str]) -> bool:
        focus, path = self._focus, module.path or ""
        if self._everything or focus.is_whole(path):
            return True
        if path in self._seeds and (
            focus.has_commands(text, path, any_receiver=True) or focus.makes_client(text)
        ):
            return True
        present = focus.words(text) & names if len(names) > 8 else [n for n in names if n in text]
        return any(_uses(text, name) for name in present)

    def _choose_in(self, files: Mapping[str, frozenset[str]]) -> None:
        """Take what each file has that shows Redis or uses one of its names."""
        # All are listed first, so that workers parse the early ones meanwhile.
        wanted: list[tuple[Module, tree.Chunk, frozenset[str]]] = []
        for path, names in files.items():
            module = self._project.index.of_file(path)
            with self._guarding(module):
                wanted += self._wanted_in(module, names)
        for module, chunk, names in wanted:
            with self._guarding(module):
                self._choose(module, chunk, names)

    def _wanted_in(
        self, module: Module, names: frozenset[str]
    ) -> Iterator[tuple[Module, tree.Chunk, frozenset[str]]]:
        for chunk in self._project.chunks(module):
            if chunk.kind == "import":
                names |= self._reexported(module, chunk, names)
            elif module.path in self._focus.declaring or self._is_wanted(chunk.text, module, names):
                chunk.expect(surely=True)
                yield module, chunk, names

    @contextmanager
    def _guarding(self, module: Module) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # ours, and no reason to lose the other files
            self._failed(module, error)

    def _reexported(self, module: Module, chunk: tree.Chunk, names: Set[str]) -> set[str]:
        imported = self._focus.words(chunk.text) & names
        if not imported:
            return set()
        renamed = re.findall(r"(\w+)\s+as\s+(\w+)", chunk.text)
        aliases = {new for old, new in renamed if old in names}
        self._focus.sought |= aliases
        for name in sorted(imported | aliases) if module.is_package else ():
            self._seek(name, module)
        return aliases

    def _choose(self, module: Module, chunk: tree.Chunk, names: Set[str]) -> None:
        machine = shared_machine(self._project, module)
        if chunk.kind == "def":
            self._found(Entry(module, function_of(machine, chunk, module)))
            return
        if chunk.kind == "other":
            self._found(Entry(module))
        is_idle = self._everything and chunk.kind != "class" and module.path not in self._seeds
        for name in () if is_idle else sorted(chunk.binds):
            value = module_global(machine, module, name)
            if chunk.kind == "class" and isinstance(value, Class):
                self._choose_methods(value, names)
            elif value is not None:
                self._seek_users(name, value, module)

    def _choose_methods(self, cls: Class, names: Set[str]) -> None:
        machine = shared_machine(self._project, cls.module)
        for entry in method_entries(machine, cls):
            if entry.function and self._is_wanted(entry.function.text, entry.module, names):
                self._found(entry)
        for chunk in cls.node.members:
            for name in chunk.binds if chunk.kind == "class" else ():
                if isinstance(inner := own_member(machine, cls, name), Class):
                    self._choose_methods(inner, names)
            if chunk.kind == "other" and self._focus.has_client(chunk.text):
                self._seek(cls.node.name, cls.module)


def _uses(text: str, name: str) -> bool:
    """A class counts where it is called or extended, not where it only annotates."""
    ends = occurrences(text, name)
    if name[0].isupper() and not name.isupper():
        lines = ((text[text.rfind("\n", 0, end) + 1 : end - len(name)], end) for end in ends)
        return any(
            _CALL_OR_MEMBER.match(text, end)
            or (before.endswith("= ") and text[end : end + 1] in "\n")
            or _BASES.search(before)
            for before, end in lines
        )
    return any(
        not (text.endswith(f"def {name}", 0, end) or text.startswith("=", end)) for end in ends
    )


def _is_open(resolution: Resolution) -> bool:
    """Whether its callers decide which key, or which kind of value, its commands get."""
    for command, keys in resolution.trace.calls:
        is_own = len(command.site.stack) == 1
        for key in keys:
            given = [hole for hole in holes(key.text) if hole.lifetime is Lifetime.PARAMETER]
            is_whole = not has_fixed_text(key.text)
            if not given or not (is_whole or given[-1] is key.text[-1]):
                continue
            # Far from the command, a parameter that is an id in a key goes on up without end.
            name = given[-1].name.lower()
            if "key" in name or (is_whole and (is_own or _NAMES_A_KEY.search(name))):
                return True
        lone = (word.text[0] for word in command.arguments[1:] if len(word.text) == 1)
        if is_own and any(isinstance(p, Hole) and p.lifetime is Lifetime.PARAMETER for p in lone):
            return True
    return False
