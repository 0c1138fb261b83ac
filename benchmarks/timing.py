"""The time and peak memory of a command."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # of the largest process
    cpu_seconds: float


def tool(name: str) -> str:
    """The command of that name in the running interpreter's environment."""
    return str(Path(sys.executable).with_name(name))


def measure(command: Sequence[str], folder: Path, accepted: Sequence[int] = (0, 1)) -> Cost:
    environment = {k: v for k, v in os.environ.items() if not k.startswith("EDISLINT_")}
    quiet = subprocess.DEVNULL
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, env=environment, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in accepted:
        raise SystemExit(f"{' '.join(command)} exited {process.returncode} in {folder}")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(seconds, megabytes, usage.ru_utime + usage.ru_stime)
