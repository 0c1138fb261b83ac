"""Immutable records that are quick to make: an evaluation makes hundreds of thousands."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cache
from operator import attrgetter
from typing import TYPE_CHECKING, Any, TypeVar, dataclass_transform

__all__ = ["record", "replace"]

T = TypeVar("T")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """A dataclass that mypy holds frozen. Freezing it at run time would triple its cost."""
    return dataclass(slots=True, unsafe_hash=True)(cls)


@cache
def _field_values(cls: type) -> Callable[[Any], tuple[Any, ...]]:
    return attrgetter(*(each.name for each in fields(cls)))


if TYPE_CHECKING:
    from dataclasses import replace
else:

    def replace(original, /, **changes):
        """As `dataclasses.replace`, for a class with several fields and no `__post_init__`."""
        cls = type(original)
        copy = cls(*_field_values(cls)(original))
        for name, value in changes.items():
            setattr(copy, name, value)
        return copy
