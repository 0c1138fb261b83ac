"""Jupyter notebooks. The analysis sees one as a module: its code cells, one after the other."""

from edislint.base.source_files import is_notebook
from edislint.syntax.notebook.cells import Cell, Notebook

__all__ = ["Cell", "Notebook", "python_in"]


def python_in(path: str, data: bytes) -> bytes:
    """The code that a file stands for. Raises SourceError for a damaged notebook."""
    return Notebook(data).code if is_notebook(path) else data
