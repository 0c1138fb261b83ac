"""EDI007: codec-mismatch."""

from __future__ import annotations

from collections.abc import Iterator

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.places import Spot, relate
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Sighting, Words, conflict_finding, sight
from edislint.model.results import Finding, Related
from edislint.typestate.terms.facts import Fault, Use
from edislint.typestate.terms.program import Decode
from edislint.typestate.terms.types import CODECS, ValueType
from edislint.typestate.usage.conflicts import Conflict

RULE = Rule(
    code="EDI007",
    severity="warning",
    summary="A value is written with one codec and read with another.",
    explanation="""\
Redis stores bytes and does not know how they were made. What one serializer wrote is given to
another, or to `int()` or `float()`, which raises or returns something else. JSON, pickle and
msgpack are told apart, in strings, in the elements of containers and in each field of a hash.

Use one codec on both sides. If you change the writer, remember the values already stored.
""",
    bad="""\
import json
import pickle

import redis

r = redis.Redis()


def save_profile(user, profile):
    r.set(f"profile:{user}", pickle.dumps(profile))


def load_profile(user):
    return json.loads(r.get(f"profile:{user}"))
""",
    good="""\
import json

import redis

r = redis.Redis()


def save_profile(user, profile):
    r.set(f"profile:{user}", json.dumps(profile))


def load_profile(user):
    return json.loads(r.get(f"profile:{user}"))
""",
)


def check(evidence: Evidence) -> Iterator[Sighting]:
    for violation in evidence.violations(Fault.CODEC_MISMATCH):
        decode = violation.at
        assert isinstance(decode, Decode)
        target = wording.key_name(violation.key.text, violation.field)
        holder = f"{target} {'holds' if violation.certain else 'may hold'}"
        words = _words(holder, [cause.value for cause in violation.causes], decode)
        sighting = sight(violation, RULE, words, lambda cause: wording.value_kind(cause.value))
        yield sighting._replace(finding=relate(sighting.finding, _decoding(decode, sighting.spot)))


def check_conflict(conflict: Conflict) -> Finding:
    decode = conflict.decode
    assert decode, "such a conflict names its decoder"
    uses = (*conflict.odd, *conflict.others)
    reader = next((use for use in uses if use.command is decode.command), conflict.odd[0])
    field = decode.field or (reader.reads_fields[0] if len(reader.reads_fields) == 1 else None)

    def written(use: Use) -> list[ValueType]:
        values = [each.value for each in use.stores if each.field in (field, None) or not field]
        return [each for each in values if (each.kind, each.of) != (decode.codec, decode.of)]

    def describe(use: Use) -> str:
        name = wording.command_name(use.command)
        if use.decodes or not written(use):
            return f"{name} reads it for {_decoder(use.decodes[0] if use.decodes else decode)}"
        return f"{name} stores {wording.either(map(wording.value_kind, written(use)))}"

    held = [value for use in uses if use is not reader for value in written(use)]
    words = _words(f"{wording.key_name(conflict.key, field)} is written as", held[:1], decode)
    if reader is not conflict.odd[0]:
        words = words._replace(label=describe(conflict.odd[0]))
    finding = conflict_finding(conflict, RULE, lambda _: words, describe)
    return relate(finding, _decoding(decode, Spot.of(reader)))


def _words(holder: str, held: list[ValueType], decode: Decode) -> Words:
    codecs = [value.kind for value in held if value.kind in CODECS - {decode.codec}]
    if codecs:
        advice = f"read it with `{codecs[0]}`, or write what {_decoder(decode)} can read"
    else:
        advice = f"write what {_decoder(decode)} can read, or read it as it was written"
    return Words(
        f"{holder} {wording.either(map(wording.value_kind, held))}, "
        f"but is read with {_decoder(decode)}",
        f"the reply goes to {_decoder(decode)}",
        advice,
    )


def _decoder(decode: Decode) -> str:
    name = f"`{decode.codec}`" if decode.codec in CODECS else f"`{decode.codec}()`"
    return f"{name} (as `{decode.of}`)" if decode.of else name


def _decoding(decode: Decode, reader: Spot) -> list[Related]:
    read = reader.command.site.span
    if (decode.span.path, decode.span.line) == (read.path, read.line):
        return []
    return [Related(decode.span, f"{_decoder(decode)} decodes it here", "command")]
