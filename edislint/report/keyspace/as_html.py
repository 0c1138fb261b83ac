"""The keyspace as one page that needs nothing else. It reads and folds without its script."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from string import Template

from edislint.model.results import KeyFamily
from edislint.report.keyspace import html_tree
from edislint.report.keyspace.calls import Call, all_calls
from edislint.report.keyspace.markup import Markup, element, joined, lines
from edislint.report.keyspace.prefixes import Prefix, largest_prefixes, prefix_tree
from edislint.report.keyspace.view import Keyspace


def render_html(keyspace: Keyspace) -> str:
    style, script = f"\n{_asset('page.css')}", f"\n{_asset('page.js')}"
    nodes = prefix_tree(keyspace.families)
    types = sorted({key_type for family in keyspace.families for key_type in family.types})
    return Template(_asset("page.html")).substitute(
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        summary=joined(f"{keyspace.summary()} {keyspace.omission()}".rstrip()),
        types=joined(*(element("option", key_type) for key_type in types)),
        conflicts=_conflicts(keyspace.conflicts),
        prefixes=_prefixes(largest_prefixes(nodes)),
        tree=html_tree.Tree(keyspace).branches(nodes),
        unknown=_unknown(keyspace),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("ascii")


def _hash(source: str) -> str:
    """By which the page's policy allows its own style and script, and nothing else."""
    return f"sha256-{b64encode(sha256(source.encode()).digest()).decode()}"


def _section(tag: str, identifier: str, title: str, content: Sequence[Markup]) -> str:
    heading = element("h2", title)
    return element(tag, heading, lines(*content), id=identifier) if content else ""


def _conflicts(families: Sequence[KeyFamily]) -> str:
    return _section("section", "conflicts", "Conflicts", list(map(_conflict, families)))


def _conflict(family: KeyFamily) -> Markup:
    """A witness for each type; the entry in the tree has the rest."""
    witnesses: dict[str, Call] = {}
    for _, call in all_calls(family):
        witnesses.setdefault(call.taken_as, call)
    sides = [
        (key_type, joined(element("code.method", call.method), " ", element("code", call.place)))
        for key_type, call in witnesses.items()
        if key_type
    ]
    sides += [
        (key_type, joined("overlaps ", html_tree.key_name(template)))
        for template, key_type in family.overlaps
    ]
    link = element("a", html_tree.key_name(family.template), href=f"#{html_tree.anchor(family)}")
    items = (element("li", html_tree.badge(key_type), " ", side) for key_type, side in sides)
    return element("div.clash", link, element("ul", *items))


def _prefixes(prefixes: Sequence[Prefix]) -> str:
    if len(prefixes) < 2:  # the tree says as much
        return ""
    most = str(len(prefixes[0].families))
    links = [
        element(
            "a",
            html_tree.key_name(prefix.text),
            " ",
            element("span.count", f"{len(prefix.families):,}"),
            element("meter", value=str(len(prefix.families)), max=most, aria_hidden="true"),
            href=f"#{html_tree.anchor(prefix)}",
            title=f"{prefix.text}  {prefix.types()}",
        )
        for prefix in prefixes
    ]
    return _section("nav", "prefixes", "Largest prefixes", links)


def _unknown(keyspace: Keyspace) -> str:
    reasons = []
    for reason, calls in keyspace.unresolved_by_reason().items():
        words = [
            element("code", each) if n % 2 else each for n, each in enumerate(reason.split("`"))
        ]
        places = (
            element(
                "li",
                element("code.method", call.method),
                " ",
                element("code", f"{call.span.path}:{call.span.line}"),
            )
            for call in calls
        )
        count = element("span.count", f"{len(calls):,}")
        heading = element("summary", element("span", *words), " ", count)
        reasons.append(element("details", heading, element("ul", lines(*places))))
    return _section("section", "unknown", "Calls whose key stayed unknown", reasons)
