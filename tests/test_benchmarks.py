"""The benchmarks measure what they say. Nothing is timed here."""

import ast

import pytest

from benchmarks.applications import Application, source_of
from benchmarks.corpus import RunFailed
from benchmarks.edits import middle_spot
from benchmarks.generated import DIRECTIONS
from benchmarks.repositories import exported
from tests.cli.harness import write_files
from tests.integration.test_adoption import commit_all
from tests.properties.programs import analysed


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_generated_project_is_sound_and_all_its_keys_are_found(direction):
    analysis = analysed(DIRECTIONS[direction](5))
    assert (analysis.findings, analysis.unresolved) == ((), ())
    assert len(analysis.families) >= (1 if direction == "depth" else 5)


@pytest.fixture
def application(tmp_path):
    clone = tmp_path / "mirrors" / "someone" / "shop"
    write_files(clone, {"app/cart.py": "old", "app/logo.png": ""})
    commit = commit_all(clone)
    write_files(clone, {"app/cart.py": "new"})
    return Application(clone.as_uri(), commit)


def files_of(application, mirrors=None):
    with exported(source_of(application, mirrors), application.commit) as tree:
        return {path.name: path.read_text() for path in tree.glob("app/*")}


def test_an_application_comes_from_its_url_at_its_commit(application):
    assert files_of(application) == {"cart.py": "old"}


def test_or_from_a_mirror(application, tmp_path):
    offline = application._replace(url=(tmp_path / "gone" / "shop.git").as_uri())
    assert files_of(offline, tmp_path / "mirrors") == {"cart.py": "old"}
    with pytest.raises(RunFailed, match="no clone"):
        files_of(offline._replace(commit="1" * 40), tmp_path / "mirrors")


def test_the_edit_is_in_a_function_with_a_command(tmp_path):
    write_files(tmp_path, DIRECTIONS["modules"](3))
    spot = middle_spot(tmp_path)
    spot.edit(1)
    spot.edit(2)
    [function] = [
        ast.unparse(node)
        for node in ast.parse(spot.path.read_text()).body
        if "edited" in ast.unparse(node)
    ]
    assert (function.count("edited = "), "r.h" in function) == (2, True)
