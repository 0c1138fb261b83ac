"""`edislint server` beside the other commands, and beside a package of that name."""

import subprocess
import sys

import pytest

from tests.cli.harness import clean_environment, write_files
from tests.editor.driver import EDISLINT, WRONG

PACKAGE = {"edislint.toml": "", "server/count.py": WRONG}


def run(folder, *command):
    return subprocess.run(
        command, cwd=folder, env=clean_environment(), input="", capture_output=True, text=True
    )


def test_only_the_server_imports_pygls(tmp_path):
    write_files(tmp_path, PACKAGE)
    for arguments, imports in (["check"], False), (["-h"], False), (["server", "--stdio"], True):
        result = run(tmp_path, sys.executable, "-X", "importtime", *EDISLINT[1:], *arguments)
        assert ("pygls" in result.stderr) == imports


def test_a_script_still_checks_a_package_called_server(tmp_path):
    write_files(tmp_path, PACKAGE)
    result = run(tmp_path, *EDISLINT, "server", "--format", "concise")
    assert result.returncode == 1
    assert result.stdout.startswith("server/count.py:8:12: error[EDI001]")
    assert result.stderr == "warning: checking ./server; for the language server, add --stdio\n"


@pytest.mark.asyncio
async def test_an_editor_gets_the_server_beside_a_package_called_server(editor):
    await editor.start(PACKAGE)
    await editor.open("server/count.py")
    assert editor.codes() == {"server/count.py": [("EDI001", 8)]}
