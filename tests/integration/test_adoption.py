"""The ways in which a team installs the checker."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.cli.harness import clean_environment, write_files
from tests.integration.conftest import BUGGY

CHECKOUT = Path(__file__).parents[2]
SHIPPED = ("pyproject.toml", "README.md", "LICENSE", "action.yml", ".pre-commit-hooks.yaml")
ACTION = yaml.safe_load((CHECKOUT / "action.yml").read_text())
SCRIPTS = [step for step in ACTION["runs"]["steps"] if "run" in step]


def run(folder, *command, **variables):
    environment = clean_environment(**{name: str(value) for name, value in variables.items()})
    # Under a git hook these would point the scratch repositories at the real one.
    for name in ("GIT_DIR", "GIT_INDEX_FILE", "GIT_WORK_TREE"):
        environment.pop(name, None)
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, timeout=900
    )


def succeed(folder, *command, **variables):
    result = run(folder, *command, **variables)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def commit_all(folder):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    succeed(folder, "git", "init", "-q")
    succeed(folder, "git", "add", ".")
    succeed(folder, "git", *author, "-c", "commit.gpgsign=false", "commit", "-qm", "All")
    return succeed(folder, "git", "rev-parse", "HEAD").strip()


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """A repository of the working tree's files, and its commit."""
    folder = tmp_path_factory.mktemp("published")
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(CHECKOUT / "edislint", folder / "edislint", ignore=caches)
    for name in SHIPPED:
        shutil.copy(CHECKOUT / name, folder)
    return folder, commit_all(folder)


def test_no_input_is_part_of_a_script():
    assert SCRIPTS
    assert not any("${{" in step["run"] for step in SCRIPTS)


def test_the_recipe_for_code_scanning_may_upload_from_a_private_repository():
    blocks = re.findall(r"```yaml\n(.*?)```", (CHECKOUT / "docs/integrations.md").read_text(), re.S)
    [recipe] = [yaml.safe_load(block) for block in blocks if "upload-sarif" in block]
    permissions = recipe["jobs"]["edislint"]["permissions"]
    assert permissions == {"actions": "read", "contents": "read", "security-events": "write"}


def test_the_hook_runs_on_whatever_can_change_a_result():
    [hook] = yaml.safe_load((CHECKOUT / ".pre-commit-hooks.yaml").read_text())
    names = ("a/b.py", "a.lua", "edislint.toml", "edislint.lock", "edislint-baseline.json")
    assert all(re.search(hook["files"], name) for name in (*names, "a/pyproject.toml", "n.ipynb"))
    assert not re.search(hook["files"], "README.md")


@pytest.mark.install
def test_installation_from_a_git_url(published, shop, tmp_path):
    succeed(tmp_path, sys.executable, "-m", "venv", "venv")
    succeed(tmp_path, "venv/bin/pip", "install", "-q", f"git+{published[0].as_uri()}")
    result = run(shop, tmp_path / "venv/bin/edislint", "--format", "concise")
    assert result.returncode == 1
    assert re.match(r"app.py:8:\d+: error\[EDI001\]", result.stdout)


@pytest.mark.install
def test_pre_commit(published, shop, tmp_path):
    hooks = {"repo": published[0].as_uri(), "rev": published[1], "hooks": [{"id": "edislint"}]}
    write_files(shop, {".pre-commit-config.yaml": json.dumps({"repos": [hooks]}), "other.py": ""})
    commit_all(shop)
    command = (sys.executable, "-m", "pre_commit", "run", "--files", "other.py")
    failed = run(shop, *command, PRE_COMMIT_HOME=tmp_path / "hooks")
    assert failed.returncode == 1
    assert failed.stdout.count("error[EDI001]") == 1, failed.stdout
    write_files(shop, {"app.py": BUGGY.replace("llen", "hlen")})
    assert "Passed" in succeed(shop, *command, PRE_COMMIT_HOME=tmp_path / "hooks")
    assert succeed(shop, "git", "status", "--porcelain") == " M app.py\n"


@pytest.mark.install
def test_the_scripts_of_the_action(published, shop, tmp_path):
    path = "my $(app); *.py"
    os.rename(shop / "app.py", shop / path)
    values = {
        "steps.python.outputs.python-path": sys.executable,
        "inputs.paths": f"{path}\n",
        "inputs.args": "--strict\n--extend-exclude *.py",
        "inputs.sarif-file": "out/my report.sarif",
    }
    runner = {"GITHUB_ACTIONS": "true", "GITHUB_ACTION_PATH": published[0]}
    runner |= {"RUNNER_OS": "Linux", "RUNNER_TEMP": tmp_path}

    def perform(step):
        variables = {name: values[text.strip("${} ")] for name, text in step["env"].items()}
        return run(shop, "bash", "-eo", "pipefail", "-c", step["run"], **runner, **variables)

    installed, checked = map(perform, SCRIPTS)
    assert installed.returncode == 0, installed.stderr
    assert checked.returncode == 1, checked.stderr
    assert f"::error file={path},line=8," in checked.stdout
    [result] = json.loads((shop / "out/my report.sarif").read_text())["runs"][0]["results"]
    assert result["ruleId"] == "EDI001"
