"""Call libcst on text that is within the limits, and turn its failures into ours."""

import re
from bisect import bisect_left

import libcst as cst
from libcst import native

from edislint.syntax.diagnosis import explain_grammar, explain_token
from edislint.syntax.errors import SourceError
from edislint.syntax.limits import check_limits
from edislint.syntax.shapes import skip_space

_TOKENIZER = "tokenizer error: "


def parse(code: str, shape: str) -> cst.Module:
    """Parse scanned text that ends with a newline."""
    check_limits(code, shape)
    try:
        module: cst.Module = native.parse_module(code)
    except cst.ParserSyntaxError as error:
        if place := re.search(r"error at (\d+):(\d+): expected (.*)", error.message):
            raise explain_grammar(code, shape, int(place[1]), int(place[2]), place[3]) from None
        line = _first_line_to_raise(code, error.message)
        raise explain_token(code, shape, line, error.message.removeprefix(_TOKENIZER)) from None
    except cst.CSTValidationError as error:
        reason = str(error).rstrip(".")
        cause = f"invalid syntax in this statement: {reason[:1].lower()}{reason[1:]}"
        raise SourceError.at(code, skip_space(code, 0), cause) from None
    return module


def _first_line_to_raise(code: str, message: str) -> int:
    """The tokenizer gives no position, so search for the shortest text that it refuses."""
    lines = code.split("\n")[:-1]

    def raises(count: int) -> bool:
        try:
            # A character that is no token stops the tokenizer before any parsing.
            native.parse_module("\n".join(lines[:count]) + "\n\x01")
        except cst.ParserSyntaxError as error:
            return error.message == message
        return False

    return bisect_left(range(len(lines)), True, lo=1, key=raises)
