"""A function's contract with the store, as the paper's `Edis p q a`."""

from __future__ import annotations

from edislint.base.location import Span
from edislint.index.units import path_of
from edislint.model.results import Signature
from edislint.resolve.domain.values import NONE, Instance, Symbol, Value, alternatives
from edislint.resolve.roots.finishing import Resolution
from edislint.resolve.sending.wire import value_type
from edislint.syntax.spelling import spelled_type
from edislint.typestate.terms.facts import Outcome


def signature_of(resolution: Resolution, outcome: Outcome) -> Signature | None:
    contracts = outcome.contracts
    if not contracts and not outcome.starts_empty:
        return None
    function, cls = resolution.function, resolution.receiver
    annotation = function and function.returns
    title = function.name if function else "<module>"
    kinds = dict.fromkeys(map(_kind, alternatives(resolution.result or NONE)))
    inferred = "Any" if "Any" in kinds else " | ".join(kinds)
    return Signature(
        resolution.place or Span(path_of(resolution.definition), 1, 1, 1, 1),
        f"{cls.title}.{title}" if cls else title,
        requires=tuple((each.key, each.requires) for each in contracts if each.requires),
        leaves=tuple((each.key, each.leaves) for each in contracts if each.leaves),
        returns=inferred if annotation is None else spelled_type(annotation),
        starts_empty=outcome.starts_empty,
    )


def _kind(value: Value) -> str:
    if isinstance(value, Instance):
        return value.cls.title
    known = value_type(value)
    if isinstance(value, Symbol) and known.kind not in ("int", "float", "str", "bytes", "bool"):
        return "Any"
    return {"none": "None", "unknown": "Any", "collection": known.of}.get(known.kind, known.kind)
