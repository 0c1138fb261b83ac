"""Questions about key families that the lock file, the audit and the schema all ask."""

from __future__ import annotations

from collections.abc import Iterable

from edislint.model.results import KeyFamily, KeySite
from edislint.typestate.terms.keys import has_fixed_text
from edislint.typestate.terms.types import KeyType

Shape = tuple[str | None, ...]


def shape(family: KeyFamily) -> Shape:
    """The fixed text and the holes, with a run of holes as one."""
    parts = family.parts
    return tuple(part for index, part in enumerate(parts) if part or index == 0 or parts[index - 1])


def is_named(family: KeyFamily) -> bool:
    """Whether the template has text by which its keys can be recognised."""
    return has_fixed_text(tuple(part for part in family.parts if part))


def deployed(families: Iterable[KeyFamily]) -> dict[Shape, list[KeyFamily]]:
    """The named families, by shape, without their sites in tests."""
    by_shape: dict[Shape, list[KeyFamily]] = {}
    for family in families:
        sites = tuple(site for site in family.sites if not site.in_test)
        if sites and is_named(family):
            by_shape.setdefault(shape(family), []).append(family._replace(sites=sites))
    return by_shape


def rejects(site: KeySite, key_type: str) -> bool:
    """Whether the call fails on a key of this type."""
    if site.accepts is None or key_type in site.accepts:
        return False
    return not (key_type == KeyType.HYPERLOGLOG and KeyType.STRING in site.accepts)


def needed_types(site: KeySite) -> list[str]:
    """What the call accepts, without the HyperLogLog that "string" implies."""
    accepted = set(site.accepts or ())
    if KeyType.STRING in accepted:
        accepted.discard(KeyType.HYPERLOGLOG)
    return sorted(accepted)


def stored_types(family: KeyFamily) -> set[str]:
    """What the sites write; for a key that only other programs write, what they read it as."""
    written = {site.creates for site in family.sites if site.creates}
    return written or {types[0] for types in map(needed_types, family.sites) if len(types) == 1}


def address(store: str) -> tuple[str | None, str | None, str | None]:
    """The host, port and db of `KeyFamily.store`, each None where unknown."""
    server, _, db = store.rpartition("/")
    host, _, port = server.rpartition(":")
    if not server:
        return None, None, None
    return _known(host), _known(port), _known(db)


def _known(part: str) -> str | None:
    return None if part in ("", "?") else part


def stores_differ(first: str, second: str) -> bool:
    """Whether these are provably two stores."""
    return any(
        None not in pair and pair[0] != pair[1]
        for pair in zip(address(first), address(second), strict=True)
    )
