"""The findings that a project has accepted for now."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from edislint.base.location import relative
from edislint.diagnostics.codes import COVERED_BY
from edislint.model.results import Finding
from edislint.project.atomic import write_atomically
from edislint.project.errors import UserError
from edislint.project.file_names import BASELINE_NAME
from edislint.project.paths import between, repository_of, upward
from edislint.project.text import read_text
from edislint.triage.identity import Identity, identify

_VERSION = 1


def locate_baseline(root: Path, start: Path | None = None) -> Path:
    """The nearest baseline from a folder of the project to the top of its repository.

    If there is none, where one would go.
    """
    outer = upward(root) if repository_of(root) else [root]
    paths = (folder / BASELINE_NAME for folder in (*between(start or root, root), *outer))
    return next(filter(os.path.exists, paths), root / BASELINE_NAME)


def tally(findings: Iterable[Finding], base: Path) -> Counter[Identity]:
    """Each place counts, so that a new one cannot hide in an accepted finding."""
    counts: Counter[Identity] = Counter()
    for finding in findings:
        others = sum(place.role == "also" for place in finding.related)
        counts[identify(finding, base)] += 1 + others
    return counts


def beyond(accepted: Counter[Identity], findings: Sequence[Finding], base: Path) -> list[Finding]:
    """Where like findings outnumber those accepted, any may be the new one, so all are shown."""
    grown = tally(findings, base) - accepted
    spare = accepted - tally(findings, base)
    for entry in grown.copy():
        grown[entry] -= spare[entry._replace(code=COVERED_BY.get(entry.code, ""))]
    grown = +grown
    return [finding for finding in findings if identify(finding, base) in grown]


def write_baseline(path: Path, counts: Counter[Identity]) -> None:
    # An entry a line keeps diffs and merges small.
    entries = ",".join(
        "\n    " + json.dumps({**identity._asdict(), "count": count})
        for identity, count in sorted(counts.items())
    )
    write_atomically(path, f'{{\n  "version": {_VERSION},\n  "findings": [{entries}\n  ]\n}}\n')


def read_baselines(paths: Iterable[Path], base: Path) -> Counter[Identity]:
    """What any of them accepts, with paths from `base`."""
    accepted: Counter[Identity] = Counter()
    for path in paths:
        for entry, count in read_baseline(path).items():
            if path.parent != base:
                entry = entry._replace(path=relative(path.parent / entry.path, base))
            accepted[entry] = max(accepted[entry], count)
    return accepted


def read_baseline(path: Path, *, named: bool = False) -> Counter[Identity]:
    name = relative(path)
    remedy = "mend it, or delete it and run `edislint baseline`"
    try:
        document = json.loads(read_text(path, named=named))
    except json.JSONDecodeError as error:
        where = f"{name}:{error.lineno}:{error.colno}"
        raise UserError(f"{where}: not valid JSON: {error.msg}; {remedy}") from error
    except (RecursionError, ValueError):
        document = None
    fields = document if isinstance(document, dict) else {}
    version, entries = fields.get("version"), fields.get("findings")
    if isinstance(version, int) and version > _VERSION:
        raise UserError(f"{name}: version {version} is from a newer edislint; upgrade edislint")
    if version != _VERSION or not isinstance(entries, list):
        raise UserError(f'{name}: a baseline has "version": {_VERSION} and "findings"; {remedy}')
    counts: Counter[Identity] = Counter()
    for number, entry in enumerate(entries, 1):
        if not _is_entry(entry):
            needed = f"{', '.join(Identity._fields)} and count"
            raise UserError(f"{name}: finding {number} needs {needed}; {remedy}")
        counts[Identity(*(entry[field] for field in Identity._fields))] += entry["count"]
    return counts


def _is_entry(entry: Any) -> bool:
    return (
        isinstance(entry, dict)
        and all(isinstance(entry.get(field), str) for field in Identity._fields)
        and isinstance(entry.get("count"), int)
    )
