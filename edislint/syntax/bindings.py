"""The names that a statement binds, read from its shape. May name too many, never too few."""

import re
from collections.abc import Iterator

from edislint.syntax.literals import identifier
from edislint.syntax.scan import NAME_CHARACTER
from edislint.syntax.shapes import indentation, logical_lines, outside_brackets, skip_space

_NAME = f"{NAME_CHARACTER}+"
_END = f"(?!{NAME_CHARACTER})"
DEFINITION = re.compile(rf"\s*(?:async\s+)?(def|class)\s+({_NAME})")
IMPORT = re.compile(rf"\s*(?:lazy\s+)?(?:from{_END}.*?\b)?import{_END}")
_BLOCK = re.compile(rf"(?:async\s+)?(if|elif|else|while|for|try|except|finally|with){_END}")
_CASE = re.compile(rf"case{_END}")
_DELETE = re.compile(rf"\s*del{_END}")
_TYPE_ALIAS = re.compile(rf"\s*type\s+({_NAME})\s*[(=]")
_WALRUS = re.compile(rf"(?<!{NAME_CHARACTER})({_NAME})\s*:=")
_CAPTURE = re.compile(rf"(?<![.\w])(?!\d)({NAME_CHARACTER}++)(?!\s*[.(=\"])")
_AS = re.compile(r"\bas\b")
_IN = re.compile(r"\bin\b")
_COLON = re.compile(":(?!=)")
_SEMICOLON = re.compile(";")
_ASSIGNMENT = re.compile(r"=(?<![=!<>:]=)(?!=)|=(?<=<<=|>>=)|:(?!=)")
# Most statements: `name: ...`, or `name = ...` with no second sign.
_PLAIN_BINDING = re.compile(
    r"(?!(?:case|else|except|finally|lambda|try)\b)([A-Za-z_]\w*) *"
    r"(?::(?!=)(?:[^;:]++|:(?!=))*+|=[^;=]*+)",
    re.ASCII,
)
_TOKEN = re.compile(rf'{_NAME}|"+|\S')


def bound_names(shape: str, start: int, end: int) -> tuple[str, ...]:
    if plain := _PLAIN_BINDING.fullmatch(shape, start, end):
        return (plain[1],)
    names: list[str] = []
    hidden: int | None = None  # the indentation of the definition whose body is being passed
    for first, last in logical_lines(shape, start, end):
        first = skip_space(shape, first)
        indent = len(indentation(shape, first))
        if hidden is not None and indent > hidden:
            continue
        hidden = None
        line = shape[first:last]
        if ":=" in line:
            names += _WALRUS.findall(line)
        if definition := DEFINITION.match(line):
            names.append(definition[2])
            hidden = indent
        else:
            names += _line(line)
    return tuple(sorted({identifier(name) for name in names}))


def _line(line: str) -> Iterator[str]:
    if block := _BLOCK.match(line):
        colon = _first(_COLON, line)
        if block[1] == "for":
            yield from _target(line[block.end() : _first(_IN, line)])
        for keyword in _AS.finditer(line, 0, colon):
            yield from _target(line[keyword.end() : colon], single=True)
        line = line[colon + 1 :]
    elif _CASE.match(line) and (colon := _first(_COLON, line)) < len(line):
        # `case` may also be a variable, so the line is read both ways.
        yield from _CAPTURE.findall(line[len("case") : colon])
        yield from _line(line[colon + 1 :])
    start = 0
    for semicolon in outside_brackets(_SEMICOLON, line, 0, len(line)):
        yield from _simple(line[start : semicolon.start()])
        start = semicolon.end()
    yield from _simple(line[start:])


def _first(pattern: re.Pattern[str], line: str) -> int:
    match = next(outside_brackets(pattern, line, 0, len(line)), None)
    return match.start() if match else len(line)


def _simple(statement: str) -> Iterator[str]:
    if keyword := IMPORT.match(statement):
        for item in statement[keyword.end() :].replace("(", " ").replace(")", " ").split(","):
            words = item.split()
            if words:
                yield words[-1] if "as" in words else words[0].partition(".")[0]
    elif keyword := _DELETE.match(statement):
        yield from _target(statement[keyword.end() :])
    else:
        if alias := _TYPE_ALIAS.match(statement):
            yield alias[1]
        start = 0
        for sign in outside_brackets(_ASSIGNMENT, statement, 0, len(statement)):
            # After an equals sign, a colon belongs to a lambda.
            if sign[0] == "=" or start == 0:
                yield from _target(statement[start : sign.start()].rstrip("+-*/%@&|^<>"))
            if sign[0] == ":":
                break
            start = sign.end()


def _target(text: str, single: bool = False) -> Iterator[str]:
    """The plain names in a list of targets, or in its first item."""
    if (name := text.strip()).isidentifier():
        yield name
        return
    tokens = ["", *_TOKEN.findall(text), ""]
    depth = 0
    trailer: int | None = None  # the depth outside the call or subscript being passed
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if token == "(":
            if trailer is None and not _separates(before):
                trailer = depth
            depth += 1
        elif token == ")":
            depth -= 1
            if depth == trailer:
                trailer = None
        elif token == "," and single and depth <= 0:
            return
        elif trailer is None and token.isidentifier() and _separates(before) and _ends(after):
            yield token


def _separates(token: str) -> bool:
    return token in ("", ",", "(", "*")


def _ends(token: str) -> bool:
    return token in ("", ",", ")")
