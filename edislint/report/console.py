"""A rich console that prints keys and paths as they are."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console


def make_console(file: IO[str], *, color: bool) -> Console:
    """Rich would take `[key]` for markup and the `:id:` of `user:id:1` for an emoji."""
    from rich.console import Console

    return Console(
        file=file,
        markup=False,
        emoji=False,
        highlight=False,
        soft_wrap=True,
        color_system="standard" if color else None,
        force_terminal=color or None,
        no_color=not color,
    )
