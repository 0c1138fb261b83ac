"""Reading `# edislint: ignore` comments."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from edislint.base.location import Span
from edislint.model.results import Comment, Finding
from edislint.project.errors import did_you_mean
from edislint.project.selection import rule_code, unknown_rule

BAD_DIRECTIVE = "EDI902"
_OURS = ("ignore", "ignore-file")
_DIRECTIVES = (*_OURS, "start", "declare")  # the analysis reads the last two
_SHAPE = re.compile(r"([\w-]*)\s*(.*)", re.DOTALL)
_UNBRACKETED = re.compile(r"[\s:=({]*EDI\d", re.IGNORECASE)


class Ignore(NamedTuple):
    span: Span
    whole_file: bool
    codes: frozenset[str] | None  # None for every rule


def read_ignores(comments: Iterable[Comment]) -> tuple[list[Ignore], list[Finding]]:
    """The comments that suppress something, and a finding for each mistake in one."""
    ignores, mistakes = [], []
    for comment in dict.fromkeys(comments):
        ignore, messages = _read(comment)
        if ignore is not None:
            ignores.append(ignore)
        for message in messages:
            advice = "write it as `# edislint: ignore[EDI001, EDI002] the reason`"
            if not comment.text.startswith("ignore"):
                advice = f"the directives are {', '.join(_DIRECTIVES)}"
            mistakes.append(Finding(BAD_DIRECTIVE, "warning", message, comment.span, advice=advice))
    return ignores, mistakes


def _read(comment: Comment) -> tuple[Ignore | None, list[str]]:
    [(word, rest), *_] = _SHAPE.findall(comment.text)
    if word not in _DIRECTIVES:
        if not word:
            return None, ["a directive must follow `edislint:`"]
        borrowed = word.lower() in ("noqa", "disable", "skip")  # other linters' words
        hint = did_you_mean("ignore" if borrowed else word, _DIRECTIVES)
        return None, [f"unknown directive `{word}`{hint}"]
    if word not in _OURS:
        return None, []
    whole_file = word == "ignore-file"
    if _UNBRACKETED.match(rest):
        # Taking the codes for a reason would silence every rule.
        return None, [f"the codes of `{word}` go in square brackets"]
    if not rest.startswith("["):
        return Ignore(comment.span, whole_file, None), []
    listed, closed, _ = rest[1:].partition("]")
    words = listed.replace(",", " ").split()
    if not closed:
        return None, [f"`{word}[` lacks its `]`"]
    if not words:
        return None, [f"`{word}[]` names no rule"]
    codes = frozenset(filter(None, map(rule_code, words)))
    unknown = [unknown_rule(name, prefixes=False) for name in words if not rule_code(name)]
    return Ignore(comment.span, whole_file, codes), unknown
