"""What the rules are given."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from edislint.typestate.terms.facts import Fault, Outcome, Violation
from edislint.typestate.terms.program import Declare
from edislint.typestate.usage.conflicts import Conflict


class Evidence(NamedTuple):
    outcomes: Sequence[Outcome]  # one for each entry point
    schemas: Sequence[Sequence[Declare]] = ()  # for each outcome, the schema of its folder
    conflicts: Sequence[Conflict] = ()

    def violations(self, fault: Fault) -> Iterator[Violation]:
        for outcome in self.outcomes:
            for violation in outcome.violations:
                if violation.fault is fault:
                    yield violation
