"""What a search has come to, as plain data. While no edit changes it, none is run again."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from edislint.analysis.handling import handling_news
from edislint.index.units import path_of
from edislint.model.results import CallCount
from edislint.queries.codec import to_json
from edislint.queries.entries import Entry, Key
from edislint.queries.mending import Run, mend
from edislint.resolve.roots.search import Reached, Search
from edislint.resolve.state.facts import FACT, Facts
from edislint.resolve.state.project import Project
from edislint.typestate.usage.triage import Kin

UNFOLLOWED = {
    "unvisited": "no path that we followed reaches it",
    "misfit": "its arguments fit no signature that we know",
}
_REPORTED = ("broken", "fault", "limit", "past budget", *UNFOLLOWED)
News = dict[str, list[list[Any]]]  # by its kind


class Interpreted(NamedTuple):
    """An entry whose program has been type-checked in full."""

    key: Key
    has_callers: bool
    is_placeholder: bool


class Trail(NamedTuple):
    """What a search has looked at, besides the notes of summaries."""

    facts: Facts
    asked: list[str]  # the names of queries
    searched: list[int]  # the codes of words
    files: dict[str, tuple[str, int]]  # each one's content, and what those words showed of it


class Survey(NamedTuple):
    interpreted: list[Interpreted]
    news: News
    calls: list[CallCount]
    kin: Kin
    fatal: list[str]  # files that killed the process which analysed them
    trail: Trail


def survey_of(project: Project, search: Search) -> Survey:
    news: News = {kind: [] for kind in _REPORTED}
    for each in search.reached.values():
        for kind, *rest in each.news:
            if kind in news:
                news[kind].append(rest)
    news |= handling_news(search)
    news["unsettled"] = [] if search.is_settled else [[]]
    sources = project.sources
    files = {path: (sources.content(path), seen) for path, seen in sources.outlooks().items()}
    return Survey(
        _interpreted(search),
        news,
        _count_calls(search.reached.values(), news),
        search.triage.kin(),
        sorted(search.fatal),
        Trail(project.facts, sorted(project.engine.asked), sources.searched(), files),
    )


def still_holds(survey: Survey, project: Project) -> bool:
    """If so, the project's summaries have been brought up to date."""
    (facts, asked, words, files), sources = survey.trail, project.sources
    if survey.fatal or survey.news["fault"] or files.keys() != sources.skims.keys():
        return False
    searched = frozenset(words)
    for path, (content, seen) in files.items():
        if sources.content(path) != content and sources.outlook(path, searched) != seen:
            return False

    def enter(number: int) -> None:
        facts.round = number

    def notices(old: Entry, new: Entry) -> bool:
        is_read = old.text != new.text and not set(asked).isdisjoint(old.key[:2])
        return is_read or old.notes[:2] != new.notes[:2] or len(old.notes) != len(new.notes)

    project.facts = facts
    run = Run(facts.round + 1, lambda key: key[0] == FACT, enter, notices)
    try:
        return mend(project.engine, run)
    except Exception:  # it has asked about what is gone, as a search would not
        return False


def dump_survey(survey: Survey) -> str:
    facts, *seen = survey.trail
    return to_json([*survey[:-1], [facts.round, facts.changes(), *seen]])


def load_survey(text: str) -> Survey:
    interpreted, news, calls, kin, fatal, (last_round, changes, *seen) = json.loads(text)
    facts = Facts(changes)
    facts.round = last_round
    return Survey(
        [Interpreted(tuple(key), *rest) for key, *rest in interpreted],
        news,
        [CallCount(*each) for each in calls],
        Kin(*kin),
        fatal,
        Trail(facts, *seen),
    )


def _interpreted(search: Search) -> list[Interpreted]:
    project_code = (each for each in search.reached.values() if not search.is_test(each.key[1]))
    called = {key[1] for each in project_code for key in each.applied if key[1] != each.key[1]}
    keys = sorted((key for key, each in search.reached.items() if each.entry.notes[2:]), key=repr)
    return [
        Interpreted(key, key[1] in called, key[0] == "summary" and search.is_placeholder(*key[1:3]))
        for key in keys
    ]


def _count_calls(reached: Iterable[Reached], news: News) -> list[CallCount]:
    """A call counts once, and as resolved if any of its callers supplies a known key."""
    calls = defaultdict(bool, {tuple(call): False for kind in UNFOLLOWED for call in news[kind]})
    for each in reached:
        for *call, is_resolved in each.calls:
            calls[tuple(call)] |= is_resolved
    seen = Counter(path_of(unit) for unit, _, _ in calls)
    resolved = Counter(path_of(unit) for (unit, _, _), is_resolved in calls.items() if is_resolved)
    return [CallCount(path, count, resolved[path]) for path, count in sorted(seen.items())]
