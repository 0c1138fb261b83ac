"""Mistakes that the user can mend."""

from collections.abc import Iterable


class UserError(Exception):
    """Wrong usage, configuration or input. The command prints the message and exits 2."""


class RefusedFileError(UserError):
    """The file is not damaged but unsafe to touch, so it must not be written anew either."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The end of a message that names the nearest spelling, or "" if none is near."""
    from difflib import get_close_matches

    by_lowercase = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lowercase, n=1)
    return f"; did you mean `{by_lowercase[nearest[0]]}`?" if nearest else ""
