"""The names that lead to Redis, and the files that use them."""

from __future__ import annotations

import re
from collections import Counter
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
from edislint.resolve.entries import Entry, Resolution
from edislint.resolve.objects.classes import extends_client
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE
from edislint.resolve.state.project import Project
from edislint.typestate.terms.keys import Hole, Lifetime, has_fixed_text, holes

MAX_MENTIONS = 25  # files; a name in more of them means too many things to go by alone
MAX_HOLDER_MEMBERS = 12
_NAMES_A_KEY = re.compile(r"^k$|name|queue|channel|stream|topic|bucket|prefix|args")


class _Lead(NamedTuple):
    name: str
    context: frozenset[str]  # if the name is common, a file must mention one of these too


class Leads:
    def __init__(self, project: Project) -> None:
        self._project, self._focus = project, project.focus
        self._new: list[_Lead] = []
        self._followed: set[_Lead] = set()

    def learn_from(self, resolution: Resolution) -> None:
        entry, calls = resolution.entry, resolution.trace.calls
        if (
            entry.function is None
            or entry.outer
            or self._project.sources.is_test(entry.module.path)
        ):
            return
        is_open = _is_open(resolution)
        if entry.cls and (is_open or any(len(call.command.site.stack) == 1 for call in calls)):
            self.seek(entry.cls.node.name, entry.cls.module)
        if is_open or (calls and self._project.request.signatures):
            self.seek_callers(entry)
        elif calls:
            self._focus.sought.add(entry.function.name)
        if entry.cls and is_open and "_" not in entry.function.name:
            self._project.wrappers.add(entry.cls.node.name)
        result = resolution.result
        if isinstance(result, Seq) and result.kind == "generator" and result.items:
            result = result.items[0].value
        self.seek_users(entry.function.name, result, entry.module, entry.cls)

    def seek_callers(self, entry: Entry) -> None:
        if entry.function is not None and entry.outer is None:
            self.seek(entry.function.name, entry.module, entry.cls)

    def seek(self, name: str, module: Module, cls: Class | None = None) -> None:
        stem = module.name.rpartition(".")[2]
        lead = _Lead(name, frozenset([c.node.name for c in cls.ancestors] if cls else [stem]))
        if not (self._focus.is_small or name.startswith("__") or lead in self._followed):
            self._followed.add(lead)
            self._new.append(lead)

    def seek_users(self, name: str, value: Value, module: Module, cls: Class | None = None) -> None:
        """Look for the users of a global or a function that hands out a client or its wrapper."""
        for each in alternatives(value):
            is_client = isinstance(each, (Client, Pipeline, Script)) or (
                isinstance(each, Symbol) and each.hole.origin in self._project.clients
            )
            is_other = isinstance(each, Instance) and each.cls is not cls
            if is_client or (
                is_other and isinstance(each, Instance) and self._is_wrapper(each.cls)
            ):
                self.seek(name, module, cls)

    def follow(self) -> dict[str, frozenset[str]] | None:
        """For each file that uses a new lead, those that it uses; None if there is no new one."""
        leads, self._new = self._new, []
        if not leads:
            return None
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
        return {path: names for path, names in meant.items() if names}

    def _is_wrapper(self, cls: Class) -> bool:
        """Whether callers could reach Redis through it without any name that we would know."""
        if cls.node.name in self._project.wrappers or extends_client(cls):
            return True
        members = cls.node.members if cls.module.path in self._focus.seed_set else ()
        return any(
            not chunk.binds.isdisjoint(("__getattr__", *COMMAND_LIKE))
            or (self._focus.has_client(chunk.text) and len(members) < MAX_HOLDER_MEMBERS)
            for chunk in members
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
