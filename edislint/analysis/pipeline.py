"""Files to summaries, summaries to a table of uses, the table to findings."""

from __future__ import annotations

from collections.abc import Callable

from edislint.analysis.checking import check
from edislint.analysis.conclusions import conclude
from edislint.analysis.fixing import with_fixes
from edislint.analysis.store import Store
from edislint.analysis.survey import still_holds, survey_of
from edislint.base.stack import with_deep_stack
from edislint.model.request import Progress, Request
from edislint.model.results import Analysis
from edislint.resolve.language.evaluator import Evaluator
from edislint.resolve.roots.search import Search
from edislint.resolve.state.project import Project

MAX_UNSAVED = 200  # queries


def analyze(request: Request, progress: Progress | None = None) -> Analysis:
    if progress:
        progress("Reading", 0, len(request.files))
    return Analyzer(request).analyze(request, progress)


class Analyzer:
    """Keeps its summaries from one request to the next. The requests differ only in their files."""

    def __init__(self, request: Request) -> None:
        self._project = Project(request, Evaluator, check)
        self._store: Store | None = Store(request)
        self._survey = self._store.load_into(self._project.engine)

    def analyze(
        self,
        request: Request,
        progress: Progress | None = None,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Analysis:
        """`checkpoint` is called often, and may raise an exception that is no `Exception`."""
        return with_deep_stack(lambda: self._analyze(request, progress, checkpoint))

    def _analyze(
        self, request: Request, progress: Progress | None, checkpoint: Callable[[], None]
    ) -> Analysis:
        project, engine = self._project, self._project.engine
        checkpoint()
        if request is not project.request:
            project.update(request)
        computed = engine.computed
        # Mending is short, and to break it off would cost the next request a whole search.
        survey, self._survey, engine.checkpoint = self._survey, None, lambda: None
        is_mended = survey is not None and still_holds(survey, project)
        if survey is None or not is_mended:
            engine.checkpoint = checkpoint
            search = Search(project, progress)
            search.run()
            survey, engine.checkpoint = survey_of(project, search), lambda: None
        analysis = with_fixes(project, conclude(project, survey))
        engine.collect()
        # Mending the stored summaries once more is quicker than writing them all anew.
        is_worth_saving = not is_mended or engine.computed - computed > MAX_UNSAVED
        if (
            self._store is not None
            and is_worth_saving
            and not analysis.faults
            and self._held_still()
        ):
            self._store.save(engine, survey)
        self._store, self._survey = None, survey
        return analysis

    def _held_still(self) -> bool:
        """A file that was saved meanwhile may have been read as other than what it passes for."""
        read = {key[1] for key in self._project.engine.input_keys.values() if key[0] == "file"}
        return all(
            map(self._project.sources.is_as_skimmed, read & self._project.sources.skims.keys())
        )
