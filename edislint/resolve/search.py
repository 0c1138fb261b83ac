"""Finding entry points: first in the seeds, then wherever the names that they reveal are used."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import contextmanager

from edislint.resolve.domain.values import (
    Class,
    Module,
)
from edislint.resolve.entries import Entry, Resolution, method_entries, shared_machine
from edislint.resolve.leads import Leads
from edislint.resolve.objects.names import function_of, module_global, own_member
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.resolve.state.project import Project
from edislint.syntax import tree
from edislint.syntax.spelling import occurrences, walk

LONG_STATEMENT = 20_000  # characters
_CALL_OR_MEMBER = re.compile(r"\s*[(.]")
_BASES = re.compile(r"class \w+\(")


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
        self.leads = Leads(project)
        self._holders: set[Class] = set()
        self._postponed: list[tuple[Module, tree.Chunk, Set[str]]] = []

    def start(self) -> None:
        files = self._project.request.files if self._everything else self._focus.seeds
        paths = (*files, *sorted(self._focus.declaring))
        self._choose_in(dict.fromkeys(paths, frozenset(self._focus.hot)))

    def learn_from(self, resolution: Resolution) -> None:
        for nested in resolution.nested:
            if (
                self._everything
                or self._focus.is_whole(nested.module.path)
                or self._leads_on(nested)
            ):
                self._found(nested)
        self.leads.learn_from(resolution)

    def follow_leads(self) -> bool:
        """Choose entry points by what has been learnt since; whether there was any new lead."""
        while self._postponed:
            module, chunk, names = self._postponed.pop()
            with self._guarding(module):
                self._look_at_globals(module, chunk, names)
        # A class that is given a client may use it under any name.
        for cls in [each for each in self._project.holders if each not in self._holders]:
            self._holders.add(cls)
            self._choose_methods(cls, COMMAND_LIKE | self._focus.hot)
            self.leads.seek(cls.node.name, cls.module)
        files = self.leads.follow()
        self._choose_in(files or {})
        return files is not None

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
            self.leads.seek(name, module)
        return aliases

    def _choose(self, module: Module, chunk: tree.Chunk, names: Set[str]) -> None:
        if chunk.kind == "def":
            machine = shared_machine(self._project, module)
            self._found(Entry(module, function_of(machine, chunk, module)))
            return
        if chunk.kind == "other":
            self._found(Entry(module))
        if self._everything and chunk.kind != "class" and module.path not in self._seeds:
            return
        if chunk.kind == "other" and len(chunk.text) > LONG_STATEMENT:
            self._postponed.append((module, chunk, names))  # rather than wait for its parse
        else:
            self._look_at_globals(module, chunk, names)

    def _look_at_globals(self, module: Module, chunk: tree.Chunk, names: Set[str]) -> None:
        machine = shared_machine(self._project, module)
        for name in sorted(chunk.binds):
            value = module_global(machine, module, name)
            if chunk.kind == "class" and isinstance(value, Class):
                self._choose_methods(value, names)
            elif value is not None:
                self.leads.seek_users(name, value, module)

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
                self.leads.seek(cls.node.name, cls.module)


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
