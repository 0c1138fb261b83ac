"""Fixing in memory, pass after pass, until nothing is left to fix. One fix may uncover another."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from edislint.base.repairs import Edit
from edislint.base.source_files import digest_of_source
from edislint.model.results import Finding, Fix
from edislint.syntax.editing import edited, replaced_by
from edislint.syntax.errors import SourceError

MAX_PASSES = 100
CHANGED = "it changed while it was checked"

Contents = Mapping[str, bytes]


class Revision(NamedTuple):
    """What fixing makes of one file."""

    before: bytes
    after: bytes
    fixed: int  # findings


class Step(NamedTuple):
    """A fix, told apart from others by what stays the same when lines move."""

    path: str
    function: str
    code: str
    taken: tuple[str, ...]
    put: tuple[str, ...]

    def undone(self) -> Step:
        return self._replace(taken=self.put, put=self.taken)


class Fixer:
    """`review` gives the findings, were these the files' contents; `wanted` picks their fixes."""

    def __init__(
        self,
        review: Callable[[Contents], Sequence[Finding]],
        read: Callable[[str], bytes],
        wanted: Callable[[Fix], bool],
    ) -> None:
        self.refusals: dict[str, str] = {}  # why a file is left as it is
        self.disputed: set[Fix] = set()  # of the last review, those that another fix would undo
        self._review, self._read, self._wanted = review, read, wanted
        self._barred: set[Step] = set()

    def revisions(self) -> dict[str, Revision]:
        while (found := self._attempt()) is None:
            pass
        return found

    def _attempt(self) -> dict[str, Revision] | None:
        """None if a fix turns out to be wrong, which the next attempt then leaves out."""
        revisions: dict[str, Revision] = {}
        made: set[Step] = set()
        for _ in range(MAX_PASSES):
            findings = self._review({path: each.after for path, each in revisions.items()})
            self.disputed, is_done = set(), True
            for path, fixable in self._by_file(findings).items():
                try:
                    old = revisions.get(path) or Revision(data := self._read(path), data, 0)
                    steps = self._steps(path, fixable, old.after)
                    # Two callers disagree, as when only one's client decodes. Neither is right.
                    if undone := made.intersection(map(Step.undone, steps.values())):
                        self._barred |= undone
                        return None
                    if fixes := list(_apart(steps)):
                        edits = [edit for fix in fixes for edit in fix.edits]
                        fixed = old.fixed + sum(each.fix in fixes for each in fixable)
                        revisions[path] = Revision(
                            old.before, edited(path, old.after, edits), fixed
                        )
                        is_done = False
                    made.update(steps[fix] for fix in fixes)
                except (OSError, SourceError) as error:
                    self.refusals[path] = getattr(error, "strerror", None) or str(error)
                    return None
            if is_done:
                return revisions
        self.refusals.update(dict.fromkeys(revisions, "its fixes never come to an end"))
        return None

    def _by_file(self, findings: Iterable[Finding]) -> dict[str, list[Finding]]:
        by_file: dict[str, list[Finding]] = {}
        for finding in findings:
            if (fix := finding.fix) and self._wanted(fix) and fix.path not in self.refusals:
                by_file.setdefault(fix.path, []).append(finding)
        return by_file

    def _steps(self, path: str, findings: Iterable[Finding], data: bytes) -> dict[Fix, Step]:
        fixes = {finding.fix: finding for finding in findings if finding.fix}
        if {fix.digest for fix in fixes} != {digest_of_source(path, data)}:
            raise SourceError(CHANGED)
        old = replaced_by(path, data, (edit for fix in fixes for edit in fix.edits))
        steps = {}
        for fix, finding in fixes.items():
            taken, put = zip(*((old[edit], edit.text) for edit in fix.edits), strict=True)
            step = Step(fix.path, finding.function, finding.code, taken, put)
            if step in self._barred:
                self.disputed.add(fix)
            else:
                steps[fix] = step
        return steps


def _apart(fixes: Iterable[Fix]) -> Iterator[Fix]:
    """Of fixes that touch, the first. The next pass finds the others again."""
    taken: list[Edit] = []
    for fix in fixes:
        if not any(_touch(edit, other) for edit in fix.edits for other in taken):
            taken += fix.edits
            yield fix


def _touch(first: Edit, second: Edit) -> bool:
    return first.span[1:3] <= second.span[3:5] and second.span[1:3] <= first.span[3:5]
