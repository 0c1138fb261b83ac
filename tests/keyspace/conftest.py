import sys
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from edislint.cli.group import group
from edislint.model.results import Analysis


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty project, as the working directory."""
    for variable in ("REDIS_URL", "GITHUB_ACTIONS", "FORCE_COLOR"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pyproject.toml").touch()
    (tmp_path / "app.py").touch()
    return tmp_path


@pytest.fixture
def run(project):
    def invoke(*arguments):
        result = CliRunner().invoke(group, [*map(str, arguments), "--no-cache"])
        assert "error: internal fault" not in result.stderr
        assert isinstance(result.exception, SystemExit | None)
        return result

    return invoke


@pytest.fixture
def given(monkeypatch):
    """Sets what the analysis of the project yields."""

    def provide(*families, **rest):
        module = SimpleNamespace(analyze=lambda *_: Analysis(families=families, **rest))
        monkeypatch.setitem(sys.modules, "edislint.analysis", module)

    return provide
