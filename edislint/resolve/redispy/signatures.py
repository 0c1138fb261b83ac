"""Binds a call's operands to a method's parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from edislint.resolve.redispy.operands import Items, Operand
from edislint.typestate.terms.program import Argument
from edislint.typestate.terms.types import ValueType
from edislint.typestate.terms.values import text_value

NONE = Argument(("None",), ValueType("none"))


class Signature(NamedTuple):
    positional: tuple[str, ...]
    variadic: str | None
    keyword_only: tuple[str, ...]
    takes_any_keyword: bool
    defaults: Mapping[str, Argument]


def word(text: str, kind: str = "str") -> Argument:
    return Argument((text,) if text else (), text_value(text, kind))


@cache
def read_signature(parameters: str) -> Signature:
    positional: list[str] = []
    keyword_only: list[str] = []
    variadic = None
    defaults = {}
    names = positional
    for parameter in parameters.split(", "):
        name, has_default, default = parameter.partition("=")
        if name.startswith("**"):
            continue
        if name.startswith("*"):
            variadic, names = name[1:] or None, keyword_only
            continue
        names.append(name)
        if has_default:
            defaults[name] = _default(default)
    return Signature(tuple(positional), variadic, tuple(keyword_only), "**" in parameters, defaults)


def _default(text: str) -> Argument:
    if not text:
        return NONE
    if text.startswith("'"):
        return word(text[1:-1])
    return word(text, "bool" if text == "True" else "float" if "." in text else "int")


def bind(
    signature: Signature,
    args: Sequence[Operand],
    keywords: Mapping[str, Operand],
    unseen: Argument | None,
) -> dict[str, Operand] | None:
    """Each parameter's operand; `unseen` is for those that an unknown `**kwargs` may give."""
    bound: dict[str, Operand] = {}
    splat = None
    for name, operand in zip(signature.positional, args, strict=False):
        if isinstance(operand, Argument) and operand.repeated:
            splat = operand
            break
        bound[name] = operand
    rest = tuple(args[len(bound) :])
    if signature.variadic is not None:
        bound[signature.variadic] = Items(rest if splat is None else rest[1:])
    elif splat is None and not all(isinstance(o, Argument) and o.repeated for o in rest):
        return None
    for name, operand in keywords.items():
        if name in signature.positional or name in signature.keyword_only:
            if name in bound:
                return None
            bound[name] = operand
        elif not signature.takes_any_keyword:
            return None
    for name in signature.positional + signature.keyword_only:
        if name in bound:
            continue
        given = (splat if name in signature.positional else None) or unseen
        given = given or signature.defaults.get(name)
        if given is None:
            return None
        bound[name] = given
    return bound
