"""Files to trees, trees to Redis programs, programs to facts, facts to findings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from edislint.analysis.faults import without_faulty_files
from edislint.analysis.findings import check_all
from edislint.analysis.footprint import footprint_of
from edislint.analysis.inputs import answered_for, comments_of, schema_of, unreadable_files
from edislint.analysis.key_map import describe_keys
from edislint.analysis.signatures import signature_of
from edislint.base.stack import with_deep_stack
from edislint.diagnostics.evidence import Evidence
from edislint.model.request import Progress, Request
from edislint.model.results import Analysis, Notice
from edislint.resolve.entries import Entry, Resolution
from edislint.resolve.reading.sources import Sources
from edislint.resolve.resolver import Resolver
from edislint.resolve.state.project import Project
from edislint.resolve.unreached import unreached_calls
from edislint.syntax.loader import Loader
from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.flow.trust import trusted
from edislint.typestate.terms.facts import Outcome
from edislint.typestate.terms.program import Declare
from edislint.typestate.usage.conflicts import Conflict
from edislint.typestate.usage.indexes import with_indexed_keys
from edislint.typestate.usage.judgement import find_conflicts
from edislint.typestate.usage.rows import Contexts, Run, rows_of
from edislint.workers import Workers

MAX_CONFIRMATIONS = 3


def analyze(request: Request, progress: Progress | None = None) -> Analysis:
    with Workers(request.jobs) as workers:
        return with_deep_stack(lambda: _analyze(request, workers, progress))


def _analyze(request: Request, workers: Workers, progress: Progress | None) -> Analysis:
    if progress:
        progress("Reading", 0, len(request.files))
    sources = Sources(request, workers)
    loader = Loader(sources.read, request.cache_dir, workers)
    project = Project(request, sources, loader)
    checked = answered_for(project)
    for module in checked:
        module.expect_all()
    if not project.focus.is_small:
        workers.ensure_one()  # it imports the parser while we work on what is cached
    resolver = Resolver(project, progress)
    resolver.run()
    interpreter = _Interpreter(resolver)
    for _ in range(MAX_CONFIRMATIONS):
        table = without_faulty_files(_tabulate, *interpreter.runs(), resolver)
        # Callers that we had no reason to read may yet explain a conflict away.
        if not resolver.look_closer(_involved(table.conflicts, table.resolutions)):
            break

    def conclude(resolutions: Sequence[Resolution], runs: Sequence[Run]) -> Analysis:
        kept = table if len(runs) == len(table.runs) else _tabulate(resolutions, runs)
        return _conclusions(kept, interpreter.schema_in, resolver)

    analysis = without_faulty_files(conclude, table.resolutions, table.runs, resolver)
    for module in checked:
        module.verify()
    comments, malformed = comments_of(project)
    loader.save()
    faults = [Notice(path, 0, message) for path, message in loader.faults.items()]
    return analysis._replace(
        findings=(*analysis.findings, *malformed, *unreadable_files(loader)),
        comments=comments,
        limits=tuple(sorted(project.limits)),
        faults=tuple(sorted((*faults, *resolver.faults.values()))),
        inputs=tuple(sorted(sources.inputs)),
        footprint=footprint_of(sources),
    )


class _Table(NamedTuple):
    resolutions: Sequence[Resolution]
    runs: Sequence[Run]
    contexts: Contexts
    conflicts: Sequence[Conflict]


def _tabulate(resolutions: Sequence[Resolution], runs: Sequence[Run]) -> _Table:
    contexts = Contexts(runs)
    runs = with_indexed_keys(runs, contexts)
    return _Table(resolutions, runs, contexts, find_conflicts(rows_of(runs, contexts)))


def _conclusions(
    table: _Table, schema_in: Callable[[str | None], Sequence[Declare]], resolver: Resolver
) -> Analysis:
    outcomes = [run.outcome for run in table.runs]
    schemas = [schema_in(each.entry.module.path) for each in table.resolutions]
    findings = check_all(Evidence(outcomes, schemas, table.conflicts))
    keys = describe_keys(table.runs, table.contexts, findings, unreached_calls(resolver))
    is_asked = resolver.project.request.signatures
    signatures = map(signature_of, table.resolutions, outcomes) if is_asked else ()
    return Analysis(tuple(findings), *keys, tuple(sorted({each for each in signatures if each})))


class _Interpreter:
    """Interprets each entry point's program once, however often the set of them grows."""

    def __init__(self, resolver: Resolver) -> None:
        parsed, scope_of = cache(schema_of), resolver.project.request.scope_of
        self.schema_in = cache(lambda path: parsed(scope_of(path).schema))
        self._resolver = resolver
        self._done: dict[int, tuple[Resolution, Outcome | None]] = {}

    def runs(self) -> tuple[list[Resolution], list[Run]]:
        sources, called = self._resolver.project.sources, self._resolver.called_functions()
        placeholders = self._resolver.placeholders()
        resolutions, runs = [], []
        for each in sorted(self._resolver.resolutions.values(), key=lambda r: (r.span, r.name)):
            if outcome := self._outcome(each):
                resolutions.append(each)
                in_test = sources.is_test(each.entry.module.path)
                runs.append(
                    Run(
                        outcome,
                        each.trace.calls,
                        in_test,
                        each.entry.function in called,
                        each.entry in placeholders,
                    )
                )
        return resolutions, runs

    def _outcome(self, resolution: Resolution) -> Outcome | None:
        if id(resolution) not in self._done:
            self._done[id(resolution)] = resolution, self._interpret(resolution)
        return self._done[id(resolution)][1]

    def _declared_above(self, resolution: Resolution) -> list[Declare]:
        """What a module declares at its top level holds in its functions."""
        entry = resolution.entry
        body = self._resolver.resolutions.get(Entry(entry.module)) if entry.function else None
        return [node for node in body.program if isinstance(node, Declare)] if body else []

    def _interpret(self, resolution: Resolution) -> Outcome | None:
        project, module = self._resolver.project, resolution.entry.module
        if not resolution.trace.calls and module.path not in project.focus.declaring:
            return None
        try:
            outcome = interpret(
                resolution.program,
                [*self.schema_in(module.path), *self._declared_above(resolution)],
                runs_once=resolution.entry.function is None,
                contracts=project.request.signatures,
            )
        except Exception as error:  # ours, and no reason to lose the other entry points
            self._resolver.record_fault(module, error)
            return None
        is_test = project.sources.is_test
        return trusted(outcome, is_test, in_test=is_test(module.path))


def _involved(conflicts: Sequence[Conflict], resolutions: Sequence[Resolution]) -> list[Resolution]:
    commands = {use.command for each in conflicts for use in (*each.odd, *each.others)}
    return [r for r in resolutions if any(call.command in commands for call in r.trace.calls)]
