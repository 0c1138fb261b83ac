"""The keyspace as a schema to start from, which the code satisfies as it stands."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from edislint.base.quoting import toml_string
from edislint.model.families import Shape, is_named, rejects, shape
from edislint.model.results import KeyFamily
from edislint.report.github import inert_strings
from edislint.typestate.terms import keys
from edislint.typestate.terms.declarations import (
    DeclarationError,
    parse_template,
    parse_type,
    show_type,
)
from edislint.typestate.terms.types import UNKNOWN_VALUE, DeclaredType, KeyType, ValueType


def render_toml(shown: Sequence[KeyFamily], project: Sequence[KeyFamily]) -> str:
    """An entry binds its template in every store and file, so the whole project has a say."""
    alike: dict[Shape, list[KeyFamily]] = {}
    for family in project:
        alike.setdefault(shape(family), []).append(family)
    spelled: dict[Shape, KeyFamily] = {}
    for family in sorted(shown, key=lambda family: family.template):
        if is_named(family):
            spelled.setdefault(shape(family), family)
    entries = [_entry(family, alike[each]) for each, family in spelled.items()]
    return inert_strings("\n".join(["[tool.edislint.keys]", *entries])) + "\n"


def _entry(family: KeyFamily, alike: list[KeyFamily]) -> str:
    types = sorted({key_type for each in alike for key_type in each.types})
    template = _template(family)
    name = toml_string(template or family.template)
    if obstacle := _obstacle(template, types, alike):
        choices = " or ".join(show_type(DeclaredType(KeyType(each))) for each in types)
        return f"# {name} = {toml_string(choices)}  # {obstacle}"
    return f"{name} = {toml_string(show_type(_declared(KeyType(types[0]), alike)))}"


def _obstacle(template: str | None, types: list[str], alike: list[KeyFamily]) -> str | None:
    if any(family.conflicted for family in alike):
        return "conflict"
    if not types:
        return "no command shows its type"
    sites = [site for family in alike for site in family.sites]
    if len(types) > 1 or any(rejects(site, types[0]) for site in sites):
        return "the type depends on the store, a setting or the moment"
    return None if template else "a schema cannot spell this name"


def _template(family: KeyFamily) -> str | None:
    """A spelling that reads back as the same key: a hole's name may contain a brace."""
    unnamed = "".join("{}" if part is None else keys.show((part,)) for part in family.parts)
    for template in (family.template, unnamed):
        try:
            if keys.shape(parse_template(template)) == family.parts:
                return template
        except DeclarationError:
            continue
    return None


def _declared(key_type: KeyType, alike: list[KeyFamily]) -> DeclaredType:
    by_field: dict[str, set[str]] = {}
    for family in alike:
        for name, values in family.fields:
            by_field.setdefault(name, set()).update(values)
    fields = tuple((name, _common(by_field[name])) for name in sorted(by_field))
    value = _common(value for family in alike for value in family.values)
    if any(common != UNKNOWN_VALUE for _, common in fields):
        declared = DeclaredType(key_type, fields=fields)
    elif not fields and value != UNKNOWN_VALUE:
        declared = DeclaredType(key_type, value)
    else:
        return DeclaredType(key_type)
    try:
        return parse_type(show_type(declared))
    except DeclarationError:  # a type that takes no value type
        return DeclaredType(key_type)


def _common(values: Iterable[str]) -> ValueType:
    """The declarable type that all have: `json[A]` and `json[B]` are both `json`."""
    distinct = set(values)
    for spellings in (distinct, {value.partition("[")[0] for value in distinct}):
        if len(spellings) == 1:
            try:
                return parse_type(f"String[{min(spellings)}]").value or UNKNOWN_VALUE
            except DeclarationError:
                continue
    return UNKNOWN_VALUE
