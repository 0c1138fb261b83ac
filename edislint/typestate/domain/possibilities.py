"""The lattice of one key: a small set of things that it may hold, each on the paths of a guard."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import contains
from typing import NamedTuple

from edislint.base.location import Span
from edislint.typestate.domain import contents
from edislint.typestate.domain.assumptions import Assumptions, both, either
from edislint.typestate.domain.contents import ANYTHING, MANY, NOTHING, SOMETHING, Content
from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.keys import Hole
from edislint.typestate.terms.program import Command
from edislint.typestate.terms.types import TYPES_BY_REPLY, KeyType

MAX_POSSIBILITIES = 8
MAX_GUARD = 6

# Always true. In a guard it says that the paths may not exist, so no warning may rest on them.
UNPROVEN = Fact(Hole(-2, -2, "unproven"), frozenset(), False)

_BY_REPLY = {reply: kinds[0] for reply, kinds in TYPES_BY_REPLY.items()}


class Possibility(NamedTuple):
    key_type: KeyType | None  # None if unknown
    # What gave it this type. For an unknown, the TYPE command whose reply would tell;
    # None for a key that a reply showed to be missing.
    origin: Command | Span | None
    content: Content
    guard: frozenset[Fact] = frozenset()
    inherited: bool = False  # never deleted, replaced or tested since the entry point began
    mortal: bool = False  # it, or some of its members, was given a lifetime

    def under(self, guard: frozenset[Fact]) -> Possibility:
        key_type, origin, content, _, inherited, mortal = self
        return Possibility(key_type, origin, content, guard, inherited, mortal)

    @property
    def is_missing(self) -> bool:
        return self.key_type is KeyType.MISSING

    @property
    def exists(self) -> bool:
        return self.content.least > 0

    @property
    def is_concrete(self) -> bool:
        """Whether it surely is a key of a known type. Only such a one causes a finding."""
        return self.key_type is not None and self.content.least > 0


Possibilities = tuple[Possibility, ...]

AT_ENTRY = Possibility(None, None, ANYTHING, inherited=True)
UNKNOWN = Possibility(None, None, ANYTHING)


def missing(origin: Command | Span | None, guard: frozenset[Fact] = frozenset()) -> Possibility:
    return Possibility(KeyType.MISSING, origin, NOTHING, guard)


def doubted(one: Possibility) -> Possibility:
    """The same, or else missing."""
    if not one.exists:
        return one
    return one._replace(content=Content(0, one.content.most, values=one.content.values))


def obscured(one: Possibility) -> Possibility:
    """After a write that we cannot follow."""
    return Possibility(None, None, ANYTHING, one.guard, one.inherited and one.key_type is None)


def presence(options: Iterable[Possibility]) -> bool | None:
    """Whether the key exists; None if it may."""
    answers = {True if one.exists else False if one.is_missing else None for one in options}
    return answers.pop() if len(answers) == 1 else None


def guarded(one: Possibility, facts: Iterable[Fact]) -> Possibility:
    guard = {fact.subject.identity: fact for fact in one.guard}
    for fact in facts:
        known = guard.get(fact.subject.identity)
        guard[fact.subject.identity] = fact if known is None or known is fact else both(known, fact)
    kept = list(guard.values())
    if len(kept) > MAX_GUARD:
        kept.sort(key=lambda fact: fact.subject.identity)
        kept = [UNPROVEN, *kept[1 - MAX_GUARD :]]
    return one.under(frozenset(kept))


def feasible(options: Possibilities, assumptions: Assumptions) -> Possibilities:
    """Those that the assumptions allow."""
    for one in options:
        if one.guard and not allows(assumptions, one.guard):
            return tuple(each for each in options if allows(assumptions, each.guard)) or (UNKNOWN,)
    return options


def allows(assumptions: Assumptions, guard: frozenset[Fact]) -> bool:
    for fact in guard:
        assumed = assumptions.get(fact.subject.identity)
        if assumed is not None and assumed.excludes(fact):
            return False
    return True


def revealed(options: Possibilities, assumptions: Assumptions) -> Possibilities:
    """With each unknown replaced by the types that a test of its TYPE has left."""
    for one in options:
        if one.key_type is None and one.origin is not None:
            return tuple(shown for each in options for shown in _revealed(each, assumptions))
    return options


def _revealed(one: Possibility, assumptions: Assumptions) -> Iterable[Possibility]:
    if one.key_type is not None or not isinstance(one.origin, Command):
        return (one,)
    fact = assumptions.get(one.origin.reply.identity)
    if fact is None or not fact.holds or not fact.values <= _BY_REPLY.keys():
        return (one,)
    return [
        guarded(
            missing(None, one.guard)
            if key_type is KeyType.MISSING
            else one._replace(key_type=key_type, content=SOMETHING),
            [fact._replace(values=frozenset({reply}))],
        )
        for reply, key_type in _BY_REPLY.items()
        if reply in fact.values
    ]


def blend(outcomes: Sequence[Possibility]) -> Possibility:
    """One possibility that covers the outcomes of an uncertain effect, and warns of none."""
    present = [one for one in outcomes if not one.is_missing]
    if not present:
        return outcomes[0]
    blended = present[0]
    for other in present[1:]:
        blended = _merged(blended, other)
    if len(present) < len(outcomes):
        blended = doubted(blended)
    return blended.under(outcomes[0].guard)


def joined(sides: Sequence[Possibilities], guards: Sequence[Sequence[Fact]]) -> Possibilities:
    """Those of all the sides. One that some side lacks remembers the guard of its own."""
    options = []
    for side, guard in zip(sides, guards, strict=True):
        for one in side:
            is_particular = guard and not all(map(contains, sides, repeat(one)))
            options.append(guarded(one, guard) if is_particular else one)
    return normalized(options)


def normalized(options: Sequence[Possibility]) -> Possibilities:
    """Without repetition, and within the cap."""
    if len(options) == 1:
        return tuple(options)
    kept: list[Possibility] = []
    for one in options:
        _include(kept, one)
    if len(kept) <= MAX_POSSIBILITIES:
        return tuple(kept)
    by_type: dict[KeyType | None, Possibility] = {}
    for one in kept:
        known = by_type.get(one.key_type)
        by_type[one.key_type] = one if known is None else _merged(known, one)
    return tuple(by_type.values())


def _include(kept: list[Possibility], one: Possibility) -> None:
    for index, other in enumerate(kept):
        if other.origin != one.origin or other[:3] != one[:3] or other[4:] != one[4:]:
            continue
        guard = _either_guard(other.guard, one.guard)
        if guard is other.guard:
            return
        if guard is not None:
            del kept[index]
            _include(kept, one.under(guard))
            return
    kept.append(one)


def _either_guard(first: frozenset[Fact], second: frozenset[Fact]) -> frozenset[Fact] | None:
    """The guard of exactly the paths of both, if there is one."""
    if first <= second:
        return first
    if second <= first:
        return second
    mine, theirs = first - second, second - first
    if len(mine) != 1 or len(theirs) != 1:
        return None
    (a,), (b,) = mine, theirs
    if a.subject != b.subject:
        return None
    fact = either(a, b)
    return first if fact == a else first & second | ({fact} if fact else frozenset())


def _merged(first: Possibility, second: Possibility) -> Possibility:
    guard = _either_guard(first.guard, second.guard)
    if guard is None:
        guard = first.guard & second.guard | {UNPROVEN}
    inherited, mortal = first.inherited or second.inherited, first.mortal or second.mortal
    if first.key_type is not second.key_type:
        content = SOMETHING if first.exists and second.exists else ANYTHING
        return Possibility(None, None, content, guard, inherited, mortal)
    is_string = first.key_type is KeyType.STRING
    content = contents.merge(first.content, second.content, is_string=is_string)
    probed_apart = first.key_type is None and first.origin is not second.origin
    origin = None if probed_apart else first.origin
    return Possibility(first.key_type, origin, content, guard, inherited, mortal)


def widened(before: Possibilities, joined: Possibilities) -> Possibilities:
    """At the head of a loop: sizes that changed become unbounded, so that repetition settles."""
    # A loop that empties a container is taken to have had something to do.
    drains = any(
        one.key_type is not None and not one.exists and one.origin is not None
        for one in joined
        if not any(one[:3] == old[:3] for old in before)
    )
    older = {old[:2] for old in before}
    kept: dict[object, Possibility] = {}
    for one in joined:
        if drains and one[:2] in older and one.key_type is not None:
            one = doubted(one)
        place = (one.key_type, one.origin, one.guard)
        known = kept.get(place)
        if known is not None:
            one = _merged(known, one)
            least, most = one.content[:2]
            content = one.content._replace(
                least=least if least == known.content.least else min(least, 1),
                most=most if most == known.content.most else MANY,
            )
            one = one._replace(content=content)
        kept[place] = one
    return normalized(list(kept.values()))


def aged(one: Possibility, started: int) -> Possibility:
    """Without what it says of the unknowns that a loop makes anew on each turn."""
    guard = frozenset(fact for fact in one.guard if fact.subject.birth <= started)
    members = {
        member: written
        for member, written in one.content.members.items()
        if all(isinstance(part, str) or part.birth <= started for part in member)
    }
    content = one.content
    if len(members) < len(content.members):
        content = content._replace(members=members, complete=False)
    origin = one.origin
    if one.key_type is None and isinstance(origin, Command) and origin.reply.birth > started:
        origin = None
    return one._replace(origin=origin, content=content, guard=guard)
