"""The applications that are timed, each at a pinned commit."""

import csv
import subprocess
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from benchmarks.corpus import HERE, RunFailed


class Application(NamedTuple):
    url: str
    commit: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.url).name.removesuffix(".git")


def applications() -> list[Application]:
    with (HERE / "applications.tsv").open(encoding="utf-8", newline="") as file:
        return [Application(**row) for row in csv.DictReader(file, delimiter="\t")]


def source_of(application: Application, mirrors: Path | None) -> str:
    """Its URL; or among the mirrors, one or two levels down, a clone that has its commit."""
    if mirrors is None:
        return application.url
    for place in (*sorted(mirrors.glob("*/")), *sorted(mirrors.glob("*/*/"))):
        if application.name.lower() in place.relative_to(mirrors).as_posix().lower():
            probe = ["git", "-C", str(place), "cat-file", "-e", application.commit]
            if not subprocess.run(probe, capture_output=True).returncode:
                return str(place)
    raise RunFailed(f"no clone in {mirrors} has its commit {application.commit}")
