"""Wall time relative to pyflakes, in one run, on applications and on released packages.

    python -m benchmarks.speed [--rounds N] [--mirrors FOLDER] [--others] [TREE ...]

Needs pyflakes in the same environment, and ruff and mypy for --others.
"""

import argparse
import shutil
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.applications import Application, applications, source_of
from benchmarks.corpus import STORE, Package, RunFailed, pinned, unpacked
from benchmarks.edits import middle_spot
from benchmarks.repositories import exported
from benchmarks.timing import Cost, measure, tool

PACKAGES = ("rq", "litellm")
OWN_RUNS = ("Cold", "One function edited", "Nothing changed")
OTHERS = {
    "ruff": ["check", "--no-cache", "--isolated", "."],
    "mypy": ["--cache-dir=/dev/null", "--ignore-missing-imports", "--no-site-packages", "."],
}
SETTLING_SECONDS = 3  # the cache reads files again that are too new for their times to be trusted


def costs_on(tree: Path, rounds: int, with_others: bool) -> dict[str, list[Cost]]:
    check, spot = [tool("edislint"), "check", "--format", "concise"], middle_spot(tree)
    cold, edited, unchanged = OWN_RUNS
    costs: dict[str, list[Cost]] = defaultdict(list)
    for number in range(rounds):
        time.sleep(SETTLING_SECONDS)
        costs["pyflakes"].append(measure([tool("pyflakes"), "."], tree))
        shutil.rmtree(tree / ".edislint_cache", ignore_errors=True)
        costs[cold].append(measure(check, tree))
        costs[unchanged].append(measure(check, tree))
        spot.edit(number)
        costs[edited].append(measure(check, tree))
    for name, words in OTHERS.items() if with_others else ():
        # mypy exits 2 where it stops at a module that it cannot place, which times nothing.
        try:
            costs[name].append(measure([tool(name), *words], tree))
        except SystemExit as refusal:
            print(refusal, file=sys.stderr)
    return costs


def row(name: str, costs: dict[str, list[Cost]], runs: tuple[str, ...]) -> str:
    peer = min(costs["pyflakes"]).seconds
    best = (min(costs[run]).seconds if costs[run] else None for run in runs)
    cells = (f"{seconds:.2f} s ({seconds / peer:.2g})" if seconds else "" for seconds in best)
    peak = max(cost.megabytes for run in OWN_RUNS for cost in costs[run])
    return f"| {name} | {peer:.2f} s | {' | '.join(cells)} | {peak:.0f} MB |"


@contextmanager
def tree_of(subject: Application | Package, store: Path, mirrors: Path | None) -> Iterator[Path]:
    """A copy that may be edited."""
    if isinstance(subject, Application):
        with exported(source_of(subject, mirrors), subject.commit) as tree:
            yield tree
        return
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, ".git").mkdir()  # so that the tree is the project
        yield Path(shutil.copytree(unpacked(subject, store), scratch, dirs_exist_ok=True))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="*", help="by default all")
    parser.add_argument("--rounds", type=int, default=3, help="the best of them counts")
    parser.add_argument("--others", action="store_true", help="time ruff and mypy too, once")
    parser.add_argument("--mirrors", type=Path, help="clones of the applications, to use offline")
    parser.add_argument("--store", type=Path, default=STORE, help="where packages are unpacked")
    options = parser.parse_args()
    packages = (each for each in pinned() if each.name in PACKAGES)
    known = {each.name: each for each in (*applications(), *packages)}
    if set(options.trees) - known.keys():
        parser.error(f"the trees are {', '.join(known)}")
    runs, status = (*OWN_RUNS, *(OTHERS if options.others else ())), 0
    print(f"| Tree | pyflakes | {' | '.join(runs)} | Peak memory |")
    print(f"| --- |{' ---: |' * (len(runs) + 2)}", flush=True)
    for name in options.trees or known:
        try:
            with tree_of(known[name], options.store, options.mirrors) as tree:
                print(row(name, costs_on(tree, options.rounds, options.others), runs), flush=True)
        except RunFailed as failure:
            print(f"{name}: not measured: {failure}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main())
