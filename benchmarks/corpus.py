"""The pinned packages, their labels, and the analyzer's reports on them.

Packages are downloaded once as wheels, and are never imported or run.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.timing import tool

HERE = Path(__file__).parent
STORE = Path(tempfile.gettempdir(), "edislint-corpus")  # where packages are kept unpacked
Json = dict[str, Any]


class RunFailed(Exception):
    """A package could not be fetched or analysed in full."""


class Package(NamedTuple):
    group: str
    name: str
    version: str


def pinned() -> list[Package]:
    lines = (HERE / "packages.txt").read_text("utf-8").splitlines()
    rows = [line.split() for line in lines if line and not line.startswith("#")]
    return [Package(group, *pin.split("==")) for group, pin in rows]


def labels(table: str, package: Package) -> list[dict[str, str]]:
    with (HERE / table).open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return [row for row in rows if row["package"] == package.name]


def unpacked(package: Package, store: Path) -> Path:
    folder = store / f"{package.name}-{package.version}"
    if folder.exists():
        return folder
    store.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=store) as scratch:
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", scratch]
        wheel_only = ["--no-deps", "--only-binary=:all:", "--ignore-requires-python"]
        if subprocess.run(
            [*download, *wheel_only, f"{package.name}=={package.version}"]
        ).returncode:
            raise RunFailed("pip could not download its wheel")
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            wheel.extractall(Path(scratch, "files"))
        # Renamed when whole, so that an interrupted run leaves no half of a package.
        Path(scratch, "files").rename(folder)
    return folder


class Analyzer(NamedTuple):
    jobs: int
    timeout: float

    def report(self, command: str, folder: Path, *, everything: bool = False) -> Json:
        environment = {k: v for k, v in os.environ.items() if not k.startswith("EDISLINT_")}
        if everything:
            environment["EDISLINT_LOAD_EVERYTHING"] = "1"
        options = ["--format", "json", "--no-cache", "--jobs", str(self.jobs)]
        try:
            run = subprocess.run(
                [tool("edislint"), command, ".", *options],
                cwd=folder,
                env=environment,
                capture_output=True,
                encoding="utf-8",
                timeout=self.timeout,
            )
        except subprocess.TimeoutExpired:
            raise RunFailed(f"`{command}` took more than {self.timeout:g} s") from None
        if run.returncode not in (0, 1) or not run.stdout:
            raise RunFailed(f"`{command}` exited {run.returncode}: {run.stderr[-300:].strip()}")
        return dict(json.loads(run.stdout))


def describe(finding: Json) -> str:
    return "{path}:{line} {code} {message}".format(**finding)


def touches(finding: Json, path: str, line: int) -> bool:
    """Whether a finding about keys or values points at a line, or lists it as related."""
    return not finding["code"].startswith("EDI9") and any(
        place["path"] == path and place["line"] <= line <= place.get("end_line", place["line"])
        for place in (finding, *finding["related"])
    )
