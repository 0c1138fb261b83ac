"""How cost grows when a generated project grows tenfold: python -m benchmarks.scaling [SIZE]"""

import sys
import tempfile
from pathlib import Path

from benchmarks.generated import DIRECTIONS, Project
from benchmarks.timing import Cost, measure, tool


def cost_of(project: Project) -> Cost:
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in project.items():
            Path(scratch, name).parent.mkdir(exist_ok=True)
            Path(scratch, name).write_text(text)
        command = [tool("edislint"), "check", "--no-cache", "--jobs", "1"]
        return min(measure(command, Path(scratch), accepted=(0,)) for _ in range(2))


def main(size: int) -> None:
    print(f"| Direction | {size} | {size * 10} | Time | Memory |")
    print("| --- | ---: | ---: | ---: | ---: |")
    for name, generate in DIRECTIONS.items():
        small, large = cost_of(generate(size)), cost_of(generate(size * 10))
        time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
        seconds = f"{small.seconds:.2f} s | {large.seconds:.2f} s"
        print(f"| {name} | {seconds} | {time:.1f} | {memory:.1f} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
