import sys

import pytest

from edislint.syntax import statements as lowering
from edislint.syntax import workers
from edislint.syntax.loader import Loader
from tests.syntax.support import plain, with_deep_stack

FILES = {
    f"m{n}.py": f"class K:\n  def f(self):\n    # edislint: start\n    g{n}('\\ud83d\\ude00é')\n"
    for n in range(6)
}


@pytest.fixture(autouse=True)
def parallel_however_small(monkeypatch):
    monkeypatch.setattr(workers, "_CHARACTERS_PER_PROCESS", 1)


def run(files, jobs, cache_dir=None):
    loader = Loader(lambda path: files[path].encode(), cache_dir, jobs)
    loader.prepare(files)
    trees = {path: (module := loader.load(path)) and plain(module.chunks) for path in files}
    loader.save()
    return trees, loader.problems, loader.faults


def test_workers_give_what_one_process_does(tmp_path):
    files = FILES | {f"bad{n}.py": "a = 1\nb = = 2" for n in range(3)} | {"worse.py": "("}
    files |= {f"deep{n}.py": "a" + ".b" * 600 for n in range(2)}

    def compare():
        return run(files, 1) == run(files, 3, tmp_path) == run(files, 1, tmp_path)

    assert with_deep_stack(compare)


def test_workers_take_their_share(monkeypatch):
    paths, lower = set(), lowering.lower
    monkeypatch.setattr(lowering, "lower", lambda *args: paths.add(args[1]) or lower(*args))
    run(FILES, 2)
    assert len(paths) == len(FILES) / 2


def test_a_death_names_its_file_and_loses_no_other(monkeypatch):
    sabotage = """
import os
from edislint.syntax import statements
lower = statements.lower
statements.lower = lambda *args: os._exit(9) if "g3" in args[0].text else lower(*args)
"""
    expected, _, _ = run(FILES, 1)
    program = workers._PROGRAM.replace("; serve()", f"{sabotage}serve()")
    monkeypatch.setattr(workers, "_PROGRAM", program)
    trees, problems, faults = run(FILES, 2)
    assert (problems, faults) == ({}, {"m3.py": "the process parsing it died with status 9"})
    assert [path for path in FILES if trees[path] != expected[path]] == ["m3.py"]


@pytest.mark.parametrize(
    "breakage", [(workers, "_PROGRAM", "raise SystemExit(1)"), (sys, "executable", "")]
)
def test_without_workers_everything_is_parsed_here(breakage, monkeypatch):
    monkeypatch.setattr(*breakage)
    assert run(FILES, 2) == run(FILES, 1)


def test_workers_import_nothing_from_the_working_directory(tmp_path, monkeypatch):
    (tmp_path / "json.py").write_text("open('imported', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    run(FILES, 2)
    assert not (tmp_path / "imported").exists()
