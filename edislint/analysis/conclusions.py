"""From the summaries that a search has reached to the analysis of the whole project."""

from __future__ import annotations

import json
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from edislint.analysis.checking import CHECKED, Checked, schema_of
from edislint.analysis.findings import check_all
from edislint.analysis.inputs import comments_of, unreadable_files
from edislint.analysis.key_map import describe_keys
from edislint.base.location import Span
from edislint.diagnostics.evidence import Evidence
from edislint.index.places import Locator
from edislint.index.units import path_of, short_name, unit_of
from edislint.model.results import Analysis, CallCount, Notice
from edislint.resolve.roots.search import Reached, Search
from edislint.resolve.state.project import Project
from edislint.typestate.usage.indexes import with_indexed_keys
from edislint.typestate.usage.judgement import find_conflicts
from edislint.typestate.usage.rows import Contexts, Run, rows_of
from edislint.typestate.usage.triage import Triage

_UNFOLLOWED = {
    "unvisited": "no path that we followed reaches it",
    "misfit": "its arguments fit no signature that we know",
}
News = dict[str, list[list[Any]]]  # by its kind


class _Judged(NamedTuple):
    path: str
    checked: Checked
    run: Run


def conclude(project: Project, search: Search) -> Analysis:
    locate, news = Locator(project), defaultdict[str, list[list[Any]]](list)
    reached = list(search.reached.values())
    for each in reached:
        for kind, *rest in each.news:
            news[kind].append(rest)
    analysis = _without_faulty_files(project, search.triage, _judged(search, locate), news, locate)
    comments, malformed = comments_of(project)
    unreadable, faults = unreadable_files(project, [path for (path,) in news["broken"]])
    faults += [Notice(path, 0, message) for path, message in news["fault"]]
    faults += [Notice(path, 0, "the process analysing it died") for path in search.fatal]
    limits = {Notice(*locate.span(unit, at)[:2], message) for unit, at, message in news["limit"]}
    given_up = {name for (name,) in news["past budget"]}
    limits.update(_past_budget(locate, name) for name in given_up)
    return analysis._replace(
        findings=(*analysis.findings, *malformed, *unreadable),
        comments=comments,
        limits=tuple(sorted(limits)),
        faults=tuple(sorted({*analysis.faults, *faults})),
        inputs=tuple(sorted(_other_files(project))),
        calls=_count_calls(reached, news),
        past_budget=len(given_up),
    )


def _past_budget(locate: Locator, name: str) -> Notice:
    line = locate.span(unit_of(name), 0).line if "\0" in name else 0
    title = f"`{short_name(name)}`" if "\0" in name else "the module's body"
    return Notice(path_of(name), line, f"{title} is too large to follow, and counts as unknown")


def _other_files(project: Project) -> set[str]:
    keys = project.engine.input_keys.values()
    settings = project.options.files if any(key[0] == "option" for key in keys) else ()
    return {*settings, *(key[1] for key in keys if key[0] in ("data", "scripts"))}


def _judged(search: Search, locate: Locator) -> list[_Judged]:
    project_code = (each for each in search.reached.values() if not search.is_test(each.key[1]))
    called = {key[1] for each in project_code for key in each.applied if key[1] != each.key[1]}
    detailed = [each for each in search.reached.values() if each.entry.notes[2:]]
    found = []
    for key, entry, _, _ in sorted(detailed, key=lambda each: repr(each.key)):
        checked = CHECKED.decode(entry.notes[2], {Span: lambda parts: locate(Span(*parts))})
        is_summary = key[0] == "summary"
        run = Run(
            checked.outcome,
            checked.calls,
            checked.in_test,
            has_callers=key[1] in called,
            is_placeholder=is_summary and search.is_placeholder(key[1], key[2]),
            is_entry=not is_summary,
        )
        found.append(_Judged(path_of(key[1]), checked, run))
    return found


def _without_faulty_files(
    project: Project, triage: Triage, judged: list[_Judged], news: News, locate: Locator
) -> Analysis:
    """A fault of ours in judging one file's uses costs only those."""
    try:
        return _judge(project, triage, judged, news, locate)
    except Exception:
        if os.environ.get("EDISLINT_TRACEBACK"):
            raise
    faults = []
    for path in sorted({each.path for each in judged}):
        try:
            _judge(project, triage, [each for each in judged if each.path == path], news, locate)
        except Exception as error:
            faults.append(Notice(path, 0, f"{type(error).__name__}: {error}"))
    faulty = {notice.path for notice in faults}
    rest = [each for each in judged if each.path not in faulty]
    return _judge(project, triage, rest, news, locate)._replace(faults=tuple(faults))


def _judge(
    project: Project, triage: Triage, judged: Sequence[_Judged], news: News, locate: Locator
) -> Analysis:
    request = project.request
    contexts = Contexts([each.run for each in judged])
    runs = with_indexed_keys([each.run for each in judged], contexts)
    schemas = [schema_of(request.scope_of(each.path).schema) for each in judged]
    conflicts = find_conflicts(rows_of(runs, contexts), triage.look_alikes)
    findings = tuple(check_all(Evidence([run.outcome for run in runs], schemas, conflicts)))
    if not request.maps_keys:
        return Analysis(findings)
    unreached = {
        (locate.span(unit, at), name): reason
        for kind, reason in _UNFOLLOWED.items()
        for unit, at, name in news[kind]
    }
    signatures = {each.checked.signature for each in judged if each.checked.signature}
    keys = describe_keys(runs, contexts, findings, unreached)
    return Analysis(findings, *keys, tuple(sorted(signatures)))


def _count_calls(reached: Iterable[Reached], news: News) -> tuple[CallCount, ...]:
    """A call counts once, and as resolved if any of its callers supplies a known key."""
    calls: dict[tuple[str, int, str], bool] = {
        (u, at, name): False for kind in _UNFOLLOWED for u, at, name in news[kind]
    }
    for each in reached:
        for unit, at, method, is_resolved in (
            json.loads(each.entry.notes[1])[1] if each.entry.notes[1:] else ()
        ):
            calls[unit, at, method] = is_resolved or calls.get((unit, at, method), False)
    seen = Counter(path_of(unit) for unit, _, _ in calls)
    resolved = Counter(path_of(unit) for (unit, _, _), is_resolved in calls.items() if is_resolved)
    return tuple(CallCount(path, count, resolved[path]) for path, count in sorted(seen.items()))
