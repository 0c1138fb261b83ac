"""Summarise, in bounded memory, the keys that no template explains."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

_MOST_HEADS = 1000
_MOST_BRANCHES = 12  # more different second segments than this are values, not names
_LONGEST_PREFIX = 80

# "app:" and "session:" in "app:session:42"; "celery-task-meta-" in "celery-task-meta-7f3a".
_PREFIX = re.compile(
    rb"(?P<head>:?[^:/|#]*[:/|#] | (?:[^-_.\d]*[-_.])+ | [^\d]+\Z | )"
    rb"(?P<branch>[^:/|#\d]+[:/|#] | )",
    re.VERBOSE,
)


class Group(NamedTuple):
    prefix: bytes  # empty for keys with nothing in common
    types: Counter[str]


class Unexplained:
    def __init__(self) -> None:
        # By first segment, then by second. None replaces a second segment that varies too much.
        self._heads: dict[bytes, dict[bytes | None, Counter[str]]] = {}

    def add(self, key: bytes, key_type: str) -> None:
        found = _PREFIX.match(key, 0, _LONGEST_PREFIX)
        assert found  # both groups may be empty
        head, branch = found.groups()
        if head not in self._heads and len(self._heads) >= _MOST_HEADS:
            head = b""
        branches = self._heads.setdefault(head, {})
        name = None if not head or None in branches else branch
        if name not in branches:
            branches[name] = Counter()
        branches[name][key_type] += 1
        if len(branches) > _MOST_BRANCHES:
            self._heads[head] = {None: sum(branches.values(), Counter())}

    def groups(self) -> list[Group]:
        """The largest first."""
        groups = [
            Group(head + (branch or b""), types)
            for head, branches in self._heads.items()
            for branch, types in branches.items()
        ]
        return sorted(groups, key=lambda group: (-group.types.total(), group.prefix))
