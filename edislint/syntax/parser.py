"""Call libcst on text that is within the limits, and turn its failures into ours."""

import re
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress

import libcst as cst

from edislint.syntax.diagnosis import MIXED_INDENTATION, explain_grammar, explain_token
from edislint.syntax.errors import SourceError
from edislint.syntax.limits import check_limits
from edislint.syntax.shapes import skip_space

_TOKENIZER = "tokenizer error: "
_LINE_BREAKS = re.compile(r"\n[ \t\f\n]*")
_FAILED_CHECKS = (cst.CSTValidationError, cst.CSTLogicError, TypeError)
_REFUSALS = (cst.ParserSyntaxError, *_FAILED_CHECKS)
_KEYWORDS = "and|as|assert|await|elif|else|for|from|if|in|is|not|or|raise|return|while|with|yield"
# Valid Python that libcst refuses, by its shape, with what to write instead on the same lines.
_RESPELLINGS: dict[str, Callable[[re.Match[str]], str]] = {
    r"(?m)^[ \t\f]*[\t\f]": lambda indent: indent[0].rpartition("\f")[2].expandtabs(),
    r"(?m)^( +)\r\r[ \t]*": lambda lone_backslash: "\n" + lone_backslash[1],
    r"(?m)^( *)\(([\w.]+)\)(?= *:)": lambda annotated: annotated[1] + annotated[2],
    # It cannot join t-strings. The lowering reads the true prefix from the source.
    r'\b([rR]?)[tT](?=[rR]?")': lambda prefix: prefix[1] + "f",
    # It wants spaces where Python does not, as in `return*a, b`.
    rf"(?<=[^\w\s])(?=(?:{_KEYWORDS})\b)": lambda _: " ",
    rf"\b(?:{_KEYWORDS})(?=[-+~*.(])": lambda keyword: keyword[0] + " ",
}


def parse(code: str, shape: str) -> cst.Module:
    """Parse scanned text that ends with a newline."""
    check_limits(code, shape)
    with suppress(*_REFUSALS):  # only the text as written can tell where an error is
        return cst.parse_module(_compacted(code, shape))
    try:
        return _parse(code, shape)
    except SourceError as error:
        respelled = _respell(code, shape)
        if respelled[0] == code or error.cause == MIXED_INDENTATION:
            raise
        try:
            return _parse(*respelled)
        except SourceError as other:
            # Only the first has true columns.
            raise (error if other.line == error.line else other) from None


def _compacted(code: str, shape: str) -> str:
    """Without blank lines, or line breaks inside brackets: libcst builds several nodes for each."""
    parts: list[str] = []
    at = depth = 0
    for gap in _LINE_BREAKS.finditer(shape):
        start, end = gap.span()
        depth += shape.count("(", at, start) - shape.count(")", at, start)
        parts += (code[at:start], " " if depth > 0 else code[code.rindex("\n", 0, end) : end])
        at = end
    return "".join(parts) + code[at:]


def _respell(code: str, shape: str) -> tuple[str, str]:
    for pattern, replace in _RESPELLINGS.items():
        parts: list[str] = []
        at = 0
        for match in re.finditer(pattern, shape):
            parts += (code[at : match.start()], replace(match))
            at = match.end()
        code, shape = "".join(parts) + code[at:], re.sub(pattern, replace, shape)
    return code, shape


def _parse(code: str, shape: str) -> cst.Module:
    try:
        return cst.parse_module(code)
    except cst.ParserSyntaxError as error:
        if place := re.search(r"error at (\d+):(\d+): expected (.*)", error.message):
            raise explain_grammar(code, shape, int(place[1]), int(place[2]), place[3]) from None
        line = _first_line_to_raise(code, error.message)
        raise explain_token(code, shape, line, error.message.removeprefix(_TOKENIZER)) from None
    except _FAILED_CHECKS as error:
        # All three come from the checks in its nodes, which know no position.
        reason = str(error).rstrip(".")
        cause = f"invalid syntax in this statement: {reason[:1].lower()}{reason[1:]}"
        raise SourceError.at(code, skip_space(code, 0), cause) from None


def _first_line_to_raise(code: str, message: str) -> int:
    """The tokenizer gives no position, so search for the shortest text that it refuses."""
    lines = code.split("\n")[:-1]

    def raises(count: int) -> bool:
        try:
            # A character that is no token stops the tokenizer before any parsing.
            cst.parse_module("\n".join(lines[:count]) + "\n\x01")
        except cst.ParserSyntaxError as error:
            return error.message == message
        return False

    return bisect_left(range(len(lines)), True, lo=1, key=raises)
