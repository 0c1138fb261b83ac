import sys
from types import SimpleNamespace

import pytest

from tests.cli.harness import Project


@pytest.fixture
def project(tmp_path, monkeypatch):
    project = Project(tmp_path.resolve() / "project")
    project.write({"app.py": "pass\n" * 30, ".git/HEAD": ""})
    monkeypatch.chdir(project.root)
    stand_in = SimpleNamespace(analyze=lambda *arguments: project.analyze(*arguments))
    monkeypatch.setitem(sys.modules, "edislint.analysis", stand_in)
    return project
