"""The real command, with the real analysis, in a process of its own."""

import json
import os
import signal
import subprocess
import sys

import pytest

from tests.cli.harness import clean_environment, write_files
from tests.integration.conftest import BUGGY

COMMAND = [sys.executable, "-m", "edislint"]


def run(folder, *arguments, input=None, **variables):
    return subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=clean_environment(**variables),
        input=input,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )


def reported(folder, *arguments, **options):
    result = run(folder, "--format", "json", *arguments, **options)
    found = json.loads(result.stdout)["diagnostics"]
    assert result.returncode == bool(found), result.stderr
    return [f"{each['path']}:{each['line']} {each['code']}" for each in found]


def test_a_module_of_the_project_is_not_imported_for_the_standard_one(shop):
    write_files(shop, {"json.py": "open('imported', 'w')", "token.py": "open('imported', 'w')"})
    assert reported(shop) == ["app.py:8 EDI001"]
    assert not (shop / "imported").exists()


def test_a_broken_file_does_not_stop_the_others(shop):
    write_files(shop, {"broken.py": "import redis\ndef f(:\n"})
    assert reported(shop) == ["app.py:8 EDI001", "broken.py:2 EDI901"]


def test_ignores(shop):
    source = BUGGY.rstrip() + "  # edislint: ignore[EDI001]\n"
    write_files(shop, {"app.py": source, "plain.py": "x = 1  # edislint: ignore[EDI001]\n"})
    assert reported(shop) == ["plain.py:1 EDI902"]


def test_a_baseline_survives_moved_lines(shop):
    assert run(shop, "baseline").returncode == 0
    write_files(shop, {"app.py": f"\n\n{BUGGY}"})
    assert reported(shop) == []
    assert reported(shop, "--no-baseline") == ["app.py:10 EDI001"]


def test_standard_input(shop):
    assert reported(shop, "-", input=f"\n{BUGGY}") == ["<stdin>.py:9 EDI001"]
    assert reported(shop, "--stdin-filename", "app.py", input="import redis\n") == []


def test_a_run_with_nothing_changed_imports_nothing_heavy(shop):
    write_files(shop, {"app.py": BUGGY.replace("llen", "hlen")})

    def imported():
        lines = run(shop, PYTHONPROFILEIMPORTTIME="1").stderr.splitlines()
        return {line.rpartition("|")[2].strip() for line in lines}

    assert {"libcst", "edislint.resolve"} <= imported()
    assert not {"libcst", "redis", "rich", "edislint.resolve", "edislint.typestate"} & imported()


def test_help_lists_every_command(shop):
    listed = run(shop, "--help").stdout.partition("Commands:\n")[2].splitlines()
    commands = [line.split()[0] for line in listed]
    assert commands == [
        "check",
        "keys",
        "signatures",
        "explain",
        "baseline",
        "lock",
        "audit",
        "server",
    ]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866"])
def test_a_console_that_lacks_a_character(shop, encoding):
    result = run(shop, PYTHONIOENCODING=encoding)
    assert (result.returncode, result.stderr) == (1, "")
    assert "cart:\\xe9" in result.stdout


@pytest.mark.parametrize(("arguments", "status"), [((), 1), (("explain", "EDI001"), 0)])
def test_a_closed_pipe_ends_quietly(shop, arguments, status):
    reader, writer = os.pipe()
    os.close(reader)
    result = subprocess.run(
        [*COMMAND, *arguments], cwd=shop, stdout=writer, stderr=subprocess.PIPE, timeout=120
    )
    os.close(writer)
    assert (result.returncode, result.stderr) == (status, b"")


def test_ctrl_c_ends_quietly(shop):
    with subprocess.Popen(
        [*COMMAND, "-"],
        cwd=shop,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A shell starts its background jobs with the signal ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # More than a pipe holds, so this returns only once the command is reading.
        process.stdin.write(b"\n" * 2**21)
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=120)
    assert (process.returncode, errors) == (130, b"")
