"""What each function requires of the store and leaves there, as the paper's `Edis p q a`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence

from click import style, unstyle

from edislint.model.results import Signature
from edislint.report.github import inert_strings
from edislint.report.notebooks import path_members
from edislint.report.plain import printable


def render_text(signatures: Sequence[Signature], *, color: bool) -> str:
    text = "".join("\n".join(_lines(signature)) + "\n\n" for signature in signatures)
    return text if color else unstyle(text)


def _lines(signature: Signature) -> Iterator[str]:
    before = "[]" if signature.starts_empty else "p"
    after = "q" if signature.leaves else before
    returns = signature.returns or "unknown"
    result = printable(f"({returns})" if " " in returns else returns)
    yield style(printable(f"{signature.span.path}:{signature.span.line}"), dim=True)
    yield f"{style(printable(signature.function), bold=True)} :: Edis {before} {after} {result}"
    for heading, entries in (("p requires", signature.requires), ("q leaves", signature.leaves)):
        for index, (template, key_type) in enumerate(entries):
            label = style(f"{heading * (index == 0):10}", dim=True)
            yield f'  {label}  "{printable(template)}": {style(printable(key_type), fg="green")}'


def render_json(signatures: Sequence[Signature]) -> str:
    described = [
        {
            "function": signature.function,
            **path_members(signature.span.path),
            "line": signature.span.line,
            "starts_empty": signature.starts_empty,
            "requires": [{"key": key, "type": wanted} for key, wanted in signature.requires],
            "leaves": [{"key": key, "type": left} for key, left in signature.leaves],
            "returns": signature.returns,
        }
        for signature in signatures
    ]
    return inert_strings(json.dumps({"version": 1, "signatures": described}, indent=2)) + "\n"
