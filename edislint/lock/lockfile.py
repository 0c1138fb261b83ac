"""`edislint.lock`: the key types of the code as last accepted, and EDI103 where they changed."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from edislint.base.location import relative
from edislint.base.quoting import spell, toml_string, without_hole_names
from edislint.model.families import Shape, deployed, rejects, stored_types, stores_differ
from edislint.model.results import Finding, KeyFamily, KeySite, Related
from edislint.project.errors import UserError, did_you_mean
from edislint.project.file_names import LOCK_NAME
from edislint.project.text import read_text
from edislint.typestate.terms.types import KeyType

FORMAT_VERSION = 1

Lock = dict[str, dict[str, frozenset[str]]]  # by template and then by store, the key's types

_HEADER = """\
# The type of each Redis key in this project; {} stands for any value.
# `edislint check` reports a key whose type no longer matches; `edislint lock` accepts the change.
"""
_REWRITE = "restore it, or run `edislint lock` to write it anew"
_TYPES = frozenset(KeyType) - {KeyType.MISSING}


class NewerLockError(UserError):
    """The file is not damaged, so it must not be overwritten."""


def infer_lock(families: Iterable[KeyFamily]) -> Lock:
    lock: Lock = {}
    for shape, alike in deployed(families).items():
        for family in alike:
            if types := stored_types(family):
                stores = lock.setdefault(_template(shape), {})
                stores[family.store] = stores.get(family.store, frozenset()) | types
    return lock


def render_lock(lock: Lock) -> str:
    lines = [f"{_HEADER}version = {FORMAT_VERSION}"]
    for store in sorted({store for stores in lock.values() for store in stores}):
        lines += ["", f"[stores.{toml_string(store)}]"]
        for template in sorted(template for template in lock if store in lock[template]):
            types = ", ".join(map(toml_string, sorted(lock[template][store])))
            lines.append(f"{toml_string(template)} = [{types}]")
    return "\n".join(lines) + "\n"


def read_lock(path: Path) -> Lock:
    import tomllib

    name = relative(path)
    text = read_text(path)
    # Before parsing, since a later format need not be TOML that this release can read.
    stated = re.search(r"^version *= *([0-9]{1,9})\b", text, re.MULTILINE)
    if stated and int(stated[1]) > FORMAT_VERSION:
        raise NewerLockError(
            f"{name} has format version {stated[1]}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade edislint"
        )
    try:
        return _validated(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise UserError(f"{name} is not a valid lock file: {error}; {_REWRITE}") from error


def changed_types(lock: Lock, families: Iterable[KeyFamily]) -> list[Finding]:
    """EDI103 for the keys that the code can no longer read as the locked release left them."""
    findings = (
        finding
        for shape, alike in deployed(families).items()
        for finding in _changes(lock.get(_template(shape), {}), alike)
    )
    return sorted(findings, key=lambda finding: (finding.span, finding.message))


def _template(shape: Shape) -> str:
    """Without the names of holes, so that renaming a variable leaves the file as it is."""
    return "".join(
        "{}" if part is None else spell(part).replace("{", "{{").replace("}", "}}")
        for part in shape
    )


def _validated(document: dict[str, object]) -> Lock:
    version, stores = document.pop("version", None), document.pop("stores", {})
    if type(version) is not int or version != FORMAT_VERSION:
        raise ValueError(f"it lacks `version = {FORMAT_VERSION}`")
    if document:
        raise ValueError(f"unknown entry {toml_string(min(document))}")
    if not isinstance(stores, dict) or not all(isinstance(keys, dict) for keys in stores.values()):
        raise ValueError("`stores` must hold a table for each store")
    lock: Lock = {}
    for store, keys in stores.items():
        for template, types in keys.items():
            if not (isinstance(types, list) and types):
                raise ValueError(f'{toml_string(template)} needs a list of types, as in ["hash"]')
            for key_type in map(str, types):
                if key_type not in _TYPES:
                    hint = did_you_mean(key_type, _TYPES).removesuffix("?")
                    raise ValueError(f"unknown type {toml_string(key_type)}{hint}")
            # Someone who edits the file may well name a hole.
            lock.setdefault(without_hole_names(template), {})[store] = frozenset(types)
    return lock


def _changes(locked: dict[str, frozenset[str]], families: list[KeyFamily]) -> Iterator[Finding]:
    """Compare the entries and the families of one template."""
    # A type that the code still keeps there has not changed: at worst that is a conflict.
    abandoned = {
        store: types.difference(
            *(stored_types(each) for each in families if not stores_differ(store, each.store))
        )
        for store, types in locked.items()
    }
    for family in families:
        same_store = [family.store] if family.store in locked else list(locked)
        old_types = {
            key_type
            for store in same_store
            if not stores_differ(store, family.store)
            for key_type in abandoned[store]
            if any(rejects(site, key_type) for site in family.sites)
        }
        if old_types:
            yield _finding(family, sorted(old_types))


def _finding(family: KeyFamily, old_types: list[str]) -> Finding:
    failing: list[KeySite] = sorted(
        (site for site in family.sites if any(rejects(site, old) for old in old_types)),
        key=lambda site: site.span,
    )
    writers = sorted((site for site in family.sites if site.creates), key=lambda site: site.span)
    main = next((site for site in writers if site in failing), (writers or failing)[0])
    old = " or ".join(old_types)
    new = " or ".join(sorted(stored_types(family) or failing[0].accepts or ()))
    return Finding(
        "EDI103",
        "error",
        f"`{family.template}` changed from {old} to {new} since {LOCK_NAME} was written, "
        "and the old data is still on the server",
        main.span,
        key=family.template,
        function=main.function,
        label=f"now used as {new}",
        advice="give the key a new name, or migrate or delete the old keys; "
        "then run `edislint lock` to accept the change",
        related=tuple(
            Related(site.span, f"`{site.method}` fails on the old {old}", "also")
            for site in failing
            if site.span != main.span
        ),
    )
