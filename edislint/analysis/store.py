"""Summaries, kept between runs with all that they rest on."""

from __future__ import annotations

import os
from pathlib import Path

from edislint.analysis.survey import Survey, dump_survey, load_survey
from edislint.base.storage import digest_of_text, keep_newest, read_sealed, seal_of, write_sealed
from edislint.model.request import Request
from edislint.queries.engine import Engine
from edislint.queries.entries import dump_snapshot, load_snapshot

KEPT_STORES = 6
_PACKAGE = Path(__file__).parent.parent
_SUFFIX = ".summaries"


class Store:
    def __init__(self, request: Request) -> None:
        """Requests that a query can tell apart, other than by its inputs, have a file each."""
        manner = request.signatures, request.maps_keys, request.load_everything
        name = digest_of_text(repr((os.getcwd(), request.root, request.scopes, manner)))
        self._file = request.cache_dir and request.cache_dir / "summaries" / f"{name}{_SUFFIX}"

    def load_into(self, engine: Engine) -> Survey | None:
        data = self._file and read_sealed(self._file, seal_of(_PACKAGE))
        survey, _, entries = (data or b"").partition(b"\n")
        snapshot = load_snapshot(entries)
        engine.absorb(snapshot)
        return load_survey(survey.decode("utf-8", "surrogatepass")) if snapshot.entries else None

    def save(self, engine: Engine, survey: Survey) -> None:
        if self._file:
            head = f"{dump_survey(survey)}\n".encode("utf-8", "surrogatepass")
            data = head + dump_snapshot(engine.entries, engine.input_keys)
            write_sealed(self._file, seal_of(_PACKAGE), data)
            keep_newest(self._file.parent, _SUFFIX, KEPT_STORES)
