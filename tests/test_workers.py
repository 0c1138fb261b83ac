"""Workers change no result, whatever becomes of them."""

import sys
import threading

import pytest
from edislint.resolve.reading.sources import Sources
from edislint.workers import Errand, WorkerDied, Workers, pool, process

from edislint.model.request import Request
from edislint.syntax import statements as lowering
from edislint.syntax.loader import Loader
from tests.syntax.support import plain, with_deep_stack

FILES = {
    f"m{n}.py": f"class K:\n  def f(self):\n    # edislint: start\n    g{n}('\\ud83d\\ude00é')\n"
    for n in range(6)
}


@pytest.fixture(autouse=True)
def parallel_however_small(monkeypatch):
    monkeypatch.setattr(pool, "WORTH_A_PROCESS", 0)


@pytest.fixture
def patient(monkeypatch):
    """The caller never does an errand itself for being the first to get to it."""
    take = Workers.take

    def take_once_done(workers, errand):
        changed = workers._errands._changed
        with changed:
            assert changed.wait_for(lambda: not (errand.is_waiting or errand.is_running), 60)
        return take(workers, errand)

    monkeypatch.setattr(Workers, "take", take_once_done)


def run(files, jobs, cache_dir=None):
    with Workers(jobs) as workers:
        loader = Loader(lambda path: files[path].encode(), cache_dir, workers)
        modules = {path: loader.load(path) for path in files}
        for module in filter(None, modules.values()):
            module.expect_all()
        trees = {path: module and plain(module.chunks) for path, module in modules.items()}
    loader.save()
    return trees, loader.problems, loader.faults


def sabotage(monkeypatch, statement):
    code = f"""
import os
from edislint.syntax import statements
lower = statements.lower
def sabotaged(fragment, *rest):
    if "g3" in fragment.text:
        {statement}
    return lower(fragment, *rest)
statements.lower = sabotaged
serve()"""
    monkeypatch.setattr(process, "_PROGRAM", process._PROGRAM.replace("; serve()", code))


def test_workers_give_the_trees_that_one_process_does(tmp_path, patient):
    files = FILES | {f"bad{n}.py": "a = 1\nb = = 2" for n in range(3)} | {"worse.py": "("}
    files |= {f"deep{n}.py": "a" + ".b" * 600 for n in range(2)}

    def compare():
        return run(files, 1) == run(files, 3, tmp_path) == run(files, 1, tmp_path)

    assert with_deep_stack(compare)


def test_workers_give_the_skims_that_one_process_does(tmp_path, monkeypatch, patient):
    monkeypatch.chdir(tmp_path)
    for name, data in {"a.py": b"import redis", "b.py": b"\0", "c.py": b"old"}.items():
        (tmp_path / name).write_bytes(data)
    request = Request(".", ("a.py", "b.py", "c.py", "gone.py"), contents={"c.py": b"new"})

    def skims(workers):
        # The order of a file's words depends on the process's hash seed.
        found = Sources(request, workers).skims
        return {path: each._replace(words=set(each.codes())) for path, each in found.items()}

    with Workers(2) as workers:
        assert skims(workers) == skims(Workers())


def test_what_workers_have_parsed_is_not_parsed_here(monkeypatch, patient):
    expected = run(FILES, 1)
    monkeypatch.delattr(lowering, "lower")
    assert run(FILES, 2) == expected


def test_a_death_names_its_file_and_loses_no_other(monkeypatch, patient):
    expected, _, _ = run(FILES, 1)
    sabotage(monkeypatch, "os._exit(9)")
    trees, problems, faults = run(FILES, 2)
    assert (problems, faults) == ({}, {"m3.py": "the process parsing it died with status 9"})
    assert [path for path in FILES if trees[path] != expected[path]] == ["m3.py"]


def test_a_worker_that_prints_loses_no_other_file(monkeypatch, patient):
    expected = run(FILES, 1)
    sabotage(monkeypatch, "os.write(1, b'a warning from some library')")
    assert run(FILES, 2) == expected


@pytest.mark.parametrize(
    "breakage",
    [
        (process, "_PROGRAM", "raise SystemExit(1)"),
        (process, "_PROGRAM", "print('a greeting from sitecustomize'); input()"),
        (sys, "executable", ""),
    ],
)
def test_without_workers_everything_is_parsed_here(breakage, monkeypatch):
    monkeypatch.setattr(*breakage)
    assert run(FILES, 2) == run(FILES, 1)


def test_an_errand_gives_its_result_or_its_death(patient):
    calls = [("math.sqrt", 9), ("math.sqrt", -1), ("os._exit", 3), ("math.sqrt", 4)]
    with Workers(2) as workers:
        first, failing, fatal, last = (workers.offer(Errand(*call, 0)) for call in calls)
        assert [workers.take(each) for each in (first, failing, last)] == [3, None, 2]
        with pytest.raises(WorkerDied, match="3"):
            workers.take(fatal)


def test_a_worker_that_is_killed_while_idle_blames_nothing(patient):
    with Workers(2) as workers:
        assert workers.take(workers.offer(Errand("math.sqrt", 9, 0))) == 3
        workers._processes[0].kill()
        assert workers.take(workers.offer(Errand("math.sqrt", 4, 0))) == 2


def test_leaving_ends_a_busy_worker():
    threads, interval = threading.active_count(), sys.getswitchinterval()
    with Workers(3) as workers:
        workers.offer(Errand("time.sleep", 3600, 0))
    assert (threading.active_count(), sys.getswitchinterval()) == (threads, interval)


def test_workers_import_nothing_from_the_working_directory(tmp_path, monkeypatch, patient):
    (tmp_path / "json.py").write_text("open('imported', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [entry for entry in sys.path if entry])
    run(FILES, 2)
    assert not (tmp_path / "imported").exists()
