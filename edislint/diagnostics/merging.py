"""One cause, one finding, however many entry points run into it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from edislint.base.location import Span
from edislint.diagnostics.places import Spot, relate
from edislint.diagnostics.sightings import Sighting
from edislint.model.results import Finding, Related


class Cluster:
    """The sightings of one fault, the most telling first."""

    def __init__(self, sightings: list[Sighting]) -> None:
        self.sightings = sightings
        self.further: list[Related] = []

    def finding(self) -> Finding:
        main = self.sightings[0]
        places: list[Related] = []
        suppliers: dict[Hashable, set[Span]] = {main.spot.line: {main.finding.span}}
        explained = {cause.line for cause in main.causes}
        for sighting in self.sightings[1:]:
            spot, finding = sighting.spot, sighting.finding
            listed = suppliers.setdefault(spot.line, set())
            # A caller that merely passes through a listed place is no further place to change.
            if listed.isdisjoint(caller.span for caller in spot.command.site.stack):
                listed.add(finding.span)
                places += spot.as_also(finding.message, finding.message, finding.advice)
            if not explained.issuperset(lines := {cause.line for cause in sighting.causes}):
                explained |= lines
                places += (place for place in finding.related if place.role == "cause")
        return relate(main.finding, places, self.further)


class Clusters:
    """Sightings grouped by what fails and by what made it fail."""

    def __init__(self, sightings: Iterable[Sighting]) -> None:
        self._clusters = [Cluster(group) for group in _groups(sorted(sightings, key=_rank))]
        self._by_name: dict[Hashable, Cluster] = {}
        for cluster in self._clusters:
            for sighting in cluster.sightings:
                for spot in (sighting.spot, *sighting.causes):
                    self._by_name.update(dict.fromkeys(spot.names(), cluster))

    def covering(self, *spots: Spot) -> Cluster | None:
        """The cluster that has one of these as a failing command or as a cause."""
        aliases = (alias for spot in spots for alias in spot.aliases())
        return next(filter(None, map(self._by_name.get, aliases)), None)

    def absorb(self, sightings: Iterable[Sighting]) -> Iterator[Sighting]:
        """Take in the sightings that these clusters explain, and yield the others."""
        for sighting in sightings:
            if cluster := self.covering(sighting.spot, *sighting.causes):
                cluster.sightings.append(sighting)
            else:
                yield sighting

    def findings(self) -> list[Finding]:
        return [cluster.finding() for cluster in self._clusters]


def _rank(sighting: Sighting) -> tuple[bool, int, Span, str]:
    depth = len(sighting.spot.command.site.stack)
    return not sighting.certain, depth, sighting.finding.span, sighting.finding.message


def _groups(sightings: list[Sighting]) -> Iterable[list[Sighting]]:
    """The connected components, by union-find; the order within each is kept."""
    leaders = list(range(len(sightings)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = leaders[leaders[index]]
            index = leaders[index]
        return index

    owners: dict[Hashable, int] = {}
    for index, sighting in enumerate(sightings):
        for role, spot in _roles(sighting):
            for name in spot.names():
                owners.setdefault((role, name), index)
    for index, sighting in enumerate(sightings):
        for role, spot in _roles(sighting):
            for alias in spot.aliases():
                leaders[leader(index)] = leader(owners.get((role, alias), index))
    groups: dict[int, list[Sighting]] = {}
    for index, sighting in enumerate(sightings):
        groups.setdefault(leader(index), []).append(sighting)
    return groups.values()


def _roles(sighting: Sighting) -> Iterator[tuple[Hashable, Spot]]:
    yield "fails", sighting.spot
    for cause in sighting.causes:
        yield ("causes", sighting.field), cause
