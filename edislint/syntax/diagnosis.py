"""Name the cause of a syntax error, and find where it stands."""

import re

from edislint.syntax.errors import SourceError
from edislint.syntax.limits import MAX_BLOCKS, too_deep
from edislint.syntax.shapes import indentation, logical_lines, skip_space

# Patterns that only an error needs are compiled when it happens.
_PYTHON_2 = (
    (r'(?:^|[:;])\s*print(?:\s+[\w"]|")', "a `print` statement"),
    (r'(?:^|[:;])\s*exec(?:\s+[\w"]|")', "an `exec` statement"),
    (r"(?:^|[:;])\s*raise\s+[\w.]+\s*,", "`raise` with a comma"),
    (r"`.+`", "an expression in backticks"),
    (r"<>", "the operator `<>`"),
    (r"(?<![\w.])0[0-7]*[1-7][0-7]*(?![\w.])", "an octal number without `0o`"),
    (r"(?<![\w.])(?:\d+|0[xX][\da-fA-F]+)[lL]\b", "a number that ends in `L`"),
    (r'\b[uU][rR]"', "a `ur` string"),
    (r"\b(?:lambda|def\s+\w+\s*\((?:[^()]*,)?)\s*\(\w+\s*,", "a tuple as a parameter"),
)
MIXED_INDENTATION = "the indentation mixes tabs and spaces; use one or the other"
_TOKENIZER_CAUSES = {
    "inconsistent mixing of tabs and spaces": MIXED_INDENTATION,
    "no matching outer block for dedent": "this indentation matches no outer block",
    "too many indentation levels": too_deep("blocks", MAX_BLOCKS),
}
_PAIRS = ("()", "[]", "{}")


def check_merge_markers(code: str, shape: str) -> None:
    if "<<<<<<<" in shape and (marker := re.search(r"(?m)^<{7}(?!\S)", shape)):
        cause = "the file has merge conflict markers; resolve the conflict"
        raise SourceError.at(code, marker.start(), cause)


def check_brackets(code: str, shape: str) -> None:
    if shape.count("(") == shape.count(")"):
        return
    opened: list[int] = []
    for bracket in re.finditer("[()]", shape):
        offset = bracket.start()
        if bracket[0] == "(":
            opened.append(offset)
        elif not opened:
            raise SourceError.at(code, offset, f"this `{code[offset]}` closes nothing")
        elif code[opener := opened.pop()] + code[offset] not in _PAIRS:
            cause = f"this `{code[offset]}` does not match the `{code[opener]}` before it"
            raise SourceError.at(code, offset, cause)
    raise SourceError.at(code, opened[-1], f"this `{code[opened[-1]]}` is never closed")


def explain_token(code: str, shape: str, line: int, message: str) -> SourceError:
    """The tokenizer's complaint about a line."""
    start = _offset(code, line, 0)
    end = code.index("\n", start)
    offset = skip_space(code, start)
    if quoted := re.match(r"""['"](.)""", message):
        offset = max(shape.find(quoted[1], start, end), offset)
    cause = _TOKENIZER_CAUSES.get(message) or _python_2(shape[start:end])
    return SourceError.at(code, offset, cause or f"invalid syntax: {message}")


def explain_grammar(code: str, shape: str, line: int, column: int, expected: str) -> SourceError:
    """The parser's complaint, which comes with the place of the token after the culprit."""
    following = _offset(code, line, column)
    before = shape[:following].rstrip()
    lines = list(logical_lines(shape, 0, len(shape)))
    index = max(sum(start < len(before) for start, _ in lines) - 1, 0)
    start, end = lines[index]
    if expected == "INDENT":
        if not shape[start:end].rstrip().endswith(":") or following <= end:
            start, end = lines[max(index - 1, 0)]
        return SourceError.at(code, skip_space(shape, start), "an indented block must follow this")
    if following > end:
        # The culprit is the end of the line, or the change of indentation after it.
        if "EOF" in expected or "DEDENT" in expected:
            return SourceError.at(code, following, "unexpected indentation")
        offset, cause = len(before), "invalid syntax: the statement is incomplete"
        if len(indentation(shape, following)) > len(indentation(shape, skip_space(shape, start))):
            cause += "; is a colon missing?"
    else:
        token = re.search(r'(?:\w*"+|\w+|[-+*/%&|^<>=!:]{1,3}|\S)\Z', before[start:])
        offset, cause = start + (token.start() if token else 0), "invalid syntax"
    if "," not in expected.strip(",") and "one of" not in expected:
        cause = f"invalid syntax: expected `{expected}`"
    return SourceError.at(code, offset, _python_2(shape[start:end]) or cause)


def _python_2(line: str) -> str | None:
    for pattern, what in _PYTHON_2:
        if re.search(pattern, line):
            return f"{what} is Python 2; port the file to Python 3 or exclude it"
    return None


def _offset(code: str, line: int, column: int) -> int:
    lines_before = code.split("\n")[: line - 1]
    return min(sum(map(len, lines_before)) + len(lines_before) + column, len(code))
