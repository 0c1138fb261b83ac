"""What is wrong with the input itself: files that cannot be read, and malformed directives."""

from __future__ import annotations

import re

from edislint.model.request import SchemaEntry
from edislint.model.results import Comment, Finding
from edislint.resolve.state.project import Project
from edislint.syntax.loader import Loader, Module
from edislint.typestate.terms.declarations import (
    DeclarationError,
    parse_directive,
    parse_template,
    parse_type,
)
from edislint.typestate.terms.program import Declare

_DECLARATION = re.compile(r"(start|declare)\b")


def answered_for(project: Project) -> list[Module]:
    """The files whose syntax errors must surface; of others, only what is needed is parsed."""
    request, focus = project.request, project.focus
    unreadable = (path for path, skim in project.sources.skims.items() if not skim.marks.is_text)
    chosen = {*focus.seeds, *unreadable, *focus.declaring, *request.named}
    paths = (path for path in request.files if focus.is_small or path in chosen)
    return list(filter(None, map(project.loader.load, paths)))


def schema_of(entries: tuple[SchemaEntry, ...]) -> list[Declare]:
    return [
        Declare(parse_template(entry.template), parse_type(entry.declared), entry.span)
        for entry in entries
    ]


def unreadable_files(loader: Loader) -> list[Finding]:
    problems = sorted(loader.problems.values())
    return [Finding("EDI901", "error", problem.message, problem.span) for problem in problems]


def comments_of(project: Project) -> tuple[tuple[Comment, ...], list[Finding]]:
    annotated = (path for path, skim in project.sources.skims.items() if skim.marks.has_directives)
    modules = filter(None, map(project.loader.load, annotated))
    comments = tuple(Comment(*directive) for module in modules for directive in module.directives)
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
