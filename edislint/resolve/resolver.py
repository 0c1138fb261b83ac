"""Resolving a project's entry points, and again those that later ones tell more about."""

from __future__ import annotations

import os
from collections.abc import Iterable

from edislint.model.request import Progress
from edislint.model.results import Notice
from edislint.resolve.domain.values import Class, Function, Module
from edislint.resolve.entries import Entry, Resolution, resolve
from edislint.resolve.inheritance import adds_nothing, parents_entry, placeholders
from edislint.resolve.lookahead import Lookahead
from edislint.resolve.objects.instances import parameter_origin
from edislint.resolve.search import Search
from edislint.resolve.state.profiles import Subject
from edislint.resolve.state.project import Project

MAX_ROUNDS = 4
MAX_RUNNING = 30  # entry points that wait for a callee's


class Resolver:
    def __init__(self, project: Project, progress: Progress | None = None) -> None:
        self.project = project
        self.resolutions: dict[Entry, Resolution] = {}
        self.faults: dict[str, Notice] = {}
        self._progress = progress
        self._search = Search(project, self._add, self.record_fault)
        self._lookahead = Lookahead(project)
        self._known: set[Entry] = set()
        self._pending: dict[Entry, None] = {}
        self._redundant: dict[Entry, Resolution] = {}  # each with the parent's that stands for it
        # For a class, how many constructions its typical instance reflects, and for what.
        self._applied: dict[Class, tuple[int, frozenset[int]]] = {}
        self._running = 0
        project.resolve_early = self._resolve_early

    def run(self) -> None:
        self._search.start()
        self._settle()

    def look_closer(self, resolutions: Iterable[Resolution]) -> bool:
        """Follow every caller of these in full; whether that resolved anything."""
        new = {r.entry.function or r.entry.module for r in resolutions} - self.project.insisted
        self.project.insisted |= new
        for entry, resolution in self.resolutions.items():
            is_involved = (entry.function or entry.module) in new
            if (is_involved and resolution.trace.has_replays) or new & resolution.trace.skipped:
                self._pending[entry] = None
            if is_involved:
                self._search.leads.seek_callers(entry)
        self._search.follow_leads()
        has_more = bool(self._pending)
        self._settle()
        return has_more

    def called_functions(self) -> set[Function]:
        """Those that code other than tests and themselves calls."""
        return {
            function
            for entry, resolution in self.resolutions.items()
            if not self.project.sources.is_test(entry.module.path)
            for function in resolution.trace.inlined
            if function is not entry.function
        }

    def placeholders(self) -> set[Entry]:
        alike = self._redundant.keys() - self.resolutions.keys()
        return placeholders(self.project, self.resolutions, alike)

    def record_fault(self, module: Module, error: Exception) -> None:
        if os.environ.get("EDISLINT_TRACEBACK"):
            raise error
        path = module.path or module.name
        self.faults.setdefault(path, Notice(path, 0, f"{type(error).__name__}: {error}"))

    def _add(self, entry: Entry) -> None:
        if entry not in self._known:
            self._known.add(entry)
            self._pending[entry] = None
            if entry.function is not None:
                self.project.focus.chosen.add(entry.function.text)
                self._lookahead.expect(entry.function, entry.cls)

    def _settle(self) -> None:
        for _ in range(MAX_ROUNDS):
            while self._pending or self._search.follow_leads() or self._pending:
                wave = list(self._pending)
                for done, entry in enumerate(wave):
                    if self._progress:
                        self._progress("Analysing", done, len(wave))
                    if entry in self._pending:
                        self._resolve(entry)
            self._reopen()
            if not self._pending:
                return
        self._pending.clear()

    def _resolve_early(self, subject: Subject) -> None:
        """Callees first, so that their callers know what they cost."""
        entry = Entry(subject[0].module, *subject)
        if entry in self._pending and self._running < MAX_RUNNING and self.project.is_idle:
            self._resolve(entry)

    def _resolve(self, entry: Entry) -> None:
        del self._pending[entry]
        earlier = self.resolutions.get(entry)
        if earlier is None and self._is_redundant(entry):
            return
        # What it alone showed of its callees must be shown again.
        for profile, form in earlier.trace.firsts if earlier else ():
            profile.forms.discard(form)
        self._running += 1
        try:
            resolution = self.resolutions[entry] = resolve(self.project, entry)
            self._discard(earlier.nested if earlier else ())
            self._search.learn_from(resolution)
        except Exception as error:  # ours, and no reason to lose the other entry points
            self.record_fault(entry.module, error)
        finally:
            self._running -= 1

    def _discard(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self._pending.pop(entry, None)
            if resolution := self.resolutions.pop(entry, None):
                self._discard(resolution.nested)

    def _is_redundant(self, entry: Entry) -> bool:
        """Whether the method, as resolved for a parent class, stands for this class too."""
        parent = parents_entry(entry)
        if parent is None or entry.function is None or not entry.cls or entry.cls in self._applied:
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

    def _reopen(self) -> None:
        """Queue the entry points that were resolved without something that is known by now."""
        filled, rebuilt = self._apply_constructions()
        for entry, resolution in self.resolutions.items():
            trace = resolution.trace
            is_confirmed = any(origin in self.project.clients for origin in trace.doubts)
            if is_confirmed or filled & trace.blanks or (entry.cls in rebuilt and trace.calls):
                self._pending[entry] = None
        for entry, model in self._redundant.items():
            if entry.cls in rebuilt and entry not in self.resolutions and model.trace.calls:
                self._pending[entry] = None

    def _apply_constructions(self) -> tuple[set[int], set[Class]]:
        """Have typical instances rebuilt with the constructor arguments that were missed."""
        project = self.project
        blanks = project.wanted.union(*(each.trace.blanks for each in self.resolutions.values()))
        filled: set[int] = set()
        rebuilt: set[Class] = set()
        for cls, seen in project.constructions.items():
            wanted = frozenset(
                parameter_origin(cls, name)
                for name in {name for given in seen.values() for name in given}
                if any(parameter_origin(each, name) in blanks for each in cls.ancestors)
            )
            if wanted and self._applied.get(cls) != (len(seen), wanted):
                self._applied[cls] = (len(seen), wanted)
                project.typical.pop(cls, None)
                filled |= wanted
                rebuilt.add(cls)
        project.wanted |= filled
        return filled, rebuilt
