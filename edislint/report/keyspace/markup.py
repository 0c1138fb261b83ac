"""HTML in which all that is not built here is text."""

from __future__ import annotations

from html import escape

from edislint.report.plain import printable


class Markup(str):
    """HTML. Any plain string is text, and is escaped where it joins an element."""


def element(tag: str, *children: str, **attributes: str | bool) -> Markup:
    """`tag` may add classes, as in `span.hole`. An attribute's `_` stands for `-`."""
    name, *classes = tag.split(".")
    if classes:
        attributes = {"class": " ".join(classes), **attributes}
    listed = "".join(
        f" {key.replace('_', '-')}" + ("" if value is True else f'="{_text(value)}"')
        for key, value in attributes.items()
        if value is not False
    )
    return Markup(f"<{name}{listed}>{joined(*children)}</{name}>")


def joined(*children: str) -> Markup:
    return Markup("".join(each if isinstance(each, Markup) else _text(each) for each in children))


def lines(*children: str) -> Markup:
    """Each on a line of its own, so that a page under version control has small diffs."""
    return Markup("".join(f"\n{joined(child)}" for child in children if child) + "\n")


def _text(text: str) -> str:
    """In ASCII, which no shell's redirection garbles, and without a CI runner's `##[`."""
    escaped = escape(printable(text)).replace("#[", "#&#91;")
    return escaped.encode("ascii", "xmlcharrefreplace").decode()
