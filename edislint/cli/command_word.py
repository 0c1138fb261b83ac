"""Finding the command's name when flags come before it, as in `edislint -v keys`."""

import os
from collections.abc import Iterable, Sequence

import click


def follows_only_flags(before: Sequence[str], commands: Iterable[click.Command]) -> bool:
    """Whether the word after these is the first that is neither a flag nor a flag's value."""
    valued = {
        name
        for command in commands
        for option in command.params
        if isinstance(option, click.Option) and not option.is_flag
        for name in option.opts
    }
    is_value = False
    for word in before:
        if not is_value and (word in ("-", "--") or not word.startswith("-")):
            return False
        is_value = not is_value and _awaits_value(word, valued)
    return not is_value


def _awaits_value(flag: str, valued: set[str]) -> bool:
    if flag.startswith("--"):
        return flag in valued
    # In `-vj2`, the first letter that takes a value takes the rest of the word.
    places = (place for place, letter in enumerate(flag) if f"-{letter}" in valued)
    return next(places, None) == len(flag) - 1


def holds_code(path: str) -> bool:
    return os.path.isfile(path) or any(
        name.endswith(".py") for _, _, names in os.walk(path) for name in names
    )
