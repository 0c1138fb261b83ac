"""Parses a script in the server's Lua, which is 5.1, and answers questions about its text."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from edislint.base.location import Span

if TYPE_CHECKING:
    from tree_sitter import Node, Parser

Locate = Callable[[int, int, int, int], Span]  # from line, column, end line and end column

MAX_LENGTH = 250_000  # characters
MAX_DEPTH = 150  # levels of the parser's tree
_READ_SIZE = 1024
_MAX_PASSES = 16

FUNCTIONS = frozenset({"function_declaration", "function_definition"})

# The grammar accepts several dialects and takes a misplaced keyword for a name.
_LATER_LUA = frozenset(
    {"goto_statement", "label_statement", "attribute", "global", "//", "&", "|", "~", "<<", ">>"}
)
_NAME = re.compile(
    r"(?!(?:and|break|do|else|elseif|end|false|for|function|if|in|local|nil|not|or|repeat|return"
    r"|then|true|until|while)$)[A-Za-z_]\w*",
    re.ASCII,
)
_NUMBER = re.compile(r"0[xX][0-9a-fA-F]+|(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_IGNORED = frozenset({"comment", "hash_bang_line", "empty_statement"})
# Masking these makes offsets count characters, and lets through the escapes that only 5.1 takes.
_MASKED = re.compile(r"""(\\[\\"'\r\n])|\\|[^\x01-\x7f]""")
_ESCAPE = re.compile(rb"\\(\d{1,3}|\r\n|.)", re.DOTALL)
_CONTROLS = dict(zip(b"abfnrtv\r", b"\a\b\f\n\r\t\v\n", strict=True))


class Script:
    """A parsed script, and what must be known of a name before its declaration is lowered."""

    def __init__(self, source: str, root: Node, locate: Locate) -> None:
        self.root = root
        self.reassigned: set[str] = set()
        self.given_fields: set[str] = set()  # as in `t.name = ...`
        self.appended_to: set[str] = set()
        self.result_counts: dict[int, int] = {}  # by node id, the most that a function returns
        self._source = source
        self._locate = locate

    def text(self, node: Node) -> str:
        return self._source[node.start_byte : node.end_byte]

    def span(self, node: Node) -> Span:
        (row, column), (end_row, end_column) = node.start_point, node.end_point
        return self._locate(row + 1, column + 1, end_row + 1, end_column + 1)

    def last_line(self, node: Node) -> int:
        row, column = node.end_point
        return self._locate(row + 1, column + 1, row + 1, column + 1).line

    def string(self, node: Node) -> str:
        opening, closing = child(node, "start"), child(node, "end")
        content = self._source[opening.end_byte : closing.start_byte]
        if self.text(opening).startswith("["):
            return re.sub(r"\r\n?", "\n", content).removeprefix("\n")
        try:
            raw = content.encode("utf-8", "surrogateescape")
        except UnicodeEncodeError:
            raw = content.encode("utf-8", "surrogatepass")
        return _ESCAPE.sub(_unescape, raw).decode("utf-8", "surrogateescape")

    def number(self, node: Node) -> int | float:
        """Lua has only doubles, and writes a whole one as an integer."""
        text = self.text(node)
        if text[:2].lower() == "0x":
            return int(text, 16) if len(text) <= 18 else float("inf")
        value = float(text)
        return int(value) if value.is_integer() and value < 1e14 else value

    def is_append(self, target: Node) -> bool:
        """Whether this is `t[#t + 1]`."""
        if target.type != "bracket_index_expression":
            return False
        table, index = (self._squeezed(child(target, part)) for part in ("table", "field"))
        return index == f"#{table}+1"

    def _squeezed(self, node: Node) -> str:
        return "".join(self.text(node).split())

    def survey(self) -> bool:
        """Look at every node, without recursion. False if the script cannot be lowered."""
        pending = [(self.root, self.root.id, 0)]
        while pending:
            node, function, depth = pending.pop()
            if depth > MAX_DEPTH or not self._is_valid(node):
                return False
            if node.type in FUNCTIONS:
                function = node.id
            self._note(node, function)
            pending += ((each, function, depth + 1) for each in node.children)
        return True

    def _is_valid(self, node: Node) -> bool:
        if node.type in ("identifier", "number"):
            return bool((_NUMBER if node.type == "number" else _NAME).fullmatch(self.text(node)))
        return node.type not in _LATER_LUA

    def _note(self, node: Node, function: int) -> None:
        if node.type == "return_statement":
            count = len(listed(node, "expression_list"))
            self.result_counts[function] = max(count, self.result_counts.get(function, 1))
        elif node.type == "function_call" and self.text(child(node, "name")) == "table.insert":
            self.appended_to.update(map(self.text, children(child(node, "arguments"))[:1]))
        elif node.type in ("chunk", "block"):
            for statement in node.named_children:
                if statement.type == "assignment_statement":
                    for target in listed(statement, "variable_list"):
                        self._note_target(target)
                elif statement.type == "function_declaration" and not is_local(statement):
                    self._note_target(child(statement, "name"))

    def _note_target(self, target: Node) -> None:
        if target.type == "identifier":
            self.reassigned.add(self.text(target))
        elif self.is_append(target):
            self.appended_to.add(self.text(child(target, "table")))
        elif target.type != "bracket_index_expression" or child(target, "field").type == "string":
            self.given_fields.add(self.text(child(target, "table")))


def parse(source: str, locate: Locate) -> Script | None:
    if len(source) > MAX_LENGTH:
        return None
    masked = _MASKED.sub(lambda match: match[1] or "@", source).encode("ascii")
    # After an error the parser rereads the rest at every token, so end the text for it early.
    reads_left = _MAX_PASSES * (len(masked) // _READ_SIZE + 4)

    def read(offset: int, _point: object) -> bytes:
        nonlocal reads_left
        reads_left -= 1
        return masked[offset : offset + _READ_SIZE] if reads_left > 0 else b""

    root = _parser().parse(read).root_node
    script = Script(source, root, locate)
    return script if reads_left > 0 and not root.has_error and script.survey() else None


@cache
def _parser() -> Parser:
    import tree_sitter
    import tree_sitter_lua

    return tree_sitter.Parser(tree_sitter.Language(tree_sitter_lua.language()))


def child(node: Node, field: str) -> Node:
    found = node.child_by_field_name(field)
    assert found is not None, f"the grammar gives every {node.type} a {field}"
    return found


def children(node: Node | None) -> list[Node]:
    return [each for each in node.named_children if each.type not in _IGNORED] if node else []


def listed(node: Node, kind: str) -> list[Node]:
    """The items of the node's list of that kind, if it has one."""
    return children(next((each for each in node.named_children if each.type == kind), None))


def is_local(declaration: Node) -> bool:
    return declaration.children[0].type == "local"


def _unescape(match: re.Match[bytes]) -> bytes:
    escaped = match[1]
    return bytes(
        [int(escaped) % 256 if escaped.isdigit() else _CONTROLS.get(escaped[0], escaped[0])]
    )
