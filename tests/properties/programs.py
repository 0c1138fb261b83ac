"""Fixtures as plain programs, and their analyses in a form that can be compared."""

import os
import tempfile
from contextlib import chdir, contextmanager
from functools import cache

import pytest

from edislint.analysis import analyze
from edislint.cli.session import ProjectOptions, open_session
from edislint.model.families import shape
from tests.cli.harness import write_files
from tests.test_fixtures import FIXTURES, fixtures

ALL = [each.values[0] for each in fixtures()]
each_fixture = pytest.mark.parametrize(
    "fixture", ALL, ids=lambda path: f"{path.parent.name}/{path.stem}"
)


def files_of(fixture):
    if fixture.is_file():
        return {fixture.name: fixture.read_bytes()}
    paths = (path for path in sorted(fixture.rglob("*")) if "__pycache__" not in path.parts)
    return {p.relative_to(fixture).as_posix(): p.read_bytes() for p in paths if p.is_file()}


def many_programs(step, start=0):
    """One project with every nth fixture, whose keys and names meet by chance."""
    paths = sorted(FIXTURES.rglob("*.py"))
    chosen = ALL[start::step]
    return {
        os.path.relpath(path, FIXTURES): path.read_bytes()
        for path in paths
        if path in chosen or any(parent in chosen for parent in path.parents)
    }


@contextmanager
def inside(files):
    """With a project of these files as the working directory."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_files(folder, {**files, ".git/HEAD": ""})
        yield


def request_here(maps_keys=True, **manner):
    session = open_session(ProjectOptions(no_cache=True, jobs=1, quiet=True))
    request = session.request(maps_keys=maps_keys or session.judges_every_key)
    return request._replace(**{"load_everything": False, **manner})


def analysed(files, **manner):
    with inside(files):
        analysis = analyze(request_here(**manner))
    assert not analysis.faults
    return analysis


@cache
def alone(fixture, maps_keys=True):
    return analysed(files_of(fixture), maps_keys=maps_keys)


def answer_of(analysis):
    """What `check` and `keys` show. A fix also holds the digest of its whole file."""
    return {
        "findings": [
            each._replace(fix=each.fix and each.fix._replace(digest=""))
            for each in analysis.findings
        ],
        "families": analysis.families,
        "unresolved": analysis.unresolved,
        "calls": analysis.calls,
    }


def gist_of(analysis):
    """The answer without columns, and without the names that the program chose."""

    def lines(places):
        return sorted({place.span[:2] for place in places})

    return {
        "findings": sorted(
            (each.span[:2], each.code, each.severity, lines(each.related))
            for each in analysis.findings
        ),
        "families": sorted(
            (repr(shape(each)), each.types, each.conflicted, lines(each.sites))
            for each in analysis.families
        ),
        "unresolved": lines(analysis.unresolved),
    }
