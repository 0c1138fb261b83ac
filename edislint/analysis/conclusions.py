"""From the summaries that a search has reached to the analysis of the whole project."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from edislint.analysis.checking import CHECKED, Checked, schema_of
from edislint.analysis.findings import check_all, check_handlings
from edislint.analysis.handling import handlings_of, with_decoding
from edislint.analysis.inputs import comments_of, unreadable_files
from edislint.analysis.key_map import describe_keys
from edislint.analysis.survey import UNFOLLOWED, Interpreted, Survey
from edislint.base.location import Span
from edislint.diagnostics.evidence import Evidence
from edislint.index.places import Locator
from edislint.index.units import path_of, short_name, unit_of
from edislint.model.results import Analysis, Notice
from edislint.resolve.state.project import Project
from edislint.typestate.usage.indexes import with_indexed_keys
from edislint.typestate.usage.judgement import find_conflicts
from edislint.typestate.usage.rows import Contexts, Run, rows_of


class _Judged(NamedTuple):
    path: str
    checked: Checked
    run: Run


def conclude(project: Project, survey: Survey) -> Analysis:
    locate, news = Locator(project), survey.news
    judged = [_judged(project, each, locate) for each in survey.interpreted]
    analysis = _without_faulty_files(project, survey, judged, locate)
    mishandled = check_handlings(handlings_of(project, news, locate), analysis.findings)
    comments, malformed = comments_of(project)
    unreadable, faults = unreadable_files(project, [path for (path,) in news["broken"]])
    faults += [Notice(path, 0, message) for path, message in news["fault"]]
    faults += [Notice(path, 0, "the process analysing it died") for path in survey.fatal]
    limits = {Notice(*locate.span(unit, at)[:2], message) for unit, at, message in news["limit"]}
    given_up = {name for (name,) in news["past budget"]}
    limits.update(_past_budget(locate, name) for name in given_up)
    if news["unsettled"]:
        limits.add(Notice(project.request.root, 0, "the search for callers ran out of rounds"))
    return analysis._replace(
        findings=(*analysis.findings, *mishandled, *malformed, *unreadable),
        families=with_decoding(analysis.families, news, locate),
        comments=comments,
        limits=tuple(sorted(limits)),
        faults=tuple(sorted({*analysis.faults, *faults})),
        inputs=tuple(sorted(_other_files(project))),
        calls=tuple(survey.calls),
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


def _judged(project: Project, interpreted: Interpreted, locate: Locator) -> _Judged:
    key, has_callers, is_placeholder = interpreted
    entry = project.engine.entry(key)
    assert entry is not None, "only a query that asks can lie on a cycle"
    checked = CHECKED.decode(entry.notes[2], {Span: lambda parts: locate(Span(*parts))})
    run = Run(
        checked.outcome,
        checked.calls,
        checked.in_test,
        has_callers=has_callers,
        is_placeholder=is_placeholder,
        is_entry=key[0] != "summary",
    )
    return _Judged(path_of(key[1]), checked, run)


def _without_faulty_files(
    project: Project, survey: Survey, judged: list[_Judged], locate: Locator
) -> Analysis:
    """A fault of ours in judging one file's uses costs only those."""
    try:
        return _judge(project, survey, judged, locate)
    except Exception:
        if os.environ.get("EDISLINT_TRACEBACK"):
            raise
    faults = []
    for path in sorted({each.path for each in judged}):
        try:
            _judge(project, survey, [each for each in judged if each.path == path], locate)
        except Exception as error:
            faults.append(Notice(path, 0, f"{type(error).__name__}: {error}"))
    faulty = {notice.path for notice in faults}
    rest = [each for each in judged if each.path not in faulty]
    return _judge(project, survey, rest, locate)._replace(faults=tuple(faults))


def _judge(
    project: Project, survey: Survey, judged: Sequence[_Judged], locate: Locator
) -> Analysis:
    request = project.request
    contexts = Contexts([each.run for each in judged])
    runs = with_indexed_keys([each.run for each in judged], contexts)
    schemas = [schema_of(request.scope_of(each.path).schema) for each in judged]
    conflicts = find_conflicts(rows_of(runs, contexts), survey.kin.look_alikes)
    findings = tuple(check_all(Evidence([run.outcome for run in runs], schemas, conflicts)))
    if not request.maps_keys:
        return Analysis(findings)
    unreached = {
        (locate.span(unit, at), name): reason
        for kind, reason in UNFOLLOWED.items()
        for unit, at, name in survey.news[kind]
    }
    signatures = {each.checked.signature for each in judged if each.checked.signature}
    keys = describe_keys(runs, contexts, findings, unreached)
    return Analysis(findings, *keys, tuple(sorted(signatures)))
