"""The arguments of a redis-py call, reduced to what its method table needs."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from edislint.typestate.terms.program import Argument


class Items(NamedTuple):
    """A list, tuple or set; a `repeated` Argument in it stands for any number of items."""

    items: tuple[Operand, ...]


class Pairs(NamedTuple):
    """A mapping; a `repeated` key stands for any number of entries."""

    pairs: tuple[tuple[Argument, Operand], ...]


# None, True and False are Arguments of kind "none" and "bool" (literal "True" or "False").
# An Argument of kind "unknown" may be a collection. Among positional operands, a `repeated`
# Argument is a splat of unknown length.
Operand: TypeAlias = Argument | Items | Pairs


class Wire(NamedTuple):
    """One command for the server."""

    name: str
    arguments: tuple[Argument, ...]
