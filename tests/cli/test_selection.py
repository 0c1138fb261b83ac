import pytest

from tests.cli.harness import at, finding

CODES = ("EDI001", "EDI002", "EDI101", "EDI201", "EDI901")


@pytest.mark.parametrize(
    ("settings", "flags", "expected"),
    [
        ("", "", "001 002 101 901"),
        ("", "--strict", "001 002 101 201 901"),
        ("", "--select ALL", "001 002 101 201 901"),
        ("", "--select EDI1,wrong-type", "001 101 901"),
        ("", "--select EDI2 --select EDI002", "002 201 901"),
        ("", "--extend-select EDI201 --ignore EDI0", "101 201 901"),
        ("", "--select EDI001 --ignore EDI0", "001 901"),
        ("", "--select EDI001 --ignore EDI001", "901"),
        ("", "--ignore EDI901", "001 002 101"),
        ('select = ["EDI0"]\nignore = ["EDI002"]', "", "001 901"),
        ('select = ["EDI0"]', "--ignore EDI001", "002 901"),
        ('ignore = ["EDI002"]', "--select EDI0", "001 002 901"),
        ("strict = true", "--select EDI001", "001 901"),
        ("strict = true", "--no-strict", "001 002 101 901"),
        ('strict = true\nignore = ["EDI201"]', "", "001 002 101 901"),
        ('ignore = ["EDI201"]', "--strict", "001 002 101 901"),
        ('select = ["EDI001"]', "--strict", "001 201 901"),
    ],
)
def test_selection(project, settings, flags, expected):
    project.write({"edislint.toml": settings})
    project.has(*map(finding, CODES))
    codes = [found["code"][3:] for found in project.diagnostics(*flags.split())]
    assert codes == expected.split()


@pytest.mark.parametrize(
    ("pattern", "left"),
    [
        ("tests/*", ["app.py", "tools/t.py"]),
        ("t.py", ["app.py"]),
        ("./app.py", ["tests/unit/t.py", "tools/t.py"]),
        ("**/{tests,tools}/*", ["app.py"]),
        ("!tests/**", ["tests/unit/t.py"]),
    ],
)
def test_per_file_ignores(project, pattern, left):
    project.has(
        *(finding(span=at(1, path)) for path in ("app.py", "tests/unit/t.py", "tools/t.py"))
    )
    expected = [f"{path}:1 EDI001" for path in left]
    assert project.reported("--per-file-ignores", f"{pattern}:EDI002,EDI001") == expected
    project.write({"edislint.toml": f'[per-file-ignores]\n"{pattern}" = ["EDI0"]'})
    assert project.reported() == expected
