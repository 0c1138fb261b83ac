import json
import os
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from edislint.base.storage import write_sealed
from edislint.syntax import cache
from edislint.syntax import statements as lowering
from tests.syntax.support import PATH, loader_for, plain

SOURCE = """\
import a
BLOB = b'\\xff', '\\ud83d\\ude00', 1e999, 1.0, 1, True
# edislint: start
class K(B):
    def one(self):
        # edislint: declare "k": List
        return r.get(f"{k!r}")[0] == 1
    def two(self):
        class Inner:
            x: "list[int]" = lambda: 1
"""


def run(directory, source=SOURCE):
    loader = loader_for(source, cache_dir=directory)
    module = loader.load(PATH)
    result = module and plain([module.chunks, module.directives])
    loader.save()
    return result, loader.problems, loader.faults


def entry(directory):
    [file] = (directory / "trees").iterdir()
    return file


@pytest.fixture
def parsed(monkeypatch):
    texts, lower = [], lowering.lower
    monkeypatch.setattr(lowering, "lower", lambda *args: texts.append(args[0].text) or lower(*args))
    return texts


def test_a_second_run_parses_and_writes_nothing(tmp_path, parsed):
    first = run(tmp_path)
    written = entry(tmp_path).stat().st_ino
    parsed.clear()
    assert run(tmp_path) == first
    assert parsed == []
    assert entry(tmp_path).stat().st_ino == written


def test_a_second_run_does_not_import_libcst(tmp_path):
    run(tmp_path)
    program = f"""
import pathlib, sys
from edislint.syntax.loader import Loader
loader = Loader(lambda path: {SOURCE.encode()!r}, pathlib.Path(sys.argv[1]))
loader.load({PATH!r}).verify()
module = loader.load({PATH!r})
module.verify()
print(module.chunks[0].statements[0].module, "libcst" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program, tmp_path]).split() == [
        b"a",
        b"False",
    ]


def test_an_edit_reparses_only_its_chunk(tmp_path, parsed):
    run(tmp_path)
    edited = "\n# moved\n" + SOURCE.replace("def one(self):", "def one(self):\n        new()")
    parsed.clear()
    cached = run(tmp_path, edited)
    assert [text.split()[1] for text in parsed] == ["one(self):"]
    assert cached == run(None, edited)


def test_runs_add_to_what_is_cached(tmp_path, parsed):
    for index in 0, 1, 0, 1:
        loader = loader_for(SOURCE, cache_dir=tmp_path)
        assert loader.load(PATH).chunks[index].statements
        loader.save()
    assert len(parsed) == 2


def test_random_edits_give_what_a_fresh_run_does(tmp_path):
    choose = random.Random(0)
    for _ in range(60):
        lines = SOURCE.splitlines()
        moved = lines.pop(choose.randrange(len(lines)))
        lines.insert(choose.randrange(len(lines)), choose.choice(["", moved, "# edislint: start"]))
        assert run(tmp_path, "\n".join(lines)) == run(None, "\n".join(lines))


def test_it_does_not_grow(tmp_path):
    sizes = set()
    for number in range(10):
        run(tmp_path, f"a = {number}")
        sizes.add(entry(tmp_path).stat().st_size)
    assert len(sizes) == 1


def test_old_entries_expire_and_nothing_else_does(tmp_path):
    (tmp_path / "trees").mkdir()
    ours, foreign = tmp_path / "trees" / f"{'0' * 32}.trees", tmp_path / "trees" / "notes.json"
    for file in ours, foreign:
        file.touch()
        os.utime(file, (0, 0))
    run(tmp_path)
    assert (ours.exists(), foreign.exists()) == (False, True)


def test_another_version_is_not_trusted(tmp_path, parsed, monkeypatch):
    run(tmp_path, "a = 1")
    monkeypatch.setattr(cache, "seal_of", lambda folder: "another")
    run(tmp_path, "a = 1")
    assert parsed == ["a = 1", "a = 1"]


def test_damage_changes_no_result(tmp_path):
    expected = run(tmp_path)
    sound, choose = entry(tmp_path).read_bytes(), random.Random(0)
    damaged = [b"", b"[]", b"\xff", sound[:-9], sound.replace(b"BLOB", b"BLOC")]
    for offset in choose.sample(range(len(sound)), 20):
        damaged.append(sound[:offset] + bytes([sound[offset] ^ 1]) + sound[offset + 1 :])
    for data in damaged:
        entry(tmp_path).write_bytes(data)
        assert run(tmp_path) == expected
        assert entry(tmp_path).read_bytes() == sound


@pytest.mark.parametrize(
    "junk", [None, 7, "[", "{}", '{"0":[1]}', '{"99":[]}', [], [[1]], {"a": 1}]
)
def test_the_wrong_shape_under_a_right_checksum_changes_no_result(tmp_path, junk):
    expected = run(tmp_path)
    header, rest = entry(tmp_path).read_text("utf-8", "surrogatepass").split("\n", 2)[1:]
    content, pieces, notes, keys = json.loads(header)
    code = rest.split("\n", len(keys))[-1]
    for lines in (
        [json.dumps(junk), rest],
        [json.dumps([content, junk or None, notes, keys]), rest],
        [json.dumps([content, pieces, notes, keys]), *[str(junk)] * len(keys), code],
    ):
        payload = "\n".join(lines).encode("utf-8", "surrogatepass")
        write_sealed(entry(tmp_path), cache.seal_of(cache._PACKAGE), payload)
        assert run(tmp_path) == expected


def test_a_cache_that_cannot_be_written_changes_no_result(tmp_path):
    (tmp_path / "file").touch()
    assert run(tmp_path / "file") == run(None)
    run(tmp_path)
    blocked = entry(tmp_path)
    blocked.unlink()
    blocked.mkdir()
    assert run(tmp_path) == run(None)
    assert entry(tmp_path) == blocked


def test_concurrent_writers_change_no_result(tmp_path):
    sources = [f"{SOURCE}x = {number % 3}" for number in range(30)]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda source: run(tmp_path, source), sources))
    assert results == [run(None, source) for source in sources]
