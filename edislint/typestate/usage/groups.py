"""The rows that may be about the same keys, found without comparing all pairs of templates."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from edislint.typestate.terms.keys import (
    BORN_GLOBAL,
    SEPARATORS,
    Hole,
    Lifetime,
    Store,
    has_fixed_text,
    holes,
    shape,
)
from edislint.typestate.usage.rows import Row

_SEGMENTS = re.compile(f"([{re.escape(SEPARATORS)}_-])")
_ANY_STORE = r"(?i)(redis_?)?(value|server|host|url|uri|db|client|conn\w*)?"
MAX_FILLED = 4


class Group(NamedTuple):
    members: list[Row]  # of one family
    # Rows of other families whose keys are this one's with some holes filled, as "user:42" is.
    instances: list[Row]
    # Writers whose keys go on from this one's last hole with nothing but more holes.
    longer: list[Row]

    @property
    def rows(self) -> list[Row]:
        return [*self.members, *self.instances]


def groups_of(rows: Iterable[Row]) -> list[Group]:
    groups: dict[Hashable, Group] = defaultdict(lambda: Group([], [], []))
    for row in rows:
        groups[row.family].members.append(row)
    for group in groups.values():
        known: dict[Hashable, list[Hashable]] = {}
        for row in group.members:
            how = row.fillers, shape(row.use.key.text)
            if how not in known:
                known[how] = [each for each in _generalizations(row) if each in groups]
            for family in known[how]:
                groups[family].instances.append(row)
            if row.use.creates and (shorter := _without_last_hole(row)) in groups:
                groups[shorter].longer.append(row)
    return list(groups.values())


def _without_last_hole(row: Row) -> Hashable:
    match row.key:
        case (*start, Hole() as first, str() as between, Hole()) if not has_fixed_text((between,)):
            return shape((*start, first))
    return None


def _pieces(row: Row) -> list[tuple[str | None, bool]]:
    """The key in pieces, each with whether it fills a variable's place."""
    pieces: list[tuple[str | None, bool]] = []
    for part in row.key:
        if isinstance(part, Hole):
            pieces.append((None, False))
        else:
            split = filter(None, _SEGMENTS.split(part))
            pieces += [(each, each in row.fillers or each.isdecimal()) for each in split]
    return pieces


def _generalizations(row: Row) -> Iterator[Hashable]:
    if not has_fixed_text(row.key):
        return
    if (unsettled := shape(row.use.key.text)) != row.family:
        yield unsettled  # its prefix is only a default
    pieces = _pieces(row)
    filled = [
        i for i, (text, fills) in enumerate(pieces) if fills and i and text not in tuple(":/|")
    ]
    filled = filled[-MAX_FILLED:]
    for count in range(1, len(filled) + 1):
        for chosen in combinations(filled, count):
            parts: list[str | None] = []
            for position, (text, _) in enumerate(pieces):
                if text is None or position in chosen:
                    parts.append(None)
                elif parts and parts[-1] is not None:
                    parts[-1] += text
                else:
                    parts.append(text)
            yield tuple(parts)


def _setting_of(store: Store) -> str | None:
    """The name of the setting that says where the store is."""
    hole = next((part for part in (store.db, store.host) if isinstance(part, Hole)), None)
    while hole is not None and hole.derivation and hole.derivation.operation in Store._fields:
        hole = hole.derivation.parent
    is_setting = (
        hole is not None and hole.lifetime is Lifetime.LASTING and hole.birth == BORN_GLOBAL
    )
    return (
        hole.name.lower()
        if hole and is_setting and not re.fullmatch(_ANY_STORE, hole.name)
        else None
    )


def _are_two_options(first: Hole, second: Hole) -> bool:
    """Whether they are two entries of one mapping of settings."""
    steps = (hole.derivation for hole in (first, second) if hole.lifetime is Lifetime.LASTING)
    mappings = [step.parent.origin for step in steps if step and step.operation.startswith("[")]
    return len(mappings) == 2 and mappings[0] == mappings[1]


def surely_meet(first: Row, second: Row) -> bool:
    """Whether nothing suggests that their templates, which match, name different keys."""
    settings = {_setting_of(row.use.command.store) for row in (first, second)}
    if len(settings - {None}) > 1:
        return False
    if first.family != second.family:
        if shape(first.use.key.text) == shape(second.use.key.text):
            prefixes = (holes(row.use.key.text)[0].origin for row in (first, second))
            return len(set(prefixes)) == 1
        if len(holes(first.key)) == len(holes(second.key)):
            return False
        named = min(first, second, key=lambda row: len(holes(row.key)))
        fillers = [text for text, fills in _pieces(named) if fills and text]
        return (
            bool(fillers) and all(map(str.isdecimal, fillers)) and named.fillers.issuperset(fillers)
        )
    for position, (mine, theirs) in enumerate(zip(first.key, second.key, strict=True)):
        if isinstance(mine, Hole) and isinstance(theirs, Hole) and mine.origin != theirs.origin:
            if "digest" in (mine.kind, theirs.kind):
                return False
            if {mine.kind, theirs.kind} == {"int", "uuid"} or _are_two_options(mine, theirs):
                return False
            is_apart = first.run == second.run or Lifetime.LASTING in (
                mine.lifetime,
                theirs.lifetime,
            )
            if position == 0 and is_apart:
                return False  # two prefixes
    return True
