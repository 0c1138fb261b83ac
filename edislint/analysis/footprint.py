"""What an analysis saw of the files: an edit that it could not have seen leaves it standing."""

from __future__ import annotations

from edislint.base.storage import digest_of_text
from edislint.model.request import Request
from edislint.model.results import Footprint
from edislint.resolve.reading.focus import scale_of
from edislint.resolve.reading.sources import Sources
from edislint.workers import Workers


def footprint_of(sources: Sources) -> Footprint:
    return _footprint(sources, frozenset(sources.opened), tuple(sorted(sources.searched)))


def fits(request: Request, footprint: Footprint) -> bool:
    """Whether an analysis of the files as they are now would see just the same."""
    sources = Sources(request, Workers())
    sources.mentioning(footprint.searched)
    return _footprint(sources, frozenset(footprint.opened), footprint.searched) == footprint


def _footprint(sources: Sources, opened: frozenset[str], searched: tuple[str, ...]) -> Footprint:
    seen = [
        (path, skim.content if path in opened else skim.marks, sorted(sources.hits.get(path, ())))
        for path, skim in sources.skims.items()
    ]
    whole = digest_of_text(repr((scale_of(sources), seen)))
    return Footprint(tuple(sorted(opened)), searched, whole)
