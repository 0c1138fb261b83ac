"""What the rules on values and replies are given, and how one of their findings is put together."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from functools import cached_property

from edislint.base.location import Span
from edislint.diagnostics.places import relate
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Words
from edislint.model.results import Finding, Related
from edislint.typestate.terms.handling import Act, Handling, Library, Need, Place, Source, Traits
from edislint.typestate.usage.writings import Writing

MANY_FUNCTIONS = 4
_OF_REPLIES = frozenset({Need.TEXT, Need.BYTES, Need.NUMBER, Need.FLAG})
# redis-py sends a method's command under this name, by which a response callback knows it.
_COMMANDS = {"scan_iter": "scan", "sscan_iter": "sscan", "zscan_iter": "zscan"}


class Handlings:
    """They hold places, which only those that become findings have turned into spans."""

    def __init__(
        self,
        handlings: Sequence[Handling],
        traits_of: Callable[[Source], Traits],
        parsed: Set[str],
        writings: Sequence[Writing],
        located: Callable[[Handling], Handling],
        span_of: Callable[[str, int], Span],
        shows_version_3: Callable[[Span], bool],
    ) -> None:
        """`parsed` has the commands whose replies the project parses itself; "" stands for all."""
        self.all = handlings
        self.traits_of, self.span_of, self.shows_version_3 = traits_of, span_of, shows_version_3
        self._parsed, self._writings, self._located = parsed, writings, located

    def failing(
        self, needs: Set[Need], fails: Callable[[Handling, Traits], bool | None]
    ) -> Iterator[Handling]:
        """`fails` gives None for the unknown. What works for one client is meant for that one."""
        by_place: dict[object, list[Handling]] = defaultdict(list)
        for each in self.all:
            if each.need in needs and not self._is_excused(each):
                by_place[each.span, each.need, each.act, each.role].append(each)
        found, agreeing = [], defaultdict[object, set[str]](set)
        for alike in by_place.values():
            verdicts = [(each, fails(each, self.traits_of(each.source))) for each in alike]
            faulty = [
                each
                for each, verdict in verdicts
                if verdict and self.traits_of(each.source).library is not Library.OTHER
            ]
            if faulty and all(verdict is not False for _, verdict in verdicts):
                found.append(min(faulty, key=lambda each: (not each.certain, each.place is None)))
            for each, verdict in verdicts:
                if verdict is False:
                    agreeing[self._reading_of(each)].add(each.span.path)
        return self._without_misreadings(found, agreeing)

    def _without_misreadings(
        self, found: list[Handling], agreeing: Mapping[object, Set[str]]
    ) -> Iterator[Handling]:
        """If many functions take a client for its opposite and few do not, we have misread it."""
        deviating = defaultdict[object, set[str]](set)
        for each in found:
            deviating[self._reading_of(each)].add(each.span.path)
        for each in found:
            reading = self._reading_of(each)
            count = len(deviating[reading])
            others = agreeing.get(reading, set()) - deviating[reading]
            if reading is None or count < MANY_FUNCTIONS or len(others) * MANY_FUNCTIONS > count:
                yield each

    def _reading_of(self, handling: Handling) -> object:
        """What we hold of the client, on which the verdict rests; None if it rests on the code."""
        client, need = self.traits_of(handling.source), handling.need
        if need in (Need.TEXT, Need.BYTES) and handling.act is not Act.CONFIGURE:
            return "decodes", client.decodes
        if need in (Need.ASYNC, Need.BLOCKING):
            return "is async", client.is_async
        return "gives text" if need is Need.NUMBER or handling.act is Act.CONVERT else None

    def _is_excused(self, handling: Handling) -> bool:
        if handling.need not in _OF_REPLIES:
            return False
        method = handling.source.method
        is_parsed = not self._parsed.isdisjoint(("", _COMMANDS.get(method, method)))
        return is_parsed or len(self._spellings.get((handling.span.path, handling.role), ())) > 1

    @cached_property
    def _spellings(self) -> dict[tuple[str, str], set[Need]]:
        """A function that tries a word as text and as bytes is ready for either client."""
        found: dict[tuple[str, str], set[Need]] = defaultdict(set)
        for each in self.all:
            if each.need in _OF_REPLIES and each.role and each.act is not Act.MIX:
                found[each.span.path, each.role].add(each.need)
        return found

    def written_at(self, place: Place | None) -> list[Writing]:
        return [each for each in self._writings if place and each[:2] == place[1:]]

    def finding(self, rule: Rule, handling: Handling, words: Words, *causes: Related) -> Finding:
        """It is an error only where the code shows both the value and the client."""
        source = handling.source
        is_shown = source.client.is_made or (
            source.client.library is Library.REDIS_PY and handling.need not in _TRAITS
        )
        is_shown &= not (source.client.is_presumed and handling.need is Need.TEXT)
        handling = self._located(handling)
        call = handling.source.span
        finding = Finding(
            rule.code,
            rule.severity if handling.certain and is_shown else "warning",
            words.message,
            handling.span,
            handling.place.key if handling.place else None,
            handling.function,
            words.label,
            words.advice,
            call=call,
        )
        if call is None or (call.path, call.line) == (finding.span.path, finding.span.line):
            return relate(finding, causes)
        if handling.need in _OF_REPLIES:
            return relate(finding, [Related(call, "the reply comes from here")], causes)
        return relate(
            finding, causes, [Related(call, f"`{source.method}` is called here", "command")]
        )


_TRAITS = frozenset({Need.TEXT, Need.BYTES, Need.BLOCKING, Need.ASYNC})
