"""Answers queries, and answers one again only when something that it asked has changed.

A query is a pure function of its arguments, of inputs and of other queries. So its answer is the
same in any order and in any process, and one that comes out as before spares those that need it.

Queries that need one another form a cycle, found as in Tarjan's algorithm. Each member is first
answered with None for the others, and then once more with those answers. Which calls lie on a
cycle does not depend on where it is entered, so neither do the answers.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar

from edislint.base.stack import with_deep_stack
from edislint.queries.codec import to_json
from edislint.queries.entries import Answer, Entry, Key, Rounds, Snapshot, answer_of

_AGAIN = "again"  # before a key: its second answer
_QUERIES_PER_STACK = 100


class Asker(Protocol):
    @property
    def engine(self) -> Engine: ...


A = TypeVar("A", bound=Asker)
P = ParamSpec("P")
T = TypeVar("T")


class Noted(NamedTuple):
    """A query's value, with notes that only the engine's user reads."""

    value: object
    notes: list[str]


class _Query(NamedTuple):
    compute: Callable[..., object]
    dump: Callable[[Any], str]
    load: Callable[[str], object]


_QUERIES: dict[str, _Query] = {}


def query(
    load: Callable[[str], T], dump: Callable[[Any], str] = to_json
) -> Callable[[Callable[Concatenate[A, P], object]], Callable[Concatenate[A, P], T | None]]:
    """Its callers get what `load` makes of the value's text, or None inside a cycle."""

    def register(compute: Callable[..., object]) -> Any:
        name = compute.__name__
        assert name not in _QUERIES, f"two queries are called {name}"
        _QUERIES[name] = _Query(compute, dump, load)

        def ask(asker: Asker, *arguments: object) -> object:
            return asker.engine.ask((name, *arguments))

        ask.__name__ = name
        return ask

    return register


def plain_query(compute: Callable[Concatenate[A, P], T]) -> Callable[Concatenate[A, P], T]:
    """A query that lies on no cycle, and whose value is as JSON would give it back."""
    asking: Any = query(json.loads)(compute)
    return asking  # type: ignore[no-any-return]


class _Frame:
    """A query that has been begun, and whose cycle is not complete."""

    __slots__ = ("index", "is_cyclic", "key", "lowest", "needs", "notes", "text", "version")

    def __init__(self, key: Key, index: int) -> None:
        self.key = key
        self.index = self.lowest = index  # the earliest open frame that it needs
        self.is_cyclic = False
        self.needs: dict[Answer, None] = {}
        self.text = ""
        self.notes: list[str] = []
        self.version: Entry | None = None  # an earlier answer that still holds


