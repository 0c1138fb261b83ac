"""A notebook's JSON, and what is wrong with one that is damaged."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from edislint.syntax.errors import SourceError

BYTE_ORDER_MARK = "\ufeff"
_FORMAT = 4
_MERGE_MARKER = re.compile(r"^<{7}(?: |\r?$)", re.MULTILINE)
_RESTORE = "restore the notebook, or exclude it"


def text_of(data: bytes) -> str:
    """Without a byte-order mark."""
    encoding = json.detect_encoding(data)
    if not encoding.startswith("utf-8"):
        raise SourceError(f"the notebook is in {encoding[:6].upper()}; save it as UTF-8")
    try:
        return data.decode().removeprefix(BYTE_ORDER_MARK)
    except UnicodeDecodeError as error:
        good = data[: error.start].decode("utf-8-sig")
        cause = f"the byte 0x{data[error.start]:02x} is not valid UTF-8; save the notebook as UTF-8"
        raise SourceError.at(good, len(good), cause) from None


def python_cells(text: str) -> Iterator[tuple[int, str]]:
    """Each code cell's source, with its number among all cells. Another kernel's has none."""
    document = _parsed(text)
    if not isinstance(document, dict):
        raise SourceError(f"the JSON is no notebook; {_RESTORE}")
    metadata = document.get("metadata")
    language = _at(metadata, "language_info", "name") or _at(metadata, "kernelspec", "language")
    if not _is_python(language):
        return
    if type(version := document.get("nbformat")) is int and version < _FORMAT:
        raise SourceError(f"the notebook has format {version}; save it again with a newer Jupyter")
    if not isinstance(cells := document.get("cells"), list):
        raise SourceError(f"the notebook has no list of `cells`; {_RESTORE}")
    for number, cell in enumerate(cells, 1):
        if (kind := _at(cell, "cell_type")) not in ("code", "markdown", "raw"):
            raise SourceError(f"cell {number} has no known `cell_type`; {_RESTORE}")
        if kind != "code" or not _is_python(_at(cell, "metadata", "vscode", "languageId")):
            continue
        pieces = source if isinstance(source := cell.get("source"), list) else [source]
        if not all(isinstance(piece, str) for piece in pieces):
            raise SourceError(f"the `source` of cell {number} is no text; {_RESTORE}")
        yield number, "".join(pieces)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if not text.strip():
            raise SourceError(f"the notebook is empty; {_RESTORE}") from None
        if text.startswith("version https://git-lfs"):
            cause = "the file only points to a notebook in Git LFS; fetch it, or exclude it"
            raise SourceError(cause) from None
        if marker := _MERGE_MARKER.search(text):
            cause = "the notebook has an unresolved merge conflict"
            raise SourceError.at(text, marker.start(), cause) from None
        complaint = error.msg.removesuffix(" at").removesuffix(" starting").lower()
        cause = f"the notebook is not valid JSON: {complaint}; {_RESTORE}"
        raise SourceError.at(text, error.pos, cause) from None
    except (RecursionError, ValueError):
        cause = f"the notebook's JSON is nested too deep, or has too long a number; {_RESTORE}"
        raise SourceError(cause) from None


def _at(value: Any, *names: str) -> Any:
    for name in names:
        value = value.get(name) if isinstance(value, dict) else None
    return value


def _is_python(language: Any) -> bool:
    """Kernels also call it "python3" and "ipython"."""
    return not language or "python" in str(language).lower()
