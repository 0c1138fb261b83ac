"""What is wrong with the input itself: files that cannot be read, and malformed directives."""

from __future__ import annotations

import re
from collections.abc import Iterable

from edislint.base.location import Span
from edislint.index.codebase import Codebase, directives, first_problem
from edislint.model.results import Comment, Finding, Notice
from edislint.resolve.roots.sharing import answer_all
from edislint.typestate.terms.declarations import DeclarationError, parse_directive

_DECLARATION = re.compile(r"(start|declare)\b")


def unreadable_files(
    codebase: Codebase, broken: Iterable[str]
) -> tuple[list[Finding], list[Notice]]:
    """The problems of the files, and our own faults in reading them."""
    unsound = (path for path, skim in codebase.sources.skims.items() if not skim.is_sound)
    paths = sorted({*unsound, *broken})
    fatal = answer_all(codebase, [("first_problem", path) for path in paths], None)
    findings = []
    faults = [Notice(path, 0, "the process parsing it died") for path in fatal]
    for path in paths:
        match () if path in fatal else first_problem(codebase, path):
            case (None, fault):
                faults.append(Notice(path, 0, fault))
            case (span, message):
                findings.append(Finding("EDI901", "error", message, Span(*span)))
    return findings, faults


def comments_of(codebase: Codebase) -> tuple[tuple[Comment, ...], list[Finding]]:
    found = (
        each
        for path in sorted(codebase.sources.mentioning("edislint"))
        for each in directives(codebase, path)
    )
    comments = tuple(Comment(text, Span(*span)) for text, span in found)
    malformed = []
    for text, span in comments:
        try:
            if _DECLARATION.match(text):
                parse_directive(text, span)
        except DeclarationError as error:
            column = min(span.column + error.offset, max(span.column, span.end_column - 1))
            malformed.append(
                Finding("EDI902", "warning", error.message, span._replace(column=column))
            )
    return comments, malformed
