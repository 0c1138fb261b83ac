"""Files to summaries, summaries to a table of uses, the table to findings."""

from __future__ import annotations

from collections.abc import Callable

from edislint.analysis.checking import check
from edislint.analysis.conclusions import conclude
from edislint.analysis.fixing import with_fixes
from edislint.analysis.store import Store
from edislint.base.stack import with_deep_stack
from edislint.model.request import Progress, Request
from edislint.model.results import Analysis
from edislint.resolve.language.evaluator import Evaluator
from edislint.resolve.roots.search import Search
from edislint.resolve.state.project import Project


def analyze(request: Request, progress: Progress | None = None) -> Analysis:
    if progress:
        progress("Reading", 0, len(request.files))
    return Analyzer(request).analyze(request, progress)


class Analyzer:
    """Keeps its summaries from one request to the next. The requests differ only in their files."""

    def __init__(self, request: Request) -> None:
        self._project = Project(request, Evaluator, check)
        self._store: Store | None = Store(request)
        self._store.load_into(self._project.engine)

    def analyze(
        self,
        request: Request,
        progress: Progress | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Analysis:
        """`checkpoint` is called often, and may raise an exception that is no `Exception`."""
        self._project.engine.checkpoint = checkpoint
        return with_deep_stack(lambda: self._analyze(request, progress))

    def _analyze(self, request: Request, progress: Progress | None) -> Analysis:
        project = self._project
        if request is not project.request:
            project.update(request)
        search = Search(project, progress)
        search.run()
        analysis = with_fixes(project, conclude(project, search))
        project.engine.collect()
        if self._store is not None and not analysis.faults:
            self._store.save(project.engine)
        self._store = None
        return analysis
