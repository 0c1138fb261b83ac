"""The ways in which a command can be at odds with what its key holds."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from edislint.typestate.commands.rows import Effect
from edislint.typestate.domain import contents
from edislint.typestate.domain.contents import Written
from edislint.typestate.domain.possibilities import Possibilities, Possibility
from edislint.typestate.terms import values
from edislint.typestate.terms.conditions import Fact, rules_out
from edislint.typestate.terms.facts import Cause, Fault
from edislint.typestate.terms.program import Decode
from edislint.typestate.terms.types import UNKNOWN_VALUE, KeyType, ValueType
from edislint.typestate.terms.values import PIECED
from edislint.typestate.transfer.effects import value_of
from edislint.typestate.transfer.parsed_command import Call, field_name
from edislint.typestate.transfer.steps import Step

_CONTAINERS = (KeyType.LIST, KeyType.SET, KeyType.ZSET)
_COMBINING = (Effect.UNION, Effect.INTERSECTION, Effect.SELECTION)
_HYPERLOGLOG_HEADER = "HYLL"


class Objection(NamedTuple):
    """A fault, with each possibility that has it."""

    fault: Fault
    offenders: Sequence[tuple[Possibility, Cause]]
    wanted: ValueType = UNKNOWN_VALUE
    field: str | None = None


def _objection(
    fault: Fault,
    options: Iterable[Possibility],
    cause_of: Callable[[Possibility], Cause | None],
    wanted: ValueType = UNKNOWN_VALUE,
    field: str | None = None,
) -> Iterator[Objection]:
    offenders = [(one, cause) for one in options if (cause := cause_of(one)) is not None]
    if offenders:
        yield Objection(fault, offenders, wanted, field)


def _cause(one: Possibility, written: Written) -> Cause:
    assert one.key_type is not None
    return Cause(one.key_type, written.by, written.value)


def held(one: Possibility) -> Cause | None:
    """The possibility as a cause, if it is a key that surely exists."""
    if one.key_type is None or one.origin is None or not one.exists:
        return None
    written = value_of(one)
    return Cause(one.key_type, one.origin, written.value if written else UNKNOWN_VALUE)


def rejects(accepts: frozenset[KeyType] | None, one: Possibility) -> bool:
    if accepts is None or not one.is_concrete or one.key_type in accepts:
        return False
    if one.key_type is not KeyType.STRING or KeyType.HYPERLOGLOG not in accepts:
        return True
    # A string of unknown bytes may be a copy of a HyperLogLog.
    written = value_of(one)
    if written is not None and written.value.of == PIECED:
        return True
    if written is None or (written.value.literal or "").startswith(_HYPERLOGLOG_HEADER):
        return False
    return written.value.literal is not None or written.value.kind not in ("unknown", "bytes")


def failures(
    call: Call, step: Step, options: Possibilities, guard: Collection[Fact]
) -> Iterator[Objection]:
    """What the server refuses."""
    accepts = step.accepts
    if accepts is None:
        return
    yield from _objection(
        Fault.WRONG_TYPE, options, lambda one: held(one) if rejects(accepts, one) else None
    )
    counts = call.counts
    if counts is None:
        return
    field = call.words.first("field")

    def no_number(one: Possibility) -> Cause | None:
        written = value_of(one, field) if one.exists and one.key_type in accepts else None
        if written and values.cannot_count(written.value, integer=counts.value.kind == "int"):
            is_passed_over = rules_out(guard, step.key.text, counts.field, written.value.literal)
            return None if is_passed_over else _cause(one, written)
        return None

    yield from _objection(Fault.NOT_A_NUMBER, options, no_number, counts.value, counts.field)


def absences(call: Call, options: Possibilities) -> Iterator[Objection]:
    """Reads of a key or a field that the program itself has left missing on every path."""
    if not call.fetches:
        return
    if all(one.is_missing for one in options):
        causes = [(one, Cause(KeyType.MISSING, one.origin)) for one in options if one.origin]
        if len(causes) == len(options):
            yield Objection(Fault.MISSING_KEY, causes)
    elif all(one.key_type is KeyType.HASH and one.exists for one in options):
        for field in call.words.all("field"):
            if all(contents.has(one.content, field) is False for one in options):
                yield from _objection(Fault.MISSING_KEY, options, held, field=field_name(field))


def mixtures(
    call: Call, step: Step, options: Possibilities, earlier: Sequence[Possibility]
) -> Iterator[Objection]:
    """Unlike values in one place. `earlier` is what the command's previous keys hold."""
    counts = call.counts
    if counts is not None:
        if counts.value.kind == "float":
            yield from _float_steps(call, options, counts.field)
        return
    if call.transfers.key_type not in _CONTAINERS:
        return
    theirs = [each.value for one in earlier if one.exists for each in one.content.values]
    if call.effect in _COMBINING:
        given, own = ([] if step.is_result else theirs), []
    else:
        own = [stored.value for stored in call.stores(step)]
        given = own or (theirs if call.effect is Effect.SHIFT and step.is_result else [])
    for value in {each[:2]: each for each in given}.values():
        for objection in _unlike_elements(options, step, value):
            yield objection
            return
    odd = next((value for value in own if values.unlike(own[0], value)), None)
    if odd is not None and call.transfers.key_type is not None:
        cause = Cause(call.transfers.key_type, call.command, own[0])
        yield Objection(Fault.MIXED_VALUES, [(one, cause) for one in options], odd)


