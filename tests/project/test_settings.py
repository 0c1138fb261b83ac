import codecs

import pytest

from edislint.base.location import Span
from edislint.model.request import SchemaEntry

SETTINGS = 'clients = ["self.störe"]\n'


@pytest.mark.parametrize(
    "files",
    [
        {"edislint.toml": SETTINGS},
        {".edislint.toml": SETTINGS},
        {"pyproject.toml": f"[tool.edislint]\n{SETTINGS}"},
        {"edislint.toml": f"[tool.edislint]\n{SETTINGS}"},
        {"edislint.toml": SETTINGS, "pyproject.toml": '[tool.edislint]\nclients = ["other"]'},
        {"edislint.toml": codecs.BOM_UTF8 + SETTINGS.encode()},
        {"edislint.toml": f"# one\r\n{SETTINGS}".replace('"]\n', '"]\r\n')},
        {"edislint.toml": f"# one\r{SETTINGS}"},
    ],
)
def test_where_settings_are_read(project, files):
    project.write(files)
    assert project.request().clients == ("self.störe",)


def test_top_level_settings_and_an_appended_section_are_both_read(project):
    top = f'{SETTINGS}src = ["gone"]\n[keys]\njobs = "List"\ncart = "Set"\n'
    section = '[tool.edislint]\nsrc = ["."]\n[tool.edislint.keys]\ncart = "Hash"\n'
    project.write({"edislint.toml": top + section})
    request = project.request()
    assert (request.clients, request.source_roots) == (("self.störe",), (".",))
    assert [(entry.template, entry.declared, entry.span.line) for entry in request.schema] == [
        ("jobs", "List", 4),
        ("cart", "Hash", 9),
    ]


def test_a_copy_of_a_pyproject_may_be_named(project):
    project.write({"ci.toml": f'[project]\nname = "a"\n[tool.ruff]\n[tool.edislint]\n{SETTINGS}'})
    assert project.request("--config", "ci.toml").clients == ("self.störe",)


def test_the_search_passes_a_pyproject_that_is_not_ours(project, monkeypatch):
    project.write(
        {
            "edislint.toml": f'{SETTINGS}exclude = ["web/old"]',
            "web/pyproject.toml": "[broken",
            "web/a.py": "",
            "web/old/b.py": "",
        }
    )
    monkeypatch.chdir("web")
    request = project.request()
    assert (request.clients, request.files) == (("self.störe",), ("../app.py", "a.py"))


def test_the_search_ends_with_the_repository(project):
    project.write({"../edislint.toml": SETTINGS})
    assert project.request().clients == ()


def test_a_named_file_has_paths_from_the_root(project):
    project.write({"ci/lint.toml": 'exclude = ["/b.py"]', "edislint.toml": "[", "b.py": ""})
    assert project.request("--config", "ci/lint.toml").files == ("app.py",)
    project.write({"pyproject.toml": ""})
    assert "has no [tool.edislint]" in project.error("--config", "pyproject.toml")


@pytest.mark.parametrize("name", ["src", "source-roots"])
def test_source_roots(project, monkeypatch, name):
    project.write({"edislint.toml": f'{name} = ["*/lib"]', "a/lib/x.py": "", "b/lib/x.py": ""})
    monkeypatch.chdir("a")
    assert project.request().source_roots == ("lib", "../b/lib")
    assert project.request("--src", ".").source_roots == (".",)


def test_the_schema_keeps_its_places(project):
    project.write({"pyproject.toml": '[tool.edislint.keys]\n  "cart:{user}" = "Hash"  # note\n'})
    span = Span("pyproject.toml", 2, 3, 2, 25)
    assert project.request().schema == (SchemaEntry("cart:{user}", "Hash", span),)


@pytest.mark.parametrize(
    ("text", "where", "message"),
    [
        ("\nselct = []", "2:1", "unknown setting `selct`; did you mean `select`?"),
        ("selct = []\n[tool.edislint.keys]", "1:1", "unknown setting `selct`"),
        ('[keys]\na = "Set"\n[tool.edislint.keys]\nb = 1', "4:5", "must be a string"),
        ("fail_on = 1", "1:1", "did you mean `fail-on`?"),
        ("[zzz]", "1:2", "the settings are select,"),
        ('ignore = [\n "EDI001",\n "EDI04"]', "3:2", "did you mean `EDI004`?"),
        ('select = ["all"]', "1:11", "did you mean `ALL`?"),
        ('select = "EDI001"', "1:10", 'a list of strings, such as ["EDI001"]'),
        ("exclude = [1]", "1:12", "must hold only strings"),
        ("[[exclude]]", "1:3", "must hold only strings"),
        ('strict = "yes"', "1:10", "true or false"),
        ('fail-on = "errors"', "1:11", "did you mean `error`?"),
        ('src = ["gone"]', "1:8", "`gone` is no folder"),
        ('per-file-ignores = {"a" = ["X"]}', "1:28", "unknown rule `X`"),
        ('[per-file-ignores]\napp.py = ["EDI001"]', "2:1", "in quotes"),
        ("keys = []", "1:8", "must be a table"),
        ("[keys]\njobs = 1", "2:8", "must be a string"),
        ('[keys]\njobs = "List[jsn]"', "2:14", "json"),
        ('[keys]\njobs = "\\u004cist[jsn]"', "2:19", "json"),
        ('[keys]\n"a:{b" = "List"', "2:4", "{"),
        ("```toml\nstrict = true\n```", "1:1", "fence of a Markdown block"),
        ("select = [", "1:11", "not valid TOML"),
        ("select = [“EDI001”]", "1:11", "U+201C LEFT DOUBLE QUOTATION MARK"),
        (b"\n# caf\xe9", "2", "byte 0xe9 is not UTF-8"),
        ("\n<<<<<<< HEAD\n", "2", "merge conflict"),
    ],
)
def test_a_mistake_has_a_place_and_a_remedy(project, text, where, message):
    project.write({"edislint.toml": text})
    said = project.error()
    assert said.startswith(f"error: edislint.toml:{where}: ")
    assert message in said


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_wide_encoding_is_named(project, encoding):
    project.write({"pyproject.toml": "[tool.edislint]\n".encode(encoding)})
    assert f"pyproject.toml: the file is saved as {encoding[:6].upper()}" in project.error()
