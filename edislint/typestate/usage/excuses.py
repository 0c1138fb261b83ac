"""Why two uses of one template may differ by design."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from itertools import combinations

from edislint.typestate.terms.keys import (
    STORED,
    Hole,
    Lifetime,
    Template,
    has_fixed_text,
    holes,
)
from edislint.typestate.terms.types import KeyType
from edislint.typestate.usage.apart import never_meet, opposites
from edislint.typestate.usage.groups import Group, surely_meet
from edislint.typestate.usage.rows import Row
from edislint.typestate.usage.wrappers import (
    counts_in_a_record,
    dispatches,
    is_hypothetical,
    is_instances_own,
    is_open,
    mirrors,
)

_EXCHANGEABLE = ("Adapter", "Backend", "Driver", "Limiter", "Storage", "Strategy", "Transport")
GENERIC_TYPE_COUNT = 3
MAX_WRITERS = 20


class Judge:
    """Decides for the rows of one group, knowing all of them."""

    def __init__(self, group: Group) -> None:
        rows = group.rows
        # Constants of several types in one place show a namespace, not the members of a family.
        self._is_namespace = len({_own_type(row) for row in group.instances} - {None}) > 1
        self._type_count = len({_own_type(row) for row in rows} - {None})
        self._longer = group.longer[:MAX_WRITERS]
        self._told_apart = _told_apart(group.members)
        self._writers: dict[KeyType, list[Row]] = defaultdict(list)
        self._types: dict[str, dict[str, set[KeyType]]] = defaultdict(lambda: defaultdict(set))
        self._users: dict[str, set[str]] = defaultdict(set)  # other owners' entry points, by name
        self._by_call: dict[Hashable, list[Row]] = defaultdict(list)
        self._served: dict[Row, list[Row]] = {}
        for row in rows:
            if row.use.creates:
                self._writers[row.use.creates].append(row)
            if own := _own_type(row):
                self._by_call[_call_of(row), own].append(row)
                entry, *_ = stack = row.use.command.site.stack
                for caller in stack[-3:]:
                    self._types[caller.owner][caller.name].add(own)
                    if caller.owner != entry.owner:
                        self._users[caller.owner].add(entry.name)

    def writers_for(self, row: Row) -> list[Row]:
        """The uses that give the key the type that this one takes: itself, if it is a write."""
        if row not in self._served:
            accepted = (
                w for kind in row.use.accepts or () for w in self._writers[kind][:MAX_WRITERS]
            )
            found = [row] if row.use.creates else [w for w in accepted if not never_meet(row, w)]
            if row.key and isinstance(row.key[-1], Hole) and row.key[-1].kind == STORED:
                found += [w for w in self._longer if w.use.creates in (row.use.accepts or ())]
            self._served[row] = found
        return self._served[row]

    def is_stray(self, row: Row) -> bool:
        """Whether all that write its type may be writing other keys."""
        own = self.writers_for(row)
        return not any(writer in self._longer or surely_meet(row, writer) for writer in own)

    def has_writer(self, row: Row) -> bool:
        return bool(self.writers_for(row))

    def excuses(self, first: Row, second: Row) -> bool:
        if never_meet(first, second) or dispatches(first) or dispatches(second):
            return True
        if _is_one_of_several(first) or _is_one_of_several(second):
            return True
        if _is_settled_here(first, second) or _is_settled_here(second, first):
            return True
        if frozenset((_own_type(first), _own_type(second))) in self._told_apart:
            return True
        if self._serves_both(first, second) and self._serves_both(second, first):
            return True
        if self._are_generic(first, second) or self._are_alternatives(first, second):
            return True
        if not surely_meet(first, second):
            if is_hypothetical(first) or is_hypothetical(second) or self._is_namespace:
                return True
            # Families that may be distinct are so, unless one has nothing else to read.
            served = self.has_writer(first), self.has_writer(second)
            return all(served) or not any(served)
        ours, theirs = self.writers_for(first), self.writers_for(second)
        pairs = ((first, second), (second, first))
        is_stray = any(other.use.creates and self.is_stray(row) for row, other in pairs)
        writers_meet = any(surely_meet(a, b) for a in ours for b in theirs)
        if ours and theirs and not (is_stray or writers_meet):
            return True  # each reads what its own writers wrote, and those are two families
        is_switched = any(
            mine.subject.lifetime is not Lifetime.LOCAL
            for mine in opposites(first, second, by_name=True)
        )
        return is_switched and bool(ours and theirs)

    def excuses_value(self, reader: Row, writer: Row) -> bool:
        if self.excuses(reader, writer):
            return True
        if is_open(reader) and is_open(writer) and not counts_in_a_record(reader):
            return True
        if reader.run == writer.run and reader.use.command.site.stack[0].function == "<module>":
            return True  # it runs once, and its own order has been checked
        # Another backend's way to write what the reader's own class writes too.
        mine, theirs = (row.use.command.site.stack[-1] for row in (reader, writer))
        own = self._types.get(mine.owner, {}).keys() - {"<module>", "main"}
        return mine.owner != theirs.owner and theirs.name in own

    def _serves_both(self, row: Row, other: Row) -> bool:
        """Whether its function takes the other's type under another value of a setting."""
        twins = self._by_call[_call_of(row), _own_type(other)][:MAX_WRITERS]
        opposed = (fact for twin in twins for fact in opposites(row, twin, by_name=False))
        return any(fact.subject.lifetime is Lifetime.LASTING for fact in opposed)

    def _are_generic(self, first: Row, second: Row) -> bool:
        """Methods of a wrapper that offers several types, for whichever key it is given."""
        offers_many = self._type_count >= GENERIC_TYPE_COUNT
        if first.use.command.site.stack[0].owner != second.use.command.site.stack[0].owner:
            if is_instances_own(first) and is_instances_own(second):
                return self.has_writer(first) and self.has_writer(second)
            are_open = is_open(first) and is_open(second)
            return are_open and mirrors(first) and mirrors(second)
        if mirrors(first) and mirrors(second):
            return True
        if not has_fixed_text(first.use.key.text) and offers_many and first.run != second.run:
            return True
        if not (has_fixed_text(first.key) and is_open(first) and is_open(second)):
            return False
        is_bare = all(holes(row.key)[-1].name in ("k", "key") for row in (first, second))
        both_written = self.has_writer(first) and self.has_writer(second)
        return is_bare + offers_many + both_written >= 2

    def _are_alternatives(self, first: Row, second: Row) -> bool:
        """Two classes, or modules, with the same operations on the key, each in its own type."""
        mine, theirs = _owners(first), _owners(second)
        for one in mine - theirs:
            for other in theirs - mine:
                ones, others = self._types.get(one, {}), self._types.get(other, {})
                shared = (ones.keys() & others.keys()) - {"<module>", "main", "__init__"}
                differing = [name for name in shared if ones[name].isdisjoint(others[name])]
                is_related = len(differing) > 1 or len(differing) == len(ones) == len(others) == 1
                is_pair = differing and (is_related or _are_neighbours(one, other))
                if is_pair and not self._are_both_in_use(one, other):
                    return self.has_writer(first) == self.has_writer(second)
        return False

    def _are_both_in_use(self, one: str, other: str) -> bool:
        """Alternatives have the same callers; these each have their own."""
        mine, theirs = self._users[one], self._users[other]
        return bool(mine and theirs) and mine.isdisjoint(theirs)