class Engine:
    def __init__(self, asker: object, inputs: Mapping[str, Callable[..., object]]) -> None:
        """`inputs` has a function for each kind of input, whose values have a lasting `repr`."""
        self.checkpoint: Callable[[], None] = lambda: None  # may raise, to end a run
        self.computed = 0
        self.entries: list[Entry] = []
        self.input_keys: dict[Answer, Key] = {}
        self._asker = asker
        self._providers = inputs
        self._inputs: dict[Key, tuple[Answer, Any]] = {}
        self._current: dict[Key, Entry] = {}
        self._versions: dict[Key, list[Entry]] = {}
        self._cycles: dict[int, dict[Key, Entry]] = {}
        self._keys: dict[Answer, Key] = {}
        self._values: dict[Answer, object] = {}
        self._open: dict[Key, _Frame] = {}
        self._frame = _Frame((), -1)
        self._depth = 0
        self.asked: set[str] = set()  # the queries whose values its user has read
        self._round: Rounds = 1
        self._trusted: Rounds = 0  # an entry that held in that round is taken to hold

    def absorb(self, snapshot: Snapshot, *, is_current: bool = False) -> None:
        """Take in the entries of another process, or of an earlier run for `revise` to judge."""
        for entry in snapshot.entries:
            if is_current and self._current.setdefault(entry.key, entry) is not entry:
                continue
            self._add(entry)
        self.input_keys.update(snapshot.inputs)
        for key in snapshot.inputs.values() if is_current else ():
            self._input(key)

    def revise(self, changed: Iterable[Key] | None = None) -> None:
        """Begin a run, reading all inputs again; or its next round, with these inputs changed."""
        self.leave_round()
        self._round, self._trusted = 1 if changed is None else self._round << 1, 0
        if changed is None:
            self.asked, self._inputs = set(), {}
            for key in list(self.input_keys.values()):
                self._input(key)
            for entry in self.entries:
                entry.rounds = 0
        for key in changed or ():
            if self._inputs.pop(key, None):
                self._input(key)
        self._find_holding()
        holding = {entry.answer for entry in self._current.values()}
        self._values = {answer: v for answer, v in self._values.items() if answer in holding}

    def _find_holding(self) -> None:
        holding = {answer for answer, _ in self._inputs.values()}
        all_hold, current, left = holding.issuperset, self._current, self.entries
        while True:
            unsure, left = left, []
            for entry in unsure:
                if all_hold(entry.needs):
                    holding.add(entry.answer)
                    current[entry.key] = entry
                else:
                    left.append(entry)
            if len(left) == len(unsure):
                return

    def resume(self, number: int, varies: Callable[[Key], bool]) -> None:
        """Return to a round of the last run, and trust the entries that held in it."""
        self.leave_round()
        self._round = self._trusted = 1 << number
        self._inputs = {key: read for key, read in self._inputs.items() if not varies(key)}

    def changed_inputs(self, varies: Callable[[Key], bool]) -> list[Answer]:
        """Give up the answers of the inputs that have changed, but for those that vary by round."""
        self.leave_round()
        self._inputs = {}
        known = [(answer, key) for answer, key in self.input_keys.items() if not varies(key)]
        changed = [answer for answer, key in known if self._input(key)[0] != answer]
        for answer in changed:
            del self.input_keys[answer]
        return changed

    def leave_round(self) -> None:
        """Mark the entries that have held in it."""
        now = self._round
        for entry in self._current.values():
            entry.rounds |= now
        self._current, self._open, self._frame, self._depth = {}, {}, _Frame((), -1), 0

    def collect(self) -> None:
        """Drop the entries that have held in no round."""
        for entry in self._current.values():
            entry.rounds |= self._round
        for entry in self.entries:
            if not entry.rounds:
                self._drop(entry)
        self.entries = [entry for entry in self.entries if entry.rounds]
        if not self._trusted:
            needed = set().union(*(entry.needs for entry in self.entries))
            self.input_keys = {a: key for a, key in self.input_keys.items() if a in needed}
            self._inputs = {k: read for k, read in self._inputs.items() if read[0] in needed}

    def _add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self._versions.setdefault(entry.key, []).append(entry)
        self._keys[entry.answer] = entry.key
        if entry.cycle:
            self._cycles.setdefault(entry.cycle, {})[entry.key] = entry

    def _drop(self, entry: Entry) -> None:
        self._cycles.pop(entry.cycle, None)
        versions = self._versions[entry.key]
        versions.remove(entry)
        if all(each.answer != entry.answer for each in versions):
            self._keys.pop(entry.answer, None)
            self._values.pop(entry.answer, None)
        if not versions:
            del self._versions[entry.key]

    def key_of(self, answer: Answer) -> Key | None:
        """None for an input."""
        return self._keys.get(answer)

    def read(self, key: Key) -> Any:
        answer, value = self._inputs.get(key) or self._input(key)
        self._frame.needs[answer] = None
        return value

    def ask(self, key: Key) -> Any:
        if not self._depth:
            self.asked.add(key[0])
        entry = self._current.get(key)
        if entry is not None and not entry.cycle and entry.answer in self._values:  # nine in ten
            self._frame.needs[entry.answer] = None
            return self._values[entry.answer]
        entry = self.entry(key)
        return None if entry is None else self.value_of(entry)

    def entry(self, key: Key) -> Entry | None:
        """None if the query that asks lies on a cycle with this one."""
        entry = self.demand(key)
        if entry is not None and entry.cycle:
            return self.demand((_AGAIN, *key)) or entry
        return entry

    def is_cyclic(self, key: Key) -> bool:
        """Of a query that has been answered."""
        return bool(self._current[key].cycle)

    def known(self, key: Key) -> Entry | None:
        """The entry, if it takes no work."""
        entry = self._current.get(key) or self._recall(key)
        return self._current.get((_AGAIN, *key)) if entry and entry.cycle else entry

    def value_of(self, entry: Entry) -> Any:
        if entry.answer not in self._values:
            name = entry.key[entry.key[0] == _AGAIN]
            self._values[entry.answer] = _QUERIES[name].load(entry.text)
        return self._values[entry.answer]

    def _input(self, key: Key) -> tuple[Answer, Any]:
        known = self._inputs.get(key)
        if known is None:
            value = self._providers[key[0]](*key[1:])
            known = self._inputs[key] = answer_of(key, repr(value)), value
            self.input_keys[known[0]] = key
        return known

    def demand(self, key: Key) -> Entry | None:
        """The entry of this very key, which on a cycle is not the last word."""
        asker = self._frame
        entry = self._current.get(key) or self._recall(key)
        if entry is None:
            frame = self._open.get(key) or self._begin(key)
            entry = self._current.get(key)
            if entry is None:
                asker.lowest, asker.is_cyclic = min(asker.lowest, frame.lowest), True
                return None
        asker.needs[entry.answer] = None
        return entry

    def _recall(self, key: Key) -> Entry | None:
        for version in self._versions.get(key, ()) if self._trusted else ():
            if version.rounds & self._trusted:
                self._current[key] = version
                return version
        return None

    def _begin(self, key: Key) -> _Frame:
        self.checkpoint()
        asker, frame = self._frame, _Frame(key, len(self._open))
        self._open[key] = self._frame = frame
        self._depth += 1
        try:
            if self._depth % _QUERIES_PER_STACK:
                self._answer(frame)
            else:
                with_deep_stack(lambda: self._answer(frame))
        except BaseException:
            while len(self._open) > frame.index:
                asker.needs |= self._open.popitem()[1].needs
            raise
        finally:
            self._frame = asker
            self._depth -= 1
        if frame.lowest == frame.index:
            self._close([self._open.popitem()[1] for _ in range(frame.index, len(self._open))])
        return frame

    def _answer(self, frame: _Frame) -> None:
        for version in reversed(self._versions.get(frame.key, ())):
            if self._is_whole(version) if version.cycle else all(map(self._holds, version.needs)):
                frame.text, frame.notes, frame.version = version.text, version.notes, version
                return
        name, *arguments = frame.key[frame.key[0] == _AGAIN :]
        frame.needs.clear()
        self.computed += 1
        value = _QUERIES[name].compute(self._asker, *arguments)
        if isinstance(value, Noted):
            value, frame.notes = value
        frame.text = _QUERIES[name].dump(value)

    def _holds(self, answer: Answer) -> bool:
        if key := self.input_keys.get(answer):
            found = self._input(key)[0]
            self._frame.needs[found] = None
            return found == answer
        entry = self.demand(self._keys[answer]) if answer in self._keys else None
        return entry is not None and entry.answer == answer

    def _is_whole(self, version: Entry) -> bool:
        """Whether its cycle holds. The needs are in no order, so we may ask for none of them."""
        mates = self._cycles.get(version.cycle, {})
        is_free = bool(mates) and all(key == version.key or key not in self._open for key in mates)
        if is_free and all(map(self._is_current, version.needs)):
            self._current.update(mates)
            return True
        return False

    def _is_current(self, answer: Answer) -> bool:
        if key := self.input_keys.get(answer):
            return self._input(key)[0] == answer
        key = self._keys.get(answer, ())
        entry = self._current.get(key) or self._recall(key)
        return entry is not None and entry.answer == answer

    def _close(self, cycle: list[_Frame]) -> None:
        is_cyclic = len(cycle) > 1 or cycle[0].is_cyclic
        if cycle[0].version and not is_cyclic:
            self._current[cycle[0].key] = cycle[0].version
            return
        needs = list({answer: None for frame in cycle for answer in frame.needs})
        # Whoever now lies on this cycle must not keep an answer from when it did not.
        members = answer_of((), repr(sorted(repr(each.key) for each in cycle))) if is_cyclic else ""
        shared = is_cyclic and answer_of((members,), repr(sorted(needs)))
        for frame in cycle:
            answer = answer_of(frame.key, f"{members}{frame.text}")
            entry = Entry(frame.key, answer, needs, int(shared), frame.text, frame.notes)
            self._current[frame.key] = entry
            self._add(entry)
