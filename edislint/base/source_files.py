"""The kinds of file that hold Python."""

from edislint.base.storage import digest

NOTEBOOK = ".ipynb"
SOURCE_SUFFIXES = (".py", NOTEBOOK)


def is_notebook(path: str) -> bool:
    return path.endswith(NOTEBOOK)


def digest_of_source(path: str, data: bytes) -> str:
    """The same bytes mean another thing in a notebook: an empty one is damaged."""
    return digest(data) + NOTEBOOK * is_notebook(path)
