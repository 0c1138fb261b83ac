"""Diagnostics as files are opened, edited, saved and closed."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from lsprotocol import types

from tests.cli.harness import clean_environment, write_files
from tests.editor.driver import EDISLINT, HEADER, LIST_WRITER, READER, SHOP, WRITER, WRONG

pytestmark = pytest.mark.asyncio
CONFLICT = {"reader.py": [("EDI004", 7)]}


async def test_the_diagnostics_are_the_findings_of_check(editor):
    shutil.copytree(Path(__file__).parents[2] / "examples/shop", editor.root, dirs_exist_ok=True)
    await editor.start(like="visual-studio-code")
    await editor.open("shop/keys.py")
    command = [*EDISLINT, "check", "--no-cache", "--format", "concise", "--quiet"]
    run = subprocess.run(
        command, cwd=editor.root, env=clean_environment(), capture_output=True, text=True
    )
    shown = [
        f"{name}:{each.range.start.line + 1}:{each.range.start.character + 1}: "
        f"{types.DiagnosticSeverity(each.severity).name.lower()}[{each.code}] "
        + each.message.partition("\nhelp: ")[0]
        for name in sorted(editor.codes())
        for each in editor.diagnostics(name)
    ]
    assert len(shown) == 5
    assert shown == run.stdout.splitlines()


async def test_an_unsaved_writer_updates_its_reader_in_a_closed_file(editor):
    await editor.start({**SHOP, "writer.py": LIST_WRITER})
    await editor.open("writer.py")
    assert editor.codes() == {}

    await editor.edit("writer.py", "# The cart.\n" + WRITER)
    assert editor.codes() == CONFLICT
    [diagnostic] = editor.diagnostics("reader.py")
    assert editor.covered("reader.py", diagnostic.range) == "r.lrange(f'cart:{user}', 0, -1)"
    assert diagnostic.source == "edislint"
    assert "\nhelp: use `hgetall`" in diagnostic.message
    [related] = diagnostic.related_information
    assert editor.at(related.location) == ("writer.py", "r.hset(f'cart:{user}', 'sku', 1)")
    assert related.message == "`hset` writes it as a hash"

    editor.close("writer.py")
    await editor.until(lambda: editor.codes() == {})
    await editor.open("writer.py", WRITER)
    await editor.save("writer.py")
    editor.close("writer.py")
    await editor.open("reader.py")
    assert editor.codes() == CONFLICT


async def test_a_further_place_with_the_same_fault_gets_a_hint(editor):
    readers = {"other.py": READER, "writer.py": WRITER + "    r.hset(f'cart:{user}', 'n', 2)\n" * 3}
    await editor.start(SHOP | readers)
    await editor.open("reader.py")
    [first], [second] = editor.diagnostics("other.py"), editor.diagnostics("reader.py")
    assert (first.severity, second.severity) == (
        types.DiagnosticSeverity.Warning,
        types.DiagnosticSeverity.Hint,
    )
    assert [editor.at(each.location)[0] for each in second.related_information] == ["other.py"]


async def test_files_that_are_not_on_disk_or_have_no_suffix_are_checked_while_open(editor):
    await editor.start({"edislint.toml": "", "writer.py": WRITER, "bin/count": WRONG})
    await editor.open("new/reader.py", READER)
    await editor.open("bin/count")
    assert editor.codes() == {"new/reader.py": [("EDI004", 7)], "bin/count": [("EDI001", 8)]}
    editor.close("new/reader.py")
    editor.close("bin/count")
    await editor.until(lambda: editor.codes() == {})


async def test_a_half_typed_file_keeps_its_last_good_summaries(editor):
    await editor.start({**SHOP, "writer.py": LIST_WRITER})
    await editor.open("writer.py")
    await editor.edit("writer.py", WRITER)
    before = len(editor.published)
    addition = "\n\ndef drop(user):\n    r.delete(f'cart:{user}')\n"
    broken = 0
    for length in range(len(addition) + 1):
        await editor.edit("writer.py", WRITER + addition[:length])
        broken += [each.code for each in editor.diagnostics("writer.py")] == ["EDI901"]
    assert broken > len(addition) / 2
    assert editor.codes() == CONFLICT
    assert {each.uri for each in editor.published[before:]} == {editor.uri("writer.py")}


async def test_what_was_found_in_a_half_typed_file_moves_with_its_lines(editor):
    await editor.start({**SHOP, "writer.py": WRITER + WRONG.removeprefix(HEADER)})
    await editor.open("writer.py")
    good = editor.texts["writer.py"]
    assert editor.codes() == CONFLICT | {"writer.py": [("EDI001", 10)]}

    await editor.edit("writer.py", "x = (\n\n" + good + "\ny = 1\n")
    assert editor.codes() == CONFLICT | {"writer.py": [("EDI901", 1), ("EDI001", 12)]}
    [related] = editor.diagnostics("reader.py")[0].related_information
    assert editor.at(related.location) == ("writer.py", "r.hset(f'cart:{user}', 'sku', 1)")

    await editor.edit("writer.py", good.replace("llen('hits')", "llen('hits"))
    assert editor.codes() == CONFLICT | {"writer.py": [("EDI901", 10)]}


async def test_the_saved_file_stands_in_for_one_that_is_opened_half_typed(editor):
    await editor.start({**SHOP, "never.py": "def (\n"})
    await editor.open("writer.py", WRITER + "def\n")
    await editor.open("never.py")
    assert editor.codes() == CONFLICT | {"writer.py": [("EDI901", 8)], "never.py": [("EDI901", 1)]}


async def test_syntax_newer_than_our_python_is_not_half_typed(editor):
    await editor.start(SHOP)
    await editor.open("writer.py", "type Sku[T] = list[T]\nx = t'{1}'\n" + LIST_WRITER)
    assert editor.codes() == {}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
async def test_positions_count_in_the_editors_units(editor, encoding):
    def prefer(capabilities):
        capabilities.general.position_encodings = [encoding]

    call = "r.hset('é🛒:' + user, 'ß', 1)"
    writer = f"{HEADER}\f\n# a\u2028b\x85\ndef add(user):\n    ü = '😀日本'; {call}\n"
    reader = f"{HEADER}def items(user):\n    '𝄞é'; r.llen('é🛒:' + user); '😀'\n"
    await editor.start({"edislint.toml": "", "ä b#/wrïter.py": writer}, adjust=prefer)
    assert editor.encoding == encoding
    await editor.open("reader.py", reader.replace("\n", "\r\n"))
    [diagnostic] = editor.diagnostics("reader.py")
    assert editor.covered("reader.py", diagnostic.range) == "r.llen('é🛒:' + user)"
    assert editor.at(diagnostic.related_information[0].location) == ("ä b#/wrïter.py", call)
    assert await editor.hover("reader.py", " r.llen") is None
    assert await editor.hover("reader.py", "; '😀'") is None
    assert "`é🛒:{user}`" in (await editor.hover("reader.py", "); '😀'")).contents.value


async def test_a_buffer_is_read_in_the_encoding_that_it_declares(editor):
    writer = "# coding: latin-1\n" + WRITER.replace("cart", "café")
    await editor.start({**SHOP, "reader.py": READER.replace("cart", "café")})
    await editor.open("writer.py", writer)
    assert editor.codes() == CONFLICT
    marked = "\ufeffimport redis; r = redis.Redis(); r.set('k', 1); r.llen('k')\n"
    await editor.edit("writer.py", marked)
    [diagnostic] = editor.diagnostics("writer.py")
    assert editor.covered("writer.py", diagnostic.range) == "r.llen('k')"


async def test_changes_on_disk_are_noticed_without_a_word_from_the_editor(editor):
    script = HEADER + "def run():\n    r.set('n', 1)\n    r.eval(open('go.lua').read(), 1, 'n')\n"
    files = {"edislint.toml": "", "reader.py": READER, "run.py": script, "go.lua": "return 1\n"}
    await editor.start(files)
    await editor.open("reader.py")
    assert (editor.codes(), editor.registrations) == ({}, [])
    write_files(editor.root, {"new/writer.py": WRITER})
    await editor.until(lambda: editor.codes() == CONFLICT)
    shutil.rmtree(editor.root / "new")
    await editor.until(lambda: editor.codes() == {})
    write_files(editor.root, {"go.lua": "return redis.call('LLEN', KEYS[1])\n"})
    await editor.until(lambda: "EDI001" in json.dumps(editor.codes()))


async def test_an_editor_that_can_watch_files_is_asked_to(editor):
    await editor.start({**SHOP, "writer.py": LIST_WRITER}, like="visual-studio-code")
    await editor.open("reader.py")
    [registration] = editor.registrations
    patterns = [each["globPattern"] for each in registration.register_options["watchers"]]
    assert {"**/pyproject.toml", "**/edislint-baseline.json"} < set(patterns)
    write_files(editor.root, {"writer.py": WRITER})
    event = types.FileEvent(editor.uri("writer.py"), types.FileChangeType.Changed)
    editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
    await editor.edit("reader.py", READER)  # an edit alone does not look at the disk
    assert editor.codes() == CONFLICT
