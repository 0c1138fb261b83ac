"""Applications at pinned commits. Their files are read, and never imported or run."""

import csv
import subprocess
import tarfile
import tempfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from benchmarks.corpus import HERE, RunFailed

_READ = frozenset({".py", ".lua", ".ini", ".cfg", ".toml", ".gitignore", "requirements.txt"})


class Application(NamedTuple):
    url: str
    commit: str

    @property
    def name(self) -> str:
        return PurePosixPath(self.url).name.removesuffix(".git")


def applications() -> list[Application]:
    with (HERE / "applications.tsv").open(encoding="utf-8", newline="") as file:
        return [Application(**row) for row in csv.DictReader(file, delimiter="\t")]


def exported(application: Application, store: Path, mirrors: Path | None = None) -> Path:
    """The files that edislint may read. With `mirrors`, nothing is downloaded."""
    folder = store / f"{application.name}-{application.commit[:12]}"
    if folder.exists():
        return folder
    store.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=store) as scratch:
        repository = _mirror_of(application, mirrors) if mirrors else Path(scratch, "git")
        if not mirrors:
            _git(store, "init", "--quiet", "--bare", str(repository.absolute()))
            _git(repository, "fetch", "--quiet", "--depth=1", *application)
        _export(repository, application.commit, Path(scratch).absolute())
        # Renamed when whole, so that an interrupted run leaves no half of an application.
        Path(scratch, "files").rename(folder)
    return folder


def _mirror_of(application: Application, mirrors: Path) -> Path:
    """A clone that has the commit, one or two levels down, with the name in its path."""
    for place in (*sorted(mirrors.glob("*/")), *sorted(mirrors.glob("*/*/"))):
        if application.name.lower() in place.relative_to(mirrors).as_posix().lower():
            probe = ["git", "-C", str(place), "cat-file", "-e", application.commit]
            if not subprocess.run(probe, capture_output=True).returncode:
                return place
    raise RunFailed(f"no clone in {mirrors} has its commit {application.commit}")


def _export(repository: Path, commit: str, scratch: Path) -> None:
    paths = _git(repository, "ls-tree", "-rz", "--name-only", commit).split("\0")
    # Git refuses a pattern that matches nothing.
    patterns = [f"*{end}" for end in sorted(_READ) if any(path.endswith(end) for path in paths)]
    archive = scratch / "files.tar"
    _git(repository, "archive", f"--output={archive}", commit, *patterns)
    with tarfile.open(archive) as tar:
        tar.extractall(scratch / "files", [each for each in tar if each.isfile()], filter="data")


def _git(folder: Path, *words: str) -> str:
    command = ["git", "-C", str(folder), *words]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if run.returncode:
        raise RunFailed(f"`git {words[0]}` failed: {run.stderr.strip()}")
    return run.stdout
