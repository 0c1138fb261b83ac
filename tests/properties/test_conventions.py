from pathlib import Path

from edislint.base.conventions import CONVENTIONS

PAGE = Path(__file__).parent.parent.parent / "docs" / "conventions.md"


def row_of(convention):
    pattern = convention.pattern.replace("|", r"\|")
    return f"| {convention.subject} | `{pattern}` | {convention.meaning} |"


def test_the_manual_lists_each_convention_and_no_other():
    _, _, *rows = (line for line in PAGE.read_text().splitlines() if line.startswith("| "))
    assert rows == list(map(row_of, CONVENTIONS))
