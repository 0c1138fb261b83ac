"""Parsing as a worker's errand."""

from edislint.syntax.chunks import Fragment
from edislint.syntax.scan import Note
from edislint.syntax.serial import dump_body
from edislint.syntax.statements import lower


def dumped_tree(fragment: tuple[str, list[tuple[int, int, int, str]]]) -> str:
    text, notes = fragment
    return dump_body(lower(Fragment(text, tuple(Note(*note) for note in notes)), "", 0), 0)
