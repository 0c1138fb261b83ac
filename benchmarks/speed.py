"""Wall time beside other checkers, in one run: python -m benchmarks.speed [--rounds N] [--mypy]

Needs pyflakes and ruff, and mypy if asked for, in the same environment.
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

from benchmarks.corpus import STORE, pinned, unpacked
from benchmarks.timing import Cost, measure, tool

# Each tree, with a Redis file and a file far from Redis, each of which gets a new function.
TREES = {
    "litellm": ("litellm/caching/redis_cache.py", "litellm/llms/ollama/completion/handler.py"),
    "rq": ("rq/queue.py", "rq/logutils.py"),
}
OTHER_EDIT = "\n\ndef added_{0}(number):\n    return number + {0}\n"
EDIT = "\n\ndef added_{0}(connection):\n    return connection.hgetall('added:{0}')\n"
SETTLING_SECONDS = 3  # the cache reads files again that are too new for their times to be trusted


def costs_on(tree: Path, files: tuple[str, str], rounds: int, with_mypy: bool) -> dict[str, Cost]:
    check = [tool("edislint"), "check", "--format", "concise"]
    found: dict[str, list[Cost]] = {}

    def run(name: str, command: list[str], accepted: tuple[int, ...] = (0, 1)) -> None:
        found.setdefault(name, []).append(measure(command, tree, accepted))

    for number in range(rounds):
        time.sleep(SETTLING_SECONDS)
        run("pyflakes", [tool("pyflakes"), "."])
        run("ruff check --no-cache", [tool("ruff"), "check", "--no-cache", "--isolated", "."])
        shutil.rmtree(tree / ".edislint_cache", ignore_errors=True)
        run("edislint, cold", check)
        run("edislint, nothing changed", check)
        for kind, path, edit in zip(("Redis", "other"), files, (EDIT, OTHER_EDIT), strict=True):
            with (tree / path).open("a") as file:
                file.write(edit.format(number))
            run(f"edislint, one {kind} file edited", check)
    if with_mypy:
        package = files[0].partition("/")[0]
        flags = ["--cache-dir=/dev/null", "--ignore-missing-imports", "--no-site-packages"]
        run("mypy, cold", [tool("mypy"), *flags, package], (0, 1, 2))
    return {name: min(costs) for name, costs in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="the best of them counts")
    parser.add_argument("--mypy", action="store_true", help="time mypy too, once")
    parser.add_argument("--store", type=Path, default=STORE, help="where packages are unpacked")
    options = parser.parse_args()
    print("| Tree | Run | Seconds | Relative to pyflakes | Peak MB |")
    print("| --- | --- | ---: | ---: | ---: |")
    for package in (each for each in pinned() if each.name in TREES):
        with tempfile.TemporaryDirectory() as scratch:
            tree = Path(
                shutil.copytree(unpacked(package, options.store), Path(scratch, package.name))
            )
            costs = costs_on(tree, TREES[package.name], options.rounds, options.mypy)
        for name, (seconds, megabytes) in costs.items():
            ratio = seconds / costs["pyflakes"].seconds
            print(f"| {package.name} | {name} | {seconds:.2f} | {ratio:.3g} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