def _are_neighbours(one: str, other: str) -> bool:
    """Classes of one module, modules of one package, or classes named as ways to do one job."""
    if any(one.endswith(role) and other.endswith(role) for role in _EXCHANGEABLE):
        return True
    return "." in one and one.rpartition(".")[0] == other.rpartition(".")[0]


def _told_apart(rows: Iterable[Row]) -> set[frozenset[KeyType | None]]:
    """Pairs of types that one function writes under what it takes for two keys."""
    written: dict[int, dict[KeyType, Template]] = defaultdict(dict)
    for row in rows:
        if row.use.creates and has_fixed_text(row.key):
            written[row.run][row.use.creates] = row.key
    return {
        frozenset((one, other))
        for keys in written.values()
        for one, other in combinations(keys, 2)
        if _are_meant_to_differ(keys[one], keys[other])
    }


def _are_meant_to_differ(first: Template, second: Template) -> bool:
    """By their prefixes, as `{a}.x` and `{b}.x`, or by one ending in a name that was made up."""
    ends = [part.kind for part in (first[-1], second[-1]) if isinstance(part, Hole)]
    return (isinstance(first[0], Hole) and first[0] != second[0]) or ends.count("uuid") == 1


def _call_of(row: Row) -> Hashable:
    """One run of the function that sends the command."""
    *callers, own = row.use.command.site.stack
    return row.run, tuple(callers), own.function


def _owners(row: Row) -> set[str]:
    return {caller.owner for caller in row.use.command.site.stack[-3:]}


def _own_type(row: Row) -> KeyType | None:
    return row.use.creates or main_type(row.use.accepts or ())


def main_type(accepted: Iterable[KeyType]) -> KeyType | None:
    """The type that a command is made for, among those that it takes."""
    types = set(accepted)
    for broader in (KeyType.STRING, KeyType.ZSET):
        if broader in types and len(types) == 2:
            return broader
    return types.pop() if len(types) == 1 else None


def _is_settled_here(row: Row, other: Row) -> bool:
    """A typed command on a key whose state the path of both has decided, as a conversion does."""
    if row.run != other.run or row.use.accepts is None or row.use.exposed:
        return False
    return not row.is_unexplained or any(opposites(row, other, by_name=False))


def _is_one_of_several(row: Row) -> bool:
    """A mere variable that stands in for another that is None: its object has several kinds."""
    if has_fixed_text(row.key):
        return False
    lasting = (fact for fact in row.use.guard if fact.subject.lifetime is Lifetime.LASTING)
    nones = [fact for fact in lasting if fact.values == {None}]
    return len(nones) > 1 and any(fact.holds for fact in nones)