def _unlike_elements(options: Possibilities, step: Step, value: ValueType) -> Iterator[Objection]:
    def unlike(one: Possibility) -> Cause | None:
        if not one.is_concrete or rejects(step.accepts, one):
            return None
        elements = one.content.values
        # Once mixed, a container is not reported again for either of its types.
        if elements and all(values.unlike(each.value, value) for each in elements):
            return _cause(one, elements[0])
        return None

    return _objection(Fault.MIXED_VALUES, options, unlike, value)


def _float_steps(call: Call, options: Possibilities, name: str | None) -> Iterator[Objection]:
    def integer(one: Possibility) -> Cause | None:
        is_apt = one.exists and one.key_type is call.transfers.key_type
        written = value_of(one, call.words.first("field")) if is_apt else None
        return _cause(one, written) if written and written.value.kind == "int" else None

    return _objection(Fault.MIXED_VALUES, options, integer, values.FLOAT, name)


def decoded_type(decode: Decode) -> ValueType:
    return ValueType(decode.codec, decode.of)


def decoded_field(call: Call, decode: Decode) -> str | None:
    fields = call.words.all("field")
    return decode.field if decode.field is not None or len(fields) != 1 else field_name(fields[0])


def misreadings(
    call: Call, decode: Decode, options: Possibilities, is_possible: Callable[[ValueType], bool]
) -> Iterator[Objection]:
    """`is_possible` tells whether the tests on the reply let a value come to the decoder."""
    fields = call.words.all("field")

    def misread(one: Possibility) -> Cause | None:
        candidates: Sequence[Written | None] = one.content.values
        if one.key_type is KeyType.HASH:
            members = one.content.members
            if decode.field is not None:
                candidates = [members.get((decode.field,))]
            elif len(fields) == 1:
                candidates = [value_of(one, fields[0])]
            else:
                is_whole = one.content.complete and call.command.name != "HKEYS"
                candidates = list(members.values()) if is_whole else []
        # Which element the reply holds is not known, so each has to be wrong.
        is_wrong = all(
            each and values.cannot_decode(each.value, decode.codec) and is_possible(each.value)
            for each in candidates
        )
        return _cause(one, candidates[0]) if is_wrong and candidates and candidates[0] else None

    name = decoded_field(call, decode)
    return _objection(Fault.CODEC_MISMATCH, options, misread, decoded_type(decode), name)
