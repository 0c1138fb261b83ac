"""How cost grows when a generated project grows tenfold.

    python -m benchmarks.scaling [--size N] [DIRECTION ...]

Times are those of the processor, in one process. "Net" leaves out what a project of size 1 takes.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.generated import DIRECTIONS, Project
from benchmarks.timing import Cost, measure, tool


def cost_of(project: Project, rounds: int) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in project.items():
            Path(scratch, name).parent.mkdir(exist_ok=True)
            Path(scratch, name).write_text(text)
        command = [tool("edislint"), "check", "--no-cache", "--jobs", "1"]
        costs = [measure(command, Path(scratch), accepted=(0,)) for _ in range(rounds)]
    return min(costs, key=lambda cost: cost.cpu_seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directions", nargs="*", help=f"of {', '.join(DIRECTIONS)}")
    parser.add_argument("--size", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=2, help="the best of them counts")
    options = parser.parse_args()
    if unknown := set(options.directions) - DIRECTIONS.keys():
        parser.error(f"no such direction: {', '.join(sorted(unknown))}")
    sizes = 1, options.size, options.size * 10
    print(f"| Direction | {sizes[1]} | {sizes[2]} | Time | Net | Memory |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for name in options.directions or DIRECTIONS:
        costs = [cost_of(DIRECTIONS[name](size), options.rounds) for size in sizes]
        least, small, large = (cost.cpu_seconds for cost in costs)
        net = f"{(large - least) / (small - least):.1f}" if small > least else ""
        memory = costs[2].megabytes / costs[1].megabytes
        times = f"{small:.2f} s | {large:.2f} s | {large / small:.1f} | {net}"
        print(f"| {name} | {times} | {memory:.1f} |", flush=True)


if __name__ == "__main__":
    main()
