"""Which calls would fail on a live key."""

from __future__ import annotations

from collections.abc import Iterable

from edislint.audit.matching import Matcher
from edislint.model.families import Shape, address, deployed, rejects, stores_differ
from edislint.model.results import KeyFamily, KeySite
from edislint.typestate.terms.types import TYPES_BY_REPLY


class Expectations:
    """What the code, tests aside, expects of the keys in one db; of any db if `db` is None."""

    def __init__(self, families: Iterable[KeyFamily], db: int | None) -> None:
        self.families: dict[Shape, list[KeyFamily]] = {}
        self.elsewhere: list[KeyFamily] = []  # the code puts these in another db
        for shape, alike in deployed(families).items():
            for family in alike:
                if db is None or address(family.store)[2] in (None, str(db)):
                    self.families.setdefault(shape, []).append(family)
                else:
                    self.elsewhere.append(family)
        self.match = Matcher(self.families).match
        self._failing: dict[tuple[Shape, str], list[KeySite]] = {}

    def template(self, shape: Shape) -> str:
        return min(family.template for family in self.families[shape])

    def failing_calls(self, shape: Shape, reply: str) -> list[KeySite]:
        """The calls that reject a key of which `TYPE` says `reply`."""
        if (shape, reply) not in self._failing:
            self._failing[shape, reply] = _failing_calls(self.families[shape], reply)
        return self._failing[shape, reply]


def _failing_calls(families: list[KeyFamily], reply: str) -> list[KeySite]:
    # A live string may be a HyperLogLog; a module's type that we do not know is just itself.
    possible = TYPES_BY_REPLY.get(reply, (reply,))
    failing = [
        (family.store, site)
        for family in families
        for site in family.sites
        if all(rejects(site, key_type) for key_type in possible)
    ]
    # The code's hosts are seldom the deployed ones, so the server may be any of these stores.
    for family in families:
        if all(stores_differ(family.store, store) for store, _ in failing):
            return []
    return sorted({site for _, site in failing}, key=lambda site: (site.span, site.method))
