"""Finding what is worth analysing, in rounds in which the facts of the whole project only grow.

Within a round the facts stand still, so its queries can be answered in any order and anywhere.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from edislint.index.codebase import Member, mentions, scope_of
from edislint.index.units import is_member, is_nested, path_of
from edislint.model.request import Progress
from edislint.queries.entries import Entry, Key
from edislint.resolve.domain.summary import Context
from edislint.resolve.objects.classes import class_of, describes_client
from edislint.resolve.redispy.vocabulary import TELLING
from edislint.resolve.roots.callers import Callers
from edislint.resolve.roots.entries import decorated_entry, nested_entry, nested_method
from edislint.resolve.roots.hierarchy import Hierarchy
from edislint.resolve.roots.leads import (
    DIRECTIVE,
    SENDING,
    Lead,
    Leads,
    declaring_units,
    returns_a_lead,
)
from edislint.resolve.roots.learning import Learner
from edislint.resolve.roots.module_bodies import carried, module_body
from edislint.resolve.roots.sharing import answer_all
from edislint.resolve.state.facts import Facts
from edislint.resolve.state.project import Project
from edislint.resolve.summaries.contexts import summary_key
from edislint.typestate.usage.triage import Triage

MAX_ROUNDS = 30
_NESTED_ROOTS = {"nested": nested_entry.__name__, "nested method": nested_method.__name__}


class Reached(NamedTuple):
    """A root, or a summary that one has applied."""

    key: Key
    entry: Entry
    news: list[list[Any]]
    applied: list[Key]
    calls: list[list[Any]]  # each one's unit, place and method, and whether its key is known


class Search:
    def __init__(self, project: Project, progress: Progress | None = None) -> None:
        self.reached: dict[Key, Reached] = {}
        self.fatal: set[str] = set()  # files that killed the process which analysed them
        self.is_settled = False  # it has ended within its rounds
        self.triage = Triage()
        self._project, self._progress = project, progress
        self._facts = project.facts = Facts()
        self._leads, self._hierarchy = Leads(project), Hierarchy(project)
        self._learner = Learner(project, self._leads, self._hierarchy)
        self._members: dict[str, Member] = {}  # the units that have a lead
        self._factories: set[str] = set()  # functions that may do no more than hand out a client
        self._candidates: set[str] = set()  # classes that have such a unit
        self._seen_heirs: set[str] = set()
        self._postponed: list[list[Any]] = []
        self._heard: dict[int, Reached] = {}  # by the address of the notes

    def run(self) -> None:
        project = self._project
        project.engine.revise()
        self._leads.start()
        for path in project.sources.mentioning("edislint"):
            for unit in declaring_units(project, path):
                self._leads.tokens[unit][DIRECTIVE] = Callers.HOLDERS
                self._take_unit(unit)
                self._facts.set(("declares", path), (True,))
        self._find_protocols()
        # The clients come first, so that most functions with commands are analysed only once.
        is_early = True
        for _ in range(MAX_ROUNDS):
            self._follow_leads()
            project.units.close_all_but(set(map(path_of, self._members)))
            self._reach(list(dict.fromkeys(self._roots(is_early))), is_early)
            self._follow_leads(only_new=True)
            if not (self._is_changing or self._heirs() - self._seen_heirs):
                if not is_early:
                    self.is_settled = True
                    return
                is_early = False

    def _find_protocols(self) -> None:
        """Those that stand for a client."""
        project, sources = self._project, self._project.sources
        sources.search([*TELLING, "Protocol"])
        near = {path for word in TELLING for path in sources.mentioning(word)}
        for path in sources.mentioning("Protocol"):
            for unit in (
                mentions(project, path, "Protocol")
                if path in near or sources.skims[path].server_words
                else ()
            ):
                cls = class_of(project, unit) if self._member(unit).kind == "class" else None
                if cls is not None and describes_client(project, cls):
                    self._leads.add(Lead(cls.title, path))

    # The cheap part of a round, repeated until it stands still: names, and what globals hold.

    def _follow_leads(self, only_new: bool = False) -> None:
        project = self._project
        while True:
            while wanted := self._leads.files_for_new():
                self._answer([("mentions", path, tokens) for (path, *_), tokens in wanted.items()])
                for (path, manner), tokens in wanted.items():
                    for unit in self._leads.take(path, manner, tokens):
                        self._take_unit(unit)
            if only_new:
                return
            if self._facts.are_changing:
                project.engine.revise(self._facts.next_round())
            statements = [name for name, member in self._members.items() if self._may_carry(member)]
            classes = sorted((self._candidates | self._heirs()) - self._hierarchy.classes.keys())
            self._answer(
                [
                    *(("carried", name) for name in statements),
                    *(("class_of", name) for name in classes),
                ]
            )
            for name in statements:
                for bound in () if path_of(name) in self.fatal else carried(project, name):
                    if is_member(name):
                        self._leads.add_attribute(bound, path_of(name))
                    else:
                        self._leads.add(Lead(bound, path_of(name)))
            self._seen_heirs.update(classes)
            self._learn_classes(classes)
            if not (self._leads.has_new or self._is_changing):
                return

    def _may_carry(self, member: Member) -> bool:
        is_urgent = not is_member(member.name) or self._leads.among(member.name, Callers.HOLDERS)
        return bool(member.kind == "other" and member.binds and is_urgent)

    def _heirs(self) -> set[str]:
        return {name for name in self._leads.heirs if self._member(name).kind == "class"}

    def _member(self, unit: str) -> Member:
        owner = unit.rpartition(".")[0] if is_member(unit) else path_of(unit)
        return scope_of(self._project, owner).named[unit]

    def _take_unit(self, unit: str) -> None:
        member = self._member(unit)
        tokens = self._leads.among(unit, Callers.DECODERS, member.kind != "other")
        if member.kind == "import" or not tokens:
            return
        self._facts.set(("leads", unit), tokens)
        self._facts.set(("urgent", unit), self._leads.among(unit, Callers.HOLDERS))
        wrapping = (
            t for t, callers in self._leads.tokens[unit].items() if callers is Callers.HOLDERS
        )
        self._facts.set(("wrapping", unit), tuple(sorted(wrapping)))
        self._facts.set(("warm", unit), (True,) * bool(self._leads.among(unit, Callers.PAIRS)))
        self._members[unit] = member
        is_function = member.kind in ("def", "decorated")
        if (
            is_function
            and SENDING.isdisjoint(tokens)
            and not self._project.sources.is_test(path_of(unit))
        ):
            self._factories.add(unit)
        home = unit.rpartition(".")[0] if is_member(unit) else ""
        self._candidates.update(filter(None, (home, unit if member.kind == "class" else "")))

    def _learn_classes(self, names: Iterable[str]) -> None:
        known, new = self._hierarchy.classes.keys(), []
        for name in names:
            cls = None if path_of(name) in self.fatal else class_of(self._project, name)
            if cls and (name in self._candidates or not known.isdisjoint(cls.ancestors)):
                self._hierarchy.add(cls)
                new.append(cls)
        self._learner.take_classes(new)

    # The costly part: summaries.

    def _roots(self, is_early: bool) -> Iterator[Key]:
        project = self._project
        members = self._everything() if project.request.load_everything else self._members
        by_class: dict[str, list[Member]] = defaultdict(list)
        if is_early:
            self._answer([("returns_a_lead", name) for name in self._factories])
            usable = (name for name in sorted(self._factories) if path_of(name) not in self.fatal)
            members = {name: members[name] for name in usable if returns_a_lead(project, name)}
        for name, member in members.items():
            if is_member(name):
                by_class[name.rpartition(".")[0]].append(member)
            elif member.kind == "other":
                yield module_body.__name__, path_of(name)
            elif member.kind != "class":
                yield _root_key(member, "")
        for name, methods in by_class.items():
            if class_of(project, name):
                yield from (_root_key(m, name) for m in methods if m.kind in ("def", "decorated"))

    def _everything(self) -> dict[str, Member]:
        pending, found = list(self._project.request.files), {}
        for owner in pending:
            for member in scope_of(self._project, owner).members:
                if member.kind != "import" and not is_nested(member.name):
                    found[member.name] = member
                    pending += [member.name] * (member.kind == "class")
        return found

    def _reach(self, roots: list[Key], is_early: bool) -> None:
        engine, heard = self._project.engine, len(self._heard)
        self.reached = {}
        while roots:
            self._answer(roots, self._progress)
            pending, roots = [key for key in roots if path_of(key[1]) not in self.fatal], []
            for key in pending:
                if key not in self.reached and (entry := engine.entry(key)):
                    self.reached[key] = reached = self._heard_of(key, entry)
                    pending += reached.applied
                    roots += self._further_roots(reached.news, is_early)
            roots = [key for key in dict.fromkeys(roots) if key not in self.reached]
        self._learn([n for each in list(self._heard.values())[heard:] for n in each.news], is_early)

    def _heard_of(self, key: Key, entry: Entry) -> Reached:
        if id(entry.notes) not in self._heard:
            news, applied = json.loads(entry.notes[0]) if entry.notes else ([], [])
            sketches, calls = json.loads(entry.notes[1])[:2] if entry.notes[1:] else ([], [])
            for sketch in sketches:
                self.triage.add(sketch)
            self._heard[id(entry.notes)] = Reached(
                key, entry, news, list(map(tuple, applied)), calls
            )
        return self._heard[id(entry.notes)]

    def _further_roots(self, news: list[list[Any]], is_early: bool) -> Iterator[Key]:
        for kind, *details in news:
            if kind == "root":
                yield tuple(details)
            elif kind in _NESTED_ROOTS:
                yield _NESTED_ROOTS[kind], *details
            elif kind == "heirs" and not is_early:
                method, consulted, cost = details
                for cls in self._hierarchy.altering(method, set(consulted.split()), cost):
                    yield _root_key(self._member(method), cls.name)

    def _learn(self, news: list[list[Any]], is_early: bool) -> None:
        for each in news:
            if is_early and each[0] == "lead" and each[-1] != Callers.CLIENTS:
                self._postponed.append(each)
            else:
                self._learner.hear(*each)
        while self._postponed and not is_early:
            self._learner.hear(*self._postponed.pop())
        for family, interest in self.triage.settle().items():
            self._facts.set(("interest", family), interest)
        if self.triage.scans_everything:
            self._facts.set(("judges all",), (True,))

    def _answer(self, keys: Sequence[Key], progress: Progress | None = None) -> None:
        wanted = [key for key in keys if path_of(key[1]) not in self.fatal]
        self.fatal.update(answer_all(self._project, wanted, progress))

    @property
    def _is_changing(self) -> bool:
        return self._facts.are_changing or self._learner.has_new_wrappers

    def is_placeholder(self, method: str, receiver: str) -> bool:
        return self._hierarchy.is_placeholder(
            method, receiver, lambda cls: summary_key(Context(method, cls)) in self.reached
        )

    def is_test(self, name: str) -> bool:
        return self._project.sources.is_test(path_of(name))


def _root_key(member: Member, receiver: str) -> Key:
    if member.kind == "decorated":
        return decorated_entry.__name__, member.name, receiver
    return summary_key(Context(member.name, receiver))
