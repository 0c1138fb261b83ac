"""Call libcst on text that is within the limits, and turn its failures into ours."""

import re
from collections.abc import Callable
from contextlib import suppress

import libcst as cst

from edislint.syntax.diagnosis import explain_complaint, explain_refusal, indentation_fault
from edislint.syntax.limits import check_limits

_LINE_BREAKS = re.compile(r"\n[ \t\f\n]*")
# libcst first parses, and places such errors well. Then it builds its tree, which may fail too.
_COMPLAINT = re.compile(r"parser error: (.*?)(?: at byte range \S+)?\Z", re.DOTALL)
_REFUSALS = (cst.ParserSyntaxError, cst.CSTValidationError, cst.CSTLogicError, TypeError)
_KEYWORDS = "and|assert|await|del|elif|else|for|from|if|in|is|not|or|raise|return|while|with|yield"
# Valid Python of which libcst builds no tree, by its shape, with what to write instead.
_RESPELLINGS: dict[str, Callable[[re.Match[str]], str]] = {
    # It wants a block's indentation to begin with the very characters of the outer block's.
    r"(?m)^[ \t\f]*[\t\f]": lambda indent: indent[0].rpartition("\f")[2].expandtabs(),
    r"(?m)^( +)\r\r[ \t]*": lambda lone_backslash: "\n" + lone_backslash[1],
    r"(?m)^( *)\(([\w.]+)\)(?= *:)": lambda annotated: annotated[1] + annotated[2],
    # It cannot join t-strings. The lowering reads the true prefix from the source.
    r'\b([rR]?)[tT](?=[rR]?")': lambda prefix: prefix[1] + "f",
    # It wants a space where Python does not, as in `return.5`.
    rf"\b(?:{_KEYWORDS})(?=[.*])": lambda keyword: keyword[0] + " ",
}


def parse(code: str, shape: str) -> cst.Module:
    """Parse scanned text that ends with a newline."""
    check_limits(code, shape)
    with suppress(*_REFUSALS):  # only the text as written can tell where an error is
        return cst.parse_module(_compacted(code, shape))
    try:
        return cst.parse_module(code)
    except _REFUSALS as error:
        if isinstance(error, cst.ParserSyntaxError) and (said := _COMPLAINT.match(error.message)):
            line, column = error.raw_line, error.raw_column
            raise explain_complaint(code, shape, line, column, said[1]) from None
    if fault := indentation_fault(code, shape):  # which respelling would hide
        raise fault
    try:
        return cst.parse_module(_respelled(code, shape))
    except _REFUSALS as error:
        raise explain_refusal(code, shape, _reason(error)) from None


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


def _respelled(code: str, shape: str) -> str:
    for pattern, replace in _RESPELLINGS.items():
        parts: list[str] = []
        at = 0
        for match in re.finditer(pattern, shape):
            parts += (code[at : match.start()], replace(match))
            at = match.end()
        code, shape = "".join(parts) + code[at:], re.sub(pattern, replace, shape)
    return code


def _reason(error: Exception) -> str:
    """Without the stage that failed, or a place in the respelled text."""
    if isinstance(error, cst.ParserSyntaxError):
        return error.message.partition(": ")[2].partition(" at byte range")[0]
    return str(error)
