"""Find a text's strings and comments, so that the rest can be searched with plain patterns."""

import re
from typing import NamedTuple

from edislint.syntax.errors import SourceError
from edislint.syntax.limits import MAX_BRACKETS, too_deep

# Any character of a name. Negated, because a class with a wide range is slow to compile.
NAME_CHARACTER = r"[^\x00-/:-@\[-^`{-\x7f]"

_COMMENT_OR_STRING = re.compile(
    r'''\#[^\n]*
    | """(?:[^"\\]++|\\.|"(?!""))*+""" | "(?!"")(?:[^"\\\n]++|\\.)*+" | "'''
    r"""
    | '''(?:[^'\\]++|\\.|'(?!''))*+''' | '(?!'')(?:[^'\\\n]++|\\.)*+' | '""",
    re.VERBOSE | re.DOTALL,
)
_TEMPLATE_PREFIX = re.compile(rf"(?<!{NAME_CHARACTER})(?:[fFtT][rR]?|[rR][fFtT])\Z")
# Such fields can hide no quote, comment or walrus, and are too short to matter to a limit.
_PLAIN_FIELDS = re.compile(r"""(?:[^{}]++|\{\{|\}\}|\{[^{}'"#=\\\n]{0,80}\})*+""")
_TEMPLATE_MARK = re.compile(r"""\\N\{[-\w ]+\}|\\[^{}]|[{}"'\n]""")
_FIELD_MARK = re.compile(r"""[#"'()\[\]{}:]""")
_REST_OF_LINE = re.compile(r"[ \t\f]*(?:[#\n]|\Z)")
_FALLIBLE_ESCAPE = re.compile(r"\\[xuUN]")
_DIRECTIVE = re.compile(r"(?<!\S)#\s*edislint\s*:\s*(.*)")


class Note(NamedTuple):
    """An `# edislint:` comment."""

    line: int
    indent: int  # of the line
    column: int  # of `text`
    text: str


class Scan(NamedTuple):
    """`code` keeps every token at its line and column. `shape` has the offsets of `code`."""

    code: str  # without comments, and with "" for each docstring
    shape: str  # strings filled with '"', all brackets round, and "\r\r" for a joined line's end
    notes: tuple[Note, ...]


