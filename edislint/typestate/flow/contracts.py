"""What an entry point requires of each key and what it leaves there, in the schema's notation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce

from edislint.typestate.checks import objections as checks
from edislint.typestate.checks.use_log import Entry
from edislint.typestate.commands.rows import Reply
from edislint.typestate.domain.possibilities import AT_ENTRY, Possibility
from edislint.typestate.domain.states import State
from edislint.typestate.flow.command_step import Executor
from edislint.typestate.terms.declarations import show_type
from edislint.typestate.terms.facts import Contract, Stored
from edislint.typestate.terms.keys import literal_text, shape, show
from edislint.typestate.terms.types import DeclaredType, KeyType, ValueType
from edislint.typestate.terms.values import either

_MISSING = "missing"
_UNCHANGED = "unchanged"
_UNKNOWN = "unknown"


def contracts_of(executor: Executor, end: State | None) -> Iterator[Contract]:
    by_key: dict[int, list[Entry]] = {}
    for entry in executor.ledger.entries.values():
        by_key.setdefault(entry.key, []).append(entry)
    declarations = executor.declarations
    claimed = {shape(each.key): each for each in declarations.among(end.claimed if end else 0)}
    fresh = {shape(each.key): each for each in declarations.directives}
    unused = dict(fresh)
    for key, entries in by_key.items():
        template = entries[0].step.key.text
        unused.pop(shape(template), None)
        requires = _requirement(entries)
        leaves = None if end is None else _result(executor, end, key, entries)
        if shape(template) in fresh and requires is None:
            requires = _MISSING
        if shape(template) in claimed:
            leaves = show_type(claimed[shape(template)].declared)
        if requires or leaves:
            yield Contract(show(template), requires, leaves)
    for declared, directive in unused.items():
        leaves = show_type(directive.declared) if declared in claimed else None
        yield Contract(show(directive.key), _MISSING, leaves)


def _requirement(entries: Sequence[Entry]) -> str | None:
    needs: dict[frozenset[KeyType], list[Stored]] = {}
    needs_key = False
    for entry in entries:
        call, accepts = entry.call, entry.step.accepts
        if not entry.is_requirement or accepts is None:
            continue
        wanted = needs.setdefault(accepts, [])
        wanted += [call.counts] if call.counts else []
        wanted += [
            Stored(checks.decoded_field(call, decode), checks.decoded_type(decode))
            for decode in entry.decodes
        ]
        # As in the paper, fetching one value takes the key to be there.
        needs_key |= entry.needs_key and call.fetches and call.reply in (Reply.VALUE, Reply.PART)
    if not needs:
        return None
    narrowest = [accepts for accepts in needs if not any(other < accepts for other in needs)]
    types = [
        _described(key_type, needs[accepts])
        for accepts in narrowest
        for key_type in KeyType
        if key_type in accepts and not (key_type is KeyType.HYPERLOGLOG and len(accepts) > 1)
    ]
    may_be_missing = not needs_key or any(entry.creates for entry in entries)
    return _alternatives([*types, _MISSING] if may_be_missing else types)


def _result(executor: Executor, end: State, key: int, entries: Sequence[Entry]) -> str | None:
    options = executor.dictionary.options(end, key)
    if all(entry.step.transfer is None for entry in entries):
        return None
    by_type: dict[KeyType, list[Stored]] = {}
    if options == (AT_ENTRY,):
        # Each turn of a loop had a key of its own.
        for entry in entries:
            if entry.creates:
                by_type.setdefault(entry.creates, []).extend(entry.call.stores(entry.step))
    for one in options:
        if one.key_type is not None and not one.is_missing:
            by_type.setdefault(one.key_type, []).extend(_contents(one))
    described = [_described(key_type, stored) for key_type, stored in by_type.items()]
    # A key that a reply showed to be missing has not been changed.
    if any(one.key_type and one.origin and not one.exists for one in options):
        described.append(_MISSING)
    if any(one.key_type is None and not one.inherited and not one.origin for one in options):
        described.append(_UNKNOWN)
    if described and any(
        (one.key_type is None and (one.inherited or one.origin))
        or (one.is_missing and not one.origin)
        for one in options
    ):
        described.append(_UNCHANGED)
    return _alternatives(described) or None


def _contents(one: Possibility) -> list[Stored]:
    stored = [Stored(None, written.value) for written in one.content.values]
    fields = one.content.members.items()
    return stored + [Stored(literal_text(name), each.value) for name, each in fields if each]


def _described(key_type: KeyType, stored: Iterable[Stored]) -> str:
    by_field: dict[str | None, list[ValueType]] = {}
    for field, value in stored:
        by_field.setdefault(field, []).append(value)
    merged = {field: reduce(either, held) for field, held in by_field.items()}
    common = merged.pop(None, None)
    if key_type is KeyType.HYPERLOGLOG or (common and common.kind == "unknown"):
        common = None
    fields = tuple((name, value) for name, value in merged.items() if name is not None)
    return show_type(DeclaredType(key_type, common, fields))


def _alternatives(described: Iterable[str]) -> str:
    return " or ".join(dict.fromkeys(described))
