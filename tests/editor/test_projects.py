"""Roots, settings, ignores, baselines and locks, which are those of `check`."""

import subprocess

import pytest
from lsprotocol import types

from tests.cli.harness import clean_environment, write_files
from tests.editor.driver import EDISLINT, LIST_WRITER, READER, SHOP, WRITER, WRONG

pytestmark = pytest.mark.asyncio
CONFLICT = {"reader.py": [("EDI004", 7)]}


def run(editor, *arguments):
    subprocess.run([*EDISLINT, *arguments], cwd=editor.root, env=clean_environment(), check=True)


async def settled(editor, files, name="reader.py"):
    """The diagnostics once these files are written, and a save has made the server look."""
    write_files(editor.root, files)
    await editor.save(name)
    return editor.codes()


async def test_the_settings_are_read_again(editor):
    await editor.start(SHOP)
    await editor.open("reader.py")
    assert editor.codes() == CONFLICT
    for settings in (
        "ignore = ['EDI004']",
        "exclude = ['writer.py']",
        "exclude = ['reader.py']",
        "[per-file-ignores]\n'read*.py' = ['EDI004']",
    ):
        assert await settled(editor, {"edislint.toml": settings}) == {}, settings
        assert await settled(editor, {"edislint.toml": ""}) == CONFLICT
    schema = {"edislint.toml": "[keys]\n'cart:{user}' = 'list'"}
    assert (await settled(editor, schema))["writer.py"] == [("EDI101", 7)]
    assert await settled(editor, {"edislint.toml": "", ".gitignore": "writer.py"}) == {}


async def test_faulty_settings_are_shown_once_and_mending_them_is_enough(editor):
    await editor.start({**SHOP, "edislint.toml": "selct = []"})
    await editor.open("reader.py")
    await editor.edit("reader.py", READER + "\n")
    [shown] = editor.client.messages
    assert shown.type == types.MessageType.Error
    assert shown.message.startswith("edislint: edislint.toml:1:1: ")
    assert editor.codes() == {}
    write_files(editor.root, {"edislint.toml": ""})
    await editor.until(lambda: editor.codes() == CONFLICT)

    assert await settled(editor, {"edislint-baseline.json": "{"}) == {}
    assert "edislint-baseline.json:1:2: not valid JSON" in editor.client.messages[-1].message


async def test_an_ignore_counts_before_it_is_saved(editor):
    await editor.start(SHOP)
    await editor.open("reader.py", READER.replace("-1)", "-1)  # edislint: ignore[EDI004]"))
    assert editor.codes() == {}
    await editor.open("writer.py", LIST_WRITER)
    assert editor.codes() == {"reader.py": [("EDI902", 7)]}


async def test_the_baseline_hides_only_what_it_accepts(editor):
    await editor.start(SHOP)
    await editor.open("reader.py")
    run(editor, "baseline")
    await editor.until(lambda: editor.codes() == {})
    await editor.open("new.py", WRONG)
    assert editor.codes() == {"new.py": [("EDI001", 8)]}
    (editor.root / "edislint-baseline.json").unlink()
    await editor.until(lambda: "reader.py" in editor.codes())


async def test_a_call_that_changes_two_locked_keys_is_shown_once(editor):
    writer = WRITER.replace("f'cart:{user}'", "'cart' if user else 'guest'")
    await editor.start({"edislint.toml": "", "writer.py": writer})
    run(editor, "lock")
    await editor.open("writer.py", writer.replace("hset", "rpush"))
    [diagnostic] = editor.diagnostics("writer.py")
    assert diagnostic.code == "EDI103"
    assert "also changed here" in diagnostic.message


async def test_flags_apply_as_in_check(editor):
    files = {**SHOP, "count.py": WRONG, "ci/other.toml": "ignore = ['EDI001']", "a.py": "(\n"}
    await editor.start(files, flags=["--config", "ci/other.toml", "--ignore", "EDI901", "-n"])
    await editor.open("reader.py")
    assert editor.codes() == CONFLICT
    assert not (editor.root / ".edislint_cache").exists()


async def test_each_project_in_a_folder_is_checked_by_itself(editor):
    files = {
        **{f"one/{name}": text for name, text in SHOP.items()},
        "two/edislint.toml": "",
        "two/reader.py": READER,
    }
    await editor.start(files)
    await editor.open("one/reader.py")
    await editor.open("two/reader.py")
    assert editor.codes() == {"one/reader.py": [("EDI004", 7)]}
    # The two become one.
    for name in ("one", "two"):
        (editor.root / name / "edislint.toml").unlink()
    await settled(editor, {"edislint.toml": "", "two/writer.py": WRITER}, "two/reader.py")
    assert editor.codes().keys() == {"one/reader.py", "two/reader.py"}


async def test_a_file_of_an_inner_project_is_judged_by_that_one(editor):
    inner = {"inner/edislint.toml": "", "inner/count.py": WRONG, "inner/reader.py": READER}
    await editor.start({**inner, "writer.py": WRITER, ".git/HEAD": ""})
    await editor.open("writer.py")
    assert editor.codes().keys() == {"inner/count.py", "inner/reader.py"}
    await editor.open("inner/count.py")
    await editor.edit("writer.py", WRITER)
    assert editor.codes().keys() == {"inner/count.py"}


async def test_what_is_excluded_foreign_or_no_python_is_left_alone(editor):
    outside = editor.root.parent / "library/count.py"
    await editor.start({**SHOP, "venv/count.py": WRONG, outside: WRONG})
    editor.send_open(outside)
    editor.send_open("notes.md", WRONG, "markdown")
    untitled = types.TextDocumentItem("untitled:Untitled-1", "python", 1, WRONG)
    editor.client.text_document_did_open(types.DidOpenTextDocumentParams(untitled))
    await editor.open("venv/count.py")
    assert editor.codes() == CONFLICT
    assert await editor.hover(outside, "llen") is None
    [logged] = editor.client.log_messages
    assert logged.message == f"{outside}: not checked: it is outside the editor's folders"

    added = [types.WorkspaceFolder(outside.parent.as_uri(), "library")]
    change = types.DidChangeWorkspaceFoldersParams(types.WorkspaceFoldersChangeEvent(added, []))
    editor.client.workspace_did_change_workspace_folders(change)
    await editor.until(lambda: editor.diagnostics(outside))


async def test_an_editor_without_a_folder_gets_the_project_of_the_file(editor):
    await editor.start({**SHOP, "deep/er/empty.py": ""}, folders=[])
    await editor.open("deep/er/empty.py")
    assert editor.codes() == CONFLICT


async def test_a_folder_that_the_editor_reaches_through_a_link_keeps_that_spelling(editor):
    link = editor.root.with_name("link")
    link.symlink_to(editor.root)
    editor.root = link
    await editor.start(SHOP)
    await editor.open("writer.py")
    assert editor.codes() == CONFLICT


async def test_in_a_shared_folder_only_the_open_files_are_read(editor, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(editor.root))
    await editor.start({"count.py": WRONG, "writer.py": WRITER, "reader.py": READER})
    await editor.open("reader.py")
    assert editor.codes() == {}
    await editor.open("writer.py")
    assert editor.codes() == CONFLICT
    editor.close("reader.py")
    editor.close("writer.py")
    await editor.until(lambda: editor.codes() == {})
    assert not (editor.root / ".edislint_cache").exists()
