"""One line of a .gitignore as a regular expression that cannot backtrack without end.

What stands between two wildcards may as well match at its first chance, so each such stretch is an
atomic group. Plain `.*` would take exponential time on `*a*a*a*a*b`.
"""

import re
from contextlib import suppress

_TOKEN = re.compile(r"\\.|\[[!^]?+\]?+(?:\\.|[^\\\]])*+\]|.", re.DOTALL)
_IN_BRACKETS = re.compile(r"\\?(.)(?:-\\?(.))?", re.DOTALL)
_LETTER, _FOLDER = "[^/]", "(?:[^/]+/)"
_NOTHING = "(?!)"  # as in git, a malformed line matches nothing


def compile_wildcards(pattern: str) -> re.Pattern[str]:
    """It matches the whole of a path that has a "/" after each name, also after the last."""
    names = pattern.removeprefix("/").split("/")
    if "/" not in pattern:
        names.insert(0, "**")
    if names[-1] == "**":
        names.append("*")
    stretches = [""]
    for name in names:
        if name == "**":
            stretches.append("")
        else:
            stretches[-1] += f"{_name(name)}/"
    with suppress(re.error):
        return re.compile(_joined(stretches, _FOLDER))
    return re.compile(_NOTHING)


def _name(name: str) -> str:
    stretches = [""]
    for token in _TOKEN.finditer(name):
        if token[0] == "*":
            stretches.append("")
        elif token[0] in ("[", "\\"):
            return _NOTHING
        else:
            stretches[-1] += _letter(token[0])
    return _joined(stretches, _LETTER)


def _letter(token: str) -> str:
    if not token.startswith("["):
        return _LETTER if token == "?" else re.escape(token[-1])
    negated = token[1] in "!^"
    ranges = "".join(
        f"{re.escape(first)}-{re.escape(max(first, last))}"
        for first, last in _IN_BRACKETS.findall(token[1 + negated : -1])
    )
    return f"(?!/)[{'^' * negated}{ranges}]"


def _joined(stretches: list[str], filler: str) -> str:
    """With any number of fillers between one stretch and the next."""
    first, *rest = stretches
    middle = "".join(f"(?>{filler}*?{stretch})" for stretch in rest[:-1] if stretch)
    return f"{first}{middle}{filler}*{rest[-1]}" if rest else first