def scan(text: str) -> Scan:
    return _Scanner(text).run()


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.rounded = text.replace("[", "(").replace("{", "(").replace("]", ")").replace("}", ")")
        self.code: list[str] = []
        self.shape: list[str] = []
        self.notes: list[Note] = []
        self.at = 0  # what comes before has been copied
        self.open_brackets = 0  # in the first `counted` parts of the shape
        self.counted = 0
        self.line = 1  # at `line_offset`
        self.line_offset = 0

    def run(self) -> Scan:
        text, search = self.text, _COMMENT_OR_STRING.search
        while match := search(text, self.at):
            if text[match.start()] == "#":
                self._comment(*match.span())
            else:
                self._string(match, 0)
        self._copy(len(text))
        code, shape = "".join(self.code), "".join(self.shape).replace("\\\n", "\r\r")
        if "\r" in shape:
            # A backslash in the first column joins nothing to the next line.
            for idle in re.finditer(r"(?m)^(?:\r\r)+", shape):
                start, end = idle.span()
                blank = " \n" * (len(idle[0]) // 2)
                code, shape = code[:start] + blank + code[end:], shape[:start] + blank + shape[end:]
        return Scan(code, shape, tuple(self.notes))

    def _copy(self, end: int) -> None:
        self.code.append(self.text[self.at : end])
        self.shape.append(self.rounded[self.at : end])
        self.at = end

    def _hide(self, start: int, end: int) -> None:
        self.code.append(self.text[self.at : end])
        self.shape.append(self.rounded[self.at : start] + '"' * (end - start))
        self.at = end

    def _comment(self, start: int, end: int) -> None:
        text = self.text
        self._copy(self.at + len(text[self.at : start].rstrip(" \t\f")))
        self.at = end
        if "edislint" in (comment := text[start:end]):
            before = text[text.rfind("\n", 0, start) + 1 : start]
            # After code it may follow another tool's pragma; alone, that would be prose.
            found = _DIRECTIVE.search(comment) if before.strip() else _DIRECTIVE.match(comment)
            if found:
                self.line += text.count("\n", self.line_offset, start)
                self.line_offset = start
                indent = len(before) - len(before.lstrip())
                column = len(before) + found.start(1) + 1
                self.notes.append(Note(self.line, indent, column, found[1].rstrip()))

    def _string(self, match: re.Match[str], nesting: int) -> None:
        text = self.text
        start, end = match.span()
        before = text[start - 1 : start]
        closed = end - start > 1
        if before in "fFtTrR" and _TEMPLATE_PREFIX.search(text, max(start - 2, 0), start):
            if not (closed and _PLAIN_FIELDS.fullmatch(text, start, end)):
                self._template(start, nesting)
                return
        elif not closed:
            raise self._unclosed(start)
        elif _REST_OF_LINE.match(text, end) and not nesting and self._docstring(start, end):
            return
        self._hide(start, end)

    def _docstring(self, start: int, end: int) -> bool:
        """Blank the string if it is a statement by itself, with nothing for the parser to check."""
        text = self.text
        line_start = text.rfind("\n", 0, start) + 1
        indent = text[line_start:start].rstrip("rRuU")
        if indent.strip(" \t") or start - line_start > len(indent) + 1:
            return False
        if _FALLIBLE_ESCAPE.search(text, start, end):
            return False
        self._copy(line_start)
        fresh = "".join(self.shape[self.counted :])
        self.counted = len(self.shape)
        self.open_brackets += fresh.count("(") - fresh.count(")")
        if self.open_brackets or fresh.endswith("\\\n"):
            return False
        # On its last line, where the block that it may close does end.
        blank = "\n" * text.count("\n", start, end) + indent + '""'
        self.code.append(blank)
        self.shape.append(blank)
        self.at = end
        return True

    def _template(self, start: int, nesting: int) -> None:
        """Pass an f-string or t-string, leaving the code in its fields to be seen."""
        quote = self.text[start]
        if self.text.startswith(quote * 3, start):
            quote *= 3
        self._hide(start, start + len(quote))
        self._template_text(start, quote, nesting, in_spec=False)

    def _template_text(self, start: int, quote: str, nesting: int, in_spec: bool) -> None:
        text, position = self.text, self.at
        while mark := _TEMPLATE_MARK.search(text, position):
            found, position = mark.span()
            if text.startswith(quote, found):
                if in_spec:
                    break
                self._hide(self.at, found + len(quote))
                return
            if mark[0] == "}" and in_spec:
                self._hide(self.at, found)
                self._copy(position)
                return
            if mark[0] == "\n" and len(quote) == 1 and not in_spec:
                break
            if mark[0] == "{":
                if text.startswith("{", position) and not in_spec:
                    position += 1
                else:
                    self._hide(self.at, found)
                    self._field(start, quote, nesting + 1)
                    position = self.at
        raise self._unclosed(start)

    def _field(self, start: int, quote: str, nesting: int) -> None:
        text, depth = self.text, 0
        if nesting > MAX_BRACKETS:
            raise SourceError.at(text, self.at, too_deep("brackets", MAX_BRACKETS))
        while mark := _FIELD_MARK.search(text, self.at):
            if mark[0] in "#\"'" and (inner := _COMMENT_OR_STRING.match(text, mark.start())):
                if mark[0] == "#":
                    self._comment(*inner.span())
                else:
                    self._string(inner, nesting)
                continue
            self._copy(mark.end())
            depth += (mark[0] in "([{") - (mark[0] in ")]}")
            if depth == 0:
                return
            if depth == 1 and mark[0] == ":":
                self._template_text(start, quote, nesting, in_spec=True)
                return
        raise self._unclosed(start)

    def _unclosed(self, start: int) -> SourceError:
        return SourceError.at(self.text, start, "this string is never closed")
