"""The page's tree: a fold for each prefix, and one for each template."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from edislint.base.storage import digest_of_text
from edislint.model.results import KeyFamily
from edislint.report.keyspace.calls import ROLES, Call, calls_in_role, types_in_play
from edislint.report.keyspace.markup import Markup, element, joined, lines
from edislint.report.keyspace.prefixes import TOKEN, Node, Prefix
from edislint.report.keyspace.view import Keyspace
from edislint.report.plain import counted

_MOST_UNFOLDED = 50  # templates of a page whose prefixes start open


class Tree:
    def __init__(self, keyspace: Keyspace) -> None:
        self._is_small = len(keyspace.families) <= _MOST_UNFOLDED
        self._in_several_stores = keyspace.in_several_stores()

    def branches(self, nodes: Sequence[Node], above: str = "") -> Markup:
        """`above` is the prefix that they hang from."""
        return lines(
            *(
                self._prefix(node, above, is_alone=len(nodes) == 1)
                if isinstance(node, Prefix)
                else self._family(node, above)
                for node in nodes
            )
        )

    def _prefix(self, prefix: Prefix, above: str, *, is_alone: bool) -> Markup:
        conflicts = counted(prefix.conflicts, "conflict")
        heading = _row(
            key_name(prefix.text, above),
            element("span.count", f"{len(prefix.families):,}"),
            element("span.badge.conflict", conflicts) if prefix.conflicts else "",
            element("span.note", prefix.types()),
        )
        children = element("div", self.branches(prefix.children, prefix.text))
        is_open = self._is_small or is_alone
        return element("details.prefix", heading, children, id=anchor(prefix), open=is_open)

    def _family(self, family: KeyFamily, above: str) -> Markup:
        calls = {role: calls_in_role(family, role) for role in ROLES}
        writers, readers = (
            counted(len(calls["writes"]), "writer"),
            counted(len(calls["reads"]), "reader"),
        )
        heading = _row(
            key_name(family.template, above),
            *map(badge, types_in_play(family)),
            element("span.badge.conflict", "conflict") if family.conflicted else "",
            element("span.store", family.store)
            if family.template in self._in_several_stores
            else "",
            element("span.note", f"{writers}, {readers}"),
        )
        facts = (
            joined(element("dt", label), lines(*content))
            for label, content in _facts(family, calls).items()
            if content
        )
        link = element("a.link", "Link to this key", href=f"#{anchor(family)}")
        body = element("div", element("dl", *facts), link)
        return element("details.family", heading, body, id=anchor(family))


def anchor(node: Node) -> str:
    """The same in the next edition of the page, so that links to it last."""
    if isinstance(node, Prefix):
        return f"prefix-{digest_of_text(node.text)[:10]}"
    return f"key-{digest_of_text(f'{node.store} {node.template}')[:10]}"


def key_name(template: str, above: str = "") -> Markup:
    """The whole template, with the part that `above` has already said set back."""
    tokens = [(token[0], bool(token["hole"])) for token in TOKEN.finditer(template)]
    said = len(TOKEN.findall(above))  # its holes may have other names
    repeated = element("span.said", *(text for text, _ in tokens[:said])) if said else ""
    return element("code.key", repeated, *_with_holes(tokens[said:]))


def badge(key_type: str) -> Markup:
    return element("span.badge", key_type, data_type=key_type)


def _with_holes(tokens: list[tuple[str, bool]]) -> Iterator[str]:
    for is_hole, run in groupby(tokens, lambda token: token[1]):
        text = "".join(text for text, _ in run)
        yield element("var", text) if is_hole else text


def _row(*cells: str) -> Markup:
    """The spaces keep the cells apart for a screen reader, and when they are copied."""
    return element("summary", *(joined(cell, " ") for cell in cells if cell))


def _facts(family: KeyFamily, calls: dict[str, list[Call]]) -> dict[str, list[Markup]]:
    values = element("code", " or ".join(family.values))
    store = element("code", family.store)
    return {
        "Values": [element("dd", values)] if family.values else [],
        "Fields": [
            element(
                "dd", element("code.field", name), " ", element("span.aside", " or ".join(held))
            )
            for name, held in family.fields
        ],
        **{role.title(): list(map(_call, calls[role])) for role in ROLES},
        "Overlaps": [
            element("dd", key_name(template), " ", badge(key_type))
            for template, key_type in family.overlaps
        ],
        "Store": [element("dd", store)] if family.store != "unknown" else [],
    }


def _call(call: Call) -> Markup:
    cells = (
        badge(call.taken_as) if call.taken_as else "",
        element("span.badge", call.read_as) if call.read_as else "",
        element("code", call.place),
        element("span.aside", call.function) if call.function else "",
        *(element("span.aside", f"via {name}", title=at) for name, at in call.wrappers().items()),
        element("span.badge", "test") if call.in_test else "",
    )
    where = element("span", *(joined(cell, " ") for cell in cells if cell))
    return element("dd.call", element("code.method", call.method), " ", where)
