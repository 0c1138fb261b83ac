"""Several lock files in one project, each of which answers for its folder."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path

from edislint.lock.lockfile import Lock, changed_types
from edislint.model.results import Finding, KeyFamily, KeySite
from edislint.project.paths import absolute


def changes_since(
    locks: Mapping[Path, Lock], families: Sequence[KeyFamily], root: Path
) -> list[Finding]:
    """EDI103 by the lock of each folder. A change that several show is the first one's."""
    findings: list[Finding] = []
    for folder, lock in locks.items():
        shown = {(finding.span, finding.key) for finding in findings}
        changes = changed_types(lock, families_in(folder, families, root))
        findings += (each for each in changes if (each.span, each.key) not in shown)
    return findings


def families_in(folder: Path, families: Iterable[KeyFamily], root: Path) -> list[KeyFamily]:
    """With only the calls whose keys come from this folder, wherever a wrapper for them lies."""
    if folder == root:
        return list(families)

    @cache
    def is_inside(path: str) -> bool:
        return absolute(path).is_relative_to(folder)

    def belongs(site: KeySite) -> bool:
        sources = [each.span for each in site.suppliers if not each.in_test] or [site.span]
        return any(is_inside(span.path) for span in sources)

    narrowed = (each._replace(sites=tuple(filter(belongs, each.sites))) for each in families)
    return [family for family in narrowed if family.sites]
