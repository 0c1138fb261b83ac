"""Name the cause of a syntax error, and find where it stands."""

import re

from edislint.syntax.errors import SourceError
from edislint.syntax.limits import MAX_BLOCKS, too_deep
from edislint.syntax.shapes import indentation, logical_lines, skip_space

# Patterns that only an error needs are compiled when it happens. Each one's group is the culprit.
_PYTHON_2 = (
    (r'(?:^|[:;])\s*print(?:\s+|(?="))([\w"])', "a `print` statement"),
    (r'(?:^|[:;])\s*exec(?:\s+|(?="))([\w"])', "an `exec` statement"),
    (r"(?:^|[:;])\s*raise\s+[\w.]+\s*(,)", "`raise` with a comma"),
    (r"(`).+`", "an expression in backticks"),
    (r"(<>)", "the operator `<>`"),
    (r"(?<![\w.])(0+[1-7][0-7]*)(?![\w.])", "an octal number without `0o`"),
    (r"(?<![\w.])(\d+|0[xX][\da-fA-F]+)[lL]\b", "a number that ends in `L`"),
    (r'\b([uU][rR])"', "a `ur` string"),
    (r"\b(?:lambda|def\s+\w+\s*\((?:[^()]*,)?)\s*(\()\w+\s*,", "a tuple as a parameter"),
)
# How the parser's complaint begins, and what to say instead.
_REWORDINGS = {
    "Unexpected indentation": "unexpected indentation",
    "Expected `:`, found newline": "invalid syntax: a colon is missing",
    "Expected class, function": "invalid syntax: the statement is incomplete; a decorator needs a"
    " `def` or a `class` below it",
    "Simple statements must be": "invalid syntax: the statement should end before this",
    "Bytes literal cannot be mixed": "invalid syntax: a string and bytes cannot be joined",
    "ParseIntError": "invalid syntax: this number is malformed",
}
_STRAY_CHARACTER = "Got unexpected token "
_NO_BLOCK = "Expected an indented block"
_NOT_ASCII = "bytes can only contain ASCII"
_BAD_ESCAPE = r"Got unexpected unicode|Missing `.` in Unicode escape"
_LATE_BASE = r"(?s)\s*class\b.*=.*,\s*(\*)(?!\*)"
_PAIRS = ("()", "[]", "{}")


def check_merge_markers(code: str, shape: str) -> None:
    if "<<<<<<<" in shape and (marker := re.search(r"(?m)^<{7}(?!\S)", shape)):
        cause = "the file has merge conflict markers; resolve the conflict"
        raise SourceError.at(code, marker.start(), cause)


def check_brackets(code: str, shape: str) -> None:
    if shape.count("(") != shape.count(")") and (fault := _bracket_fault(code, shape)):
        raise fault


def explain_complaint(code: str, shape: str, line: int, column: int, complaint: str) -> SourceError:
    """What the parser says of invalid text, in our words and at the token to change."""
    for fault in _bracket_fault(code, shape), indentation_fault(code, shape):
        if fault and fault.line <= line:
            return fault
    return SourceError.at(code, *_culprit(code, shape, _offset(code, line, column), complaint))


def explain_refusal(code: str, shape: str, reason: str) -> SourceError:
    """libcst could build no tree of text that its parser accepts, and gives no true position."""
    for start, end in logical_lines(shape, 0, len(shape)):
        if "follows keyword" in reason and (base := re.match(_LATE_BASE, shape[start:end])):
            cause = "a starred base class after a keyword cannot be read; put the keyword last"
            return SourceError.at(code, start + base.start(1), cause)
    cause = f"invalid syntax in this statement: {_as_clause(reason)}"
    return SourceError.at(code, skip_space(code, 0), cause)


def indentation_fault(code: str, shape: str) -> SourceError | None:
    """By Python's rule: blocks must nest alike whether a tab counts up to 8 or as 1."""
    blocks = [(0, 0)]
    for start, _ in logical_lines(shape, 0, len(shape)):
        token = skip_space(shape, start)
        indent = indentation(shape, token)
        width, length = len(indent.expandtabs()), len(indent)
        if width > blocks[-1][0] and length > blocks[-1][1]:
            blocks.append((width, length))
        is_dedent = width < blocks[-1][0]
        while width < blocks[-1][0]:
            blocks.pop()
        if is_dedent and width != blocks[-1][0]:
            return SourceError.at(code, token, "this indentation matches no outer block")
        if (width, length) != blocks[-1]:
            cause = "the indentation mixes tabs and spaces; use one or the other"
            return SourceError.at(code, token, cause)
        if len(blocks) - 1 > MAX_BLOCKS:
            return SourceError.at(code, token, too_deep("blocks", MAX_BLOCKS))
    return None


def _bracket_fault(code: str, shape: str) -> SourceError | None:
    opened: list[int] = []
    for bracket in re.finditer("[()]", shape):
        offset = bracket.start()
        if bracket[0] == "(":
            opened.append(offset)
        elif not opened:
            return SourceError.at(code, offset, f"this `{code[offset]}` closes nothing")
        elif code[opener := opened.pop()] + code[offset] not in _PAIRS:
            cause = f"this `{code[offset]}` does not match the `{code[opener]}` before it"
            return SourceError.at(code, offset, cause)
    if not opened:
        return None
    return SourceError.at(code, opened[-1], f"this `{code[opened[-1]]}` is never closed")


def _culprit(code: str, shape: str, offset: int, complaint: str) -> tuple[int, str]:
    lines = list(logical_lines(shape, 0, len(shape)))
    if complaint.startswith(_NO_BLOCK):
        header = max((start for start, end in lines if end <= offset), default=lines[-1][0])
        return skip_space(shape, header), "an indented block must follow this"
    if complaint.startswith(_NOT_ASCII):
        cause = "a bytes literal can hold only ASCII characters; use `\\x` escapes"
        return _string_start(shape, offset), cause
    if re.match(_BAD_ESCAPE, complaint):
        return _string_start(shape, offset), _bad_escape(code, offset)
    start, end = max((line for line in lines if line[0] <= offset), default=(0, 0))
    for pattern, what in _PYTHON_2:
        if found := re.search(pattern, shape[start:end]):
            cause = f"{what} is Python 2; port the file to Python 3 or exclude it"
            return start + found.start(1), cause
    if complaint.startswith(_STRAY_CHARACTER):
        return offset, f"invalid syntax: {code[offset]!r} is not a valid character"
    reworded = (ours for theirs, ours in _REWORDINGS.items() if complaint.startswith(theirs))
    return offset, next(reworded, f"invalid syntax: {_as_clause(complaint)}")


def _bad_escape(code: str, offset: int) -> str:
    escape = code[code.rfind("\\", 0, offset) :]
    if named := re.match(r"\\N\{[-\w ]{1,100}\}", escape):
        return f"the escape `{named[0]}` names no character; correct it or use a raw string"
    return f"the escape `{escape[:2]}` is malformed; double the backslash or use a raw string"


def _string_start(shape: str, inside: int) -> int:
    return len(shape[:inside].rstrip('"').rstrip("bBfFrRtTuU"))


def _as_clause(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:].rstrip(".")


def _offset(code: str, line: int, column: int) -> int:
    """Of the token there: the parser places a change of indentation at the start of its line."""
    lines_before = code.split("\n")[: line - 1]
    rest = code[sum(map(len, lines_before)) + len(lines_before) + column :].lstrip(" \t\f")
    return min(len(code) - len(rest), len(code.rstrip(" \t\f\n")))
