"""What passes between the server and a worker. Paths are as spans spell them: from the root."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from edislint.model.results import Analysis, Finding


class Job(NamedTuple):
    buffers: Mapping[str, str]  # the text of each open file
    last_good: Mapping[str, str]  # the latest text of each that is known to have parsed
    looks: bool  # whether anything on disk may have changed


class Reply(NamedTuple):
    is_complete: bool = True  # if not, a newer job has cancelled it
    findings: tuple[Finding, ...] = ()  # those that `check` would show
    key_map: Analysis = Analysis()
    # For each buffer that does not parse, the text that was analysed instead, if there is any.
    stand_ins: Mapping[str, str | None] = MappingProxyType({})
    is_new: bool = False  # whether the code differs from that of the last reply
    look_seconds: float = 0  # how long the last look at the disk took
    error: str = ""  # what the user must mend before anything can be checked
    warnings: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()  # our own
