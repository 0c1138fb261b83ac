"""A family's uses as people look for them: where the key is named, not inside a wrapper."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from edislint.model.families import needed_types
from edislint.model.results import KeyFamily, KeySite, Supplier

ROLES = ("writes", "reads", "manages")
BOTH_WAYS = "read decoded and raw"


class Call(NamedTuple):
    in_test: bool  # first, so that tests sort last
    path: str
    line: int
    method: str
    function: str
    taken_as: str  # the type that it takes the key for, if the family has several
    via: tuple[KeySite, ...] = ()  # the commands in the wrappers that it hands the key to
    read_as: str = ""  # "decoded" or "raw", if the family is read in both ways

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    def wrappers(self) -> dict[str, str]:
        """Each wrapper's name, with the place of its commands."""
        lines: dict[tuple[str, str], dict[int, None]] = {}
        for site in self.via:
            lines.setdefault((site.function, site.span.path), {})[site.span.line] = None
        return {
            function or path: f"{path}:{','.join(map(str, numbers))}"
            for (function, path), numbers in lines.items()
        }


def calls_in_role(family: KeyFamily, role: str) -> list[Call]:
    """Each once, in order."""
    has_several_types = len(types_in_play(family)) > 1
    ways = {True: "decoded", False: "raw"} if is_read_both_ways(family) else {}
    via: dict[Call, list[KeySite]] = {}
    for site in (site for site in family.sites if site.role == role):
        taken_as = _site_type(site) if has_several_types else ""
        read_as = "" if site.decodes is None else ways.get(site.decodes, "")
        for span, function, in_test in _origins(site):
            call = Call(in_test, span.path, span.line, site.method, function, taken_as, (), read_as)
            via.setdefault(call, []).extend([site] if span != site.span else [])
    # Deployed code is not listed again for the tests that reach it.
    listed = (call for call in via if not call.in_test or call._replace(in_test=False) not in via)
    return [call._replace(via=tuple(via[call])) for call in sorted(listed)]


def all_calls(family: KeyFamily) -> list[tuple[str, Call]]:
    """Each with its role, the writers first."""
    return [(role, call) for role in ROLES for call in calls_in_role(family, role)]


def is_read_both_ways(family: KeyFamily) -> bool:
    """Through a client that decodes its replies, and through one that does not."""
    return {True, False} <= {site.decodes for site in family.sites}


def types_in_play(family: KeyFamily) -> list[str]:
    """Its own types, and those of the templates that it overlaps in a conflict."""
    return sorted({*family.types, *(key_type for _, key_type in family.overlaps)})


def _origins(site: KeySite) -> Iterator[Supplier]:
    yield from site.suppliers
    # Deployed code that only tests hand this key also makes the key itself.
    if not any(supplier.in_test == site.in_test for supplier in site.suppliers):
        yield Supplier(site.span, site.function, site.in_test)


def _site_type(site: KeySite) -> str:
    return site.creates or " or ".join(needed_types(site))
