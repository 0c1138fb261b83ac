"""Finds the keys that no later command names. Most keys soon are such, and need no more joins."""

from __future__ import annotations

from edislint.typestate.domain.aliasing import KeyIndex
from edislint.typestate.flow.prepass import Survey
from edislint.typestate.terms.program import Node


class Liveness:
    def __init__(self, found: Survey, index: KeyIndex) -> None:
        self._survey = found
        self._index = index
        self._keys_by_last_stage = [0] * len(found.stages)
        self._keys_met = 0
        self._passed = 0

    def finished_by(self, stage: Node) -> int:
        """The keys whose last stage is this one, which has just run, or one that was skipped."""
        keys = self._index.keys
        for key in range(self._keys_met, len(keys)):
            self._keys_by_last_stage[self._survey.last_stage[keys[key][1]]] |= 1 << key
        self._keys_met = len(keys)
        # A node may be in several places. Taking the first that is left only delays the answer.
        stages, finished = self._survey.stages, 0
        while True:
            finished |= self._keys_by_last_stage[self._passed]
            self._passed += 1
            if stages[self._passed - 1] is stage:
                return finished
