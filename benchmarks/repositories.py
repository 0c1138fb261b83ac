"""The files of a repository at one commit, as far as the analyzer reads them. None is ever run."""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.corpus import RunFailed

_READ = re.compile(r"\.(py|lua|ini|cfg|toml)$|(^|/)(\.gitignore|requirements[^/]*\.txt)$")


def _git(folder: Path, *arguments: str, given: bytes = b"") -> bytes:
    run = subprocess.run(["git", "-C", folder, *arguments], input=given, capture_output=True)
    if run.returncode:
        raise RunFailed(f"git {arguments[0]}: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout


def _files(clone: Path, commit: str) -> Iterator[tuple[str, bytes]]:
    blobs = {}
    for entry in filter(None, _git(clone, "ls-tree", "-rz", commit).split(b"\0")):
        head, path = entry.decode(errors="surrogateescape").split("\t", 1)
        mode, _, blob = head.split()
        if mode.startswith("100") and _READ.search(path) and ".." not in path.split("/"):
            blobs[path] = blob
    contents = _git(clone, "cat-file", "--batch", given="\n".join(blobs.values()).encode())
    start = 0
    for path in blobs:
        end = contents.index(b"\n", start) + 1
        size, start = contents[start:end].split()[-1], end
        if size != b"missing":  # a partial clone lacks its largest files
            yield path, contents[start : start + int(size)]
            start += int(size) + 1


@contextmanager
def exported(source: str, commit: str) -> Iterator[Path]:
    """`source` is a clone's folder, or a URL that git can fetch from."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, clone = Path(scratch), Path(source)
        _git(folder, "init", "--quiet")
        if not clone.is_dir():
            _git(folder, "fetch", "--quiet", "--depth=1", "--", source, commit)
            clone = folder
        for path, content in _files(clone, commit):
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(content)
        yield folder
