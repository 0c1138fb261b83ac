import pytest

from tests.cli.harness import Project


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty repository as the working directory, which is really analysed."""
    project = Project(tmp_path.resolve() / "project")
    project.write({".git/HEAD": ""})
    monkeypatch.chdir(project.root)
    return project
