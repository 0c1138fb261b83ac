"""Finding what is worth analysing, in rounds in which the facts of the whole project only grow.

Within a round the facts stand still, so its queries can be answered in any order and anywhere.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from edislint.index.codebase import Member, mentions, scope_of
from edislint.index.units import path_of, short_name, unit_of
from edislint.model.request import Progress
from edislint.queries.entries import Entry, Key
from edislint.resolve.domain.summary import Context
from edislint.resolve.domain.values import Class
from edislint.resolve.objects.classes import class_of, describes_client, has_stubs
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE, COMMON, TELLING
from edislint.resolve.roots import queries
from edislint.resolve.roots.callers import Callers
from edislint.resolve.roots.leads import (
    DIRECTIVE,
    SENDING,
    Lead,
    Leads,
    declaring_units,
    returns_a_lead,
)
from edislint.resolve.roots.sharing import answer_all
from edislint.resolve.sending.serializers import DECODERS, MODEL_DECODERS
from edislint.resolve.state.carriers import extends_client
from edislint.resolve.state.facts import Facts
from edislint.resolve.state.project import Project
from edislint.resolve.summaries.contexts import summary_key
from edislint.resolve.summaries.inheritance import alters
from edislint.typestate.usage.triage import Triage

MAX_ROUNDS = 30
_DECODING = " ".join(sorted({path.rpartition(".")[2] for path in DECODERS} | MODEL_DECODERS))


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
        self._project, self._progress = project, progress
        self._leads = Leads(project)
        self._members: dict[str, Member] = {}  # the units that have a lead
        self._classes: dict[str, Class] = {}
        self.triage = Triage()
        self._subclasses: dict[str, list[Class]] = defaultdict(list)
        self._factories: set[str] = set()
        self._postponed: list[list[Any]] = []
        self._candidates: set[str] = set()
        self._wrappers: dict[str, set[str]] = defaultdict(set)  # with their common methods
        self._sets: dict[Key, set[Any]] = defaultdict(set)
        self._constructions: dict[str, dict[tuple[str, str], str]] = defaultdict(dict)
        self._seen_heirs: set[str] = set()
        self._has_new_wrappers = False
        self._heard: dict[int, Reached] = {}

    def run(self) -> None:
        project = self._project
        project.facts = Facts()
        project.engine.revise()
        self._leads.start()
        for path in project.sources.mentioning("edislint"):
            for unit in declaring_units(project, path):
                self._leads.tokens[unit][DIRECTIVE] = Callers.HOLDERS
                self._take_unit(unit)
                self._set_fact(("declares", path), (True,))
        self._find_protocols()
        # The clients come first, so that most functions with commands are analysed only once.
        is_early = True
        for _ in range(MAX_ROUNDS):
            self._follow_leads()
            self._reach(list(dict.fromkeys(self._roots(is_early))), is_early)
            self._follow_leads(only_new=True)
            if not (self._changed or self._heirs() - self._seen_heirs):
                if not is_early:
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
            self._revise()
            statements = [
                n
                for n, m in self._members.items()
                if m.kind == "other" and m.binds and not _is_member(n)
            ]
            classes = sorted((self._candidates | self._heirs()) - self._classes.keys())
            self._answer(
                [
                    *(("carried", name) for name in statements),
                    *(("class_of", name) for name in classes),
                ]
            )
            for name in statements:
                for bound in () if path_of(name) in self.fatal else queries.carried(project, name):
                    self._leads.add(Lead(bound, path_of(name)))
            self._seen_heirs.update(classes)
            self._learn_classes(classes)
            if not (self._leads.has_new or self._changed):
                return

    def _heirs(self) -> set[str]:
        return {name for name in self._leads.heirs if self._member(name).kind == "class"}

    def _member(self, unit: str) -> Member:
        owner = unit.rpartition(".")[0] if _is_member(unit) else path_of(unit)
        return scope_of(self._project, owner).named[unit]

    def _take_unit(self, unit: str) -> None:
        member = self._member(unit)
        tokens = self._leads.among(unit, Callers.DECODERS, member.kind != "other")
        if member.kind == "import" or not tokens:
            return
        self._set_fact(("leads", unit), tokens)
        self._set_fact(("urgent", unit), self._leads.among(unit, Callers.HOLDERS))
        wrapping = (
            t for t, callers in self._leads.tokens[unit].items() if callers is Callers.HOLDERS
        )
        self._set_fact(("wrapping", unit), tuple(sorted(wrapping)))
        self._set_fact(("warm", unit), (True,) * bool(self._leads.among(unit, Callers.PAIRS)))
        self._members[unit] = member
        is_function = member.kind in ("def", "decorated")
        if (
            is_function
            and SENDING.isdisjoint(tokens)
            and not self._project.sources.is_test(path_of(unit))
        ):
            self._factories.add(unit)
        home = unit.rpartition(".")[0] if _is_member(unit) else ""
        self._candidates.update(filter(None, (home, unit if member.kind == "class" else "")))
        if home and member.kind == "other" and self._leads.among(unit, Callers.HOLDERS):
            for name in member.binds:
                self._leads.add(Lead(f".{name}"))

    def _learn_classes(self, names: Iterable[str]) -> None:
        project = self._project
        for name in names:
            cls = None if path_of(name) in self.fatal else class_of(project, name)
            if cls and (
                name in self._candidates or not self._classes.keys().isdisjoint(cls.ancestors)
            ):
                self._classes[name] = cls
                for ancestor in cls.ancestors[1:]:
                    self._subclasses[ancestor].append(cls)
                self._leads.add(Lead(cls.title, path_of(name), is_base=True))
                if extends_client(cls):
                    self._wrappers[name] |= COMMAND_LIKE
        for name, cls in self._classes.items():
            methods = set().union(*(self._wrappers.get(each, ()) for each in cls.ancestors))
            if methods:
                self._set_fact(("wrapper", name), (True,))
                for each in cls.ancestors:
                    if each == name or has_stubs(project, each):
                        self._leads.add(Lead(short_name(each), path_of(each)))
                for path in {path_of(each) for each in cls.ancestors}:
                    for method in methods:
                        self._leads.add(Lead(f".{method}", path, is_local=True))
        own = (name for name in self._classes if not project.sources.is_test(path_of(name)))
        self._set_fact(("classes",), tuple(sorted(own)))

    def _lead_to(self, function: str, receiver: str, callers: int) -> None:
        """Look for the callers of a function; unless it is pressing, not among the tests."""
        title, path = short_name(function), path_of(function)
        if not receiver and not _is_member(unit_of(function)):
            lead = Lead(title, path)
        elif title in ("__init__", "__new__", "__post_init__"):
            lead = Lead(short_name(receiver), path_of(receiver or path))
        elif (title in COMMON and title not in TELLING) or (
            title.startswith("__") and title.endswith("__")
        ):
            lead = Lead(f".{title}", path_of(receiver or path))
            if callers <= Callers.HOLDERS:
                if title not in self._wrappers[receiver]:
                    self._wrappers[receiver].add(title)
                    self._has_new_wrappers = True
                return
        else:
            lead = Lead(f".{title}", path_of(receiver or path) * (callers > Callers.ALL))
        for member in (
            scope_of(self._project, function.rpartition(".")[0]).members
            if receiver and callers <= Callers.ALL
            else ()
        ):
            if member.kind == "other" and mentions(self._project, member.name, title):
                for name in member.binds:  # as `partialmethod` makes them
                    self._leads.add(Lead(f".{name}", callers=Callers(callers)))
        beside = _DECODING if callers == Callers.DECODERS else ""
        self._leads.add(lead._replace(callers=Callers(callers), beside=beside))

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
            if _is_member(name):
                by_class[name.rpartition(".")[0]].append(member)
            elif member.kind == "other":
                yield "module_body", path_of(name)
            elif member.kind != "class":
                yield _root_key(member, "")
        for name, methods in by_class.items():
            if class_of(project, name):
                yield from (_root_key(m, name) for m in methods if m.kind in ("def", "decorated"))

    def _inherited(self, method: str, consulted: str) -> Iterator[Key]:
        """The method as each subclass has it, unless that changes nothing that it reads."""
        project, home, title = self._project, method.rpartition(".")[0], short_name(method)
        base = self._classes.get(home) or class_of(project, home)
        if base is None or "/" in method.partition("\0")[2]:
            return
        for cls in self._subclasses.get(home, ()):
            earlier = cls.ancestors[: cls.ancestors.index(home)]
            if any(title in scope_of(project, each).binders for each in earlier):
                continue
            if alters(project, cls, base, set(consulted.split())):
                yield _root_key(self._member(method), cls.name)

    def _everything(self) -> dict[str, Member]:
        pending, found = list(self._project.request.files), {}
        for owner in pending:
            for member in scope_of(self._project, owner).members:
                if member.kind != "import" and "/" not in member.name.partition("\0")[2]:
                    found[member.name] = member
                    pending += [member.name] * (member.kind == "class")
        return found

    def _reach(self, roots: list[Key], is_early: bool) -> None:
        engine = self._project.engine
        self.reached, news = {}, []
        while roots:
            self._answer(roots, "Analysing")
            pending, roots = [key for key in roots if path_of(key[1]) not in self.fatal], []
            for key in pending:
                if key in self.reached or (entry := engine.entry(key)) is None:
                    continue
                is_new = id(entry.notes) not in self._heard
                if is_new:
                    told, applied = json.loads(entry.notes[0]) if entry.notes else ([], [])
                    sketches, calls = json.loads(entry.notes[1]) if entry.notes[1:] else ([], [])
                    for sketch in sketches:
                        self.triage.add(sketch)
                    self._heard[id(entry.notes)] = Reached(
                        key, entry, told, list(map(tuple, applied)), calls
                    )
                self.reached[key] = reached = self._heard[id(entry.notes)]
                pending += reached.applied
                roots += filter(None, map(_further_root, reached.news))
                for kind, *rest in reached.news:
                    roots += self._inherited(*rest) if kind == "heirs" and not is_early else ()
                news += reached.news if is_new else ()
            roots = [key for key in dict.fromkeys(roots) if key not in self.reached]
        for kind, *rest in news:
            if is_early and kind == "lead" and rest[-1] != Callers.CLIENTS:
                self._postponed.append(rest)
            elif learn := _LEARNERS.get(kind):
                learn(self, *rest)
        while self._postponed and not is_early:
            self._learn_lead(*self._postponed.pop())
        for family, interest in self.triage.settle().items():
            self._set_fact(("interest", family), interest)
        if self.triage.scans_everything:
            self._set_fact(("judges all",), (True,))

    def _answer(self, keys: Sequence[Key], stage: str = "") -> None:
        wanted = [key for key in keys if path_of(key[1]) not in self.fatal]
        self.fatal.update(answer_all(self._project, wanted, self._progress if stage else None))

    # The facts.

    def _set_fact(self, key: Key, value: tuple[Any, ...]) -> None:
        self._project.facts.set(key, value)

    @property
    def _changed(self) -> bool:
        return self._project.facts.are_changing or self._has_new_wrappers

    def _revise(self) -> None:
        self._has_new_wrappers = False
        if self._project.facts.are_changing:
            self._project.engine.revise(self._project.facts.next_round())

    def _learn_lead(self, function: str, receiver: str, callers: int) -> None:
        if callers == Callers.HOLDERS and self.is_abstract(receiver):
            return  # its subclasses speak for themselves
        if "/" not in function.partition("\0")[2] or receiver:
            self._lead_to(function, receiver, callers)

    def is_abstract(self, cls: str) -> bool:
        """Whether it has subclasses that use Redis, and nothing calls it by its name."""
        if not self._subclasses.get(cls):
            return False
        title = short_name(cls)
        paths = self._project.sources.mentioning(title)
        return not any(mentions(self._project, path, f"{title}(") for path in paths)

    def is_placeholder(self, method: str, receiver: str) -> bool:
        """Whether each object that runs the method is of a subclass, which has its own summary."""
        heirs = self._subclasses.get(receiver, ())
        title = short_name(method)
        return (
            bool(heirs)
            and self.is_abstract(receiver)
            and all(
                summary_key(Context(method, cls.name)) in self.reached
                or any(
                    title in scope_of(self._project, each).binders
                    for each in cls.ancestors[: cls.ancestors.index(receiver)]
                )
                for cls in heirs
                if receiver in cls.ancestors[1:2]
            )
        )

    def is_test(self, name: str) -> bool:
        return self._project.sources.is_test(path_of(name))

    def _learn_global(self, module: str, name: str) -> None:
        self._leads.add(Lead(name, module))

    def _learn_attribute(self, name: str, path: str) -> None:
        is_test = self._project.sources.is_test(path)
        self._leads.add(Lead(f".{name}", path * is_test))

    def _learn_client(self, origin: int) -> None:
        self._set_fact(("client", origin), (True,))

    def _learn_wanted(self, cls: str, parameter: str, words: str = "") -> None:
        self._sets["wanted", cls].add(parameter)
        self._set_fact(("wanted", cls), tuple(sorted(self._sets["wanted", cls])))
        for each in (cls, *(heir.name for heir in self._subclasses.get(cls, ()))):
            self._leads.add(
                Lead(short_name(each), path_of(each), callers=Callers.NOT_TESTS, beside=words)
            )

    def _learn_registered(self, module: str, name: str, entries: str) -> None:
        key = ("registered", module, name)
        self._sets[key].add(entries)
        self._set_fact(key, tuple(sorted(self._sets[key])))
        self._leads.add(Lead(name, module))

    def _learn_construction(self, cls: str, wanted: str, likeness: str, given: str) -> None:
        seen = self._constructions[cls]
        seen[wanted, likeness] = min(given, seen.get((wanted, likeness), given))
        widest = max((each for each, _ in seen), key=len)
        current = tuple(text for (each, _), text in sorted(seen.items()) if each == widest)
        self._set_fact(
            ("constructions", cls), current if len(current) > 1 or likeness != "[]" else ()
        )


_LEARNERS: dict[str, Callable[..., None]] = {
    "lead": Search._learn_lead,
    "global": Search._learn_global,
    "attribute": Search._learn_attribute,
    "registered": Search._learn_registered,
    "client": Search._learn_client,
    "wanted": Search._learn_wanted,
    "construction": Search._learn_construction,
}


def _is_member(unit: str) -> bool:
    return "." in unit.partition("\0")[2]


def _root_key(member: Member, receiver: str) -> Key:
    if member.kind == "decorated":
        return "decorated_entry", member.name, receiver
    return summary_key(Context(member.name, receiver))


def _further_root(news: list[Any]) -> Key | None:
    kind, *rest = news
    if kind == "root":
        return tuple(rest)
    return {"nested": ("nested_entry", *rest), "nested method": ("nested_method", *rest)}.get(kind)
