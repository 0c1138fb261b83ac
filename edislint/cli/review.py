"""From a session to the findings that `check` reports: with the locks, and less the baselines."""

from __future__ import annotations

import os
from collections import Counter
from pathlib import Path

from edislint.base.location import relative
from edislint.cli.session import Session
from edislint.diagnostics.codes import COVERED_BY
from edislint.model.results import Analysis, Finding
from edislint.project.file_names import BASELINE_NAME, LOCK_NAME
from edislint.project.paths import holds_strangers, repository_of, upward
from edislint.triage.baseline import locate_baseline, read_baselines, tally
from edislint.triage.identity import Identity


def current_findings(session: Session, analysis: Analysis | None = None) -> list[Finding]:
    """Those that the baselines accept too. A bad lock is refused before the session analyses."""
    changes = []
    if paths := session.workspace.files_named(LOCK_NAME):
        # Imported here because a cached run is faster without.
        from edislint.lock.lockfile import read_lock
        from edislint.lock.nested import changes_since

        locks = {path.parent: read_lock(path) for path in paths}
        changes = changes_since(locks, (analysis or session.analysis).families, session.root)
    return session.select([*(analysis or session.analysis).findings, *changes], directives=True)


def accepted_findings(session: Session) -> Counter[Identity]:
    """What the project's baselines accept, with paths from its root."""
    paths = (locate_baseline(session.root), *session.workspace.files_named(BASELINE_NAME))
    return read_baselines(filter(os.path.exists, dict.fromkeys(paths)), session.root)


def in_scope(session: Session, entry: Identity, base: Path) -> bool:
    """Whether this run would have reported what an entry of a baseline describes."""
    path = relative(base / entry.path)
    return session.covers(path) and entry.code in session.settings_of(path).enabled


def demoted(session: Session, base: Path) -> Counter[Identity]:
    """The entries that would cover findings which still stand, but whose own rule is off."""
    unseen = (
        each._replace(code=COVERED_BY[each.code])
        for each in session.analysis.findings
        if each.code in COVERED_BY and each.code not in session.settings_of(each.span.path).enabled
    )
    return tally(unseen, base)


def is_shared(session: Session, baseline: Path) -> bool:
    """Whether the file also serves a project around this one, which may see more in our files."""
    outer = upward(session.root)[1:] if repository_of(session.root) else []
    return baseline.parent in outer and not holds_strangers(baseline.parent)
