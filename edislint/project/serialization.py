"""An analysis as JSON, and back. Only the plain records of `results` can come out of it."""

import json
from typing import Any

from edislint.model import results
from edislint.model.results import Analysis

_RECORDS: dict[str, Any] = {
    name: value for name, value in vars(results).items() if hasattr(value, "_fields")
}


def dump_analysis(analysis: Analysis) -> bytes:
    # Escaping would join two lone surrogates of a key into one character.
    text = json.dumps(_tagged(analysis), ensure_ascii=False, separators=(",", ":"))
    return text.encode("utf-8", "surrogatepass")


def load_analysis(text: str | bytes) -> Analysis:
    """Raises ValueError on anything that `dump_analysis` did not write."""
    try:
        analysis = json.loads(text, object_hook=_record)
    except (KeyError, TypeError, RecursionError) as error:
        raise ValueError("not an analysis") from error
    if not isinstance(analysis, Analysis):
        raise ValueError("not an analysis")
    return analysis


def _tagged(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    items = [_tagged(item) for item in value]
    return {type(value).__name__: items} if hasattr(value, "_fields") else items


def _record(tagged: dict[str, list[Any]]) -> Any:
    [(name, fields)] = tagged.items()
    return _RECORDS[name](*_frozen(fields))


def _frozen(items: list[Any]) -> tuple[Any, ...]:
    return tuple([_frozen(item) if type(item) is list else item for item in items])
