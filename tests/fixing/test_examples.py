"""Each fix, held against what it should write and against a real server."""

from functools import partial
from pathlib import Path

import pytest
import redis
import redis.asyncio

from tests.fixing.examples import SAFE, UNFIXED, UNSAFE, after, before

FIXED = {**SAFE, **UNSAFE}
FAILURES = (redis.RedisError, AssertionError, AttributeError, KeyError, TypeError)


def fixed(project, source, *flags):
    project.write({"app.py": source})
    result = project.run("check", "--fix", *flags)
    assert result.exit_code in (0, 1), result.stderr
    return Path("app.py").read_text("utf-8"), result.exit_code


@pytest.mark.parametrize("name", SAFE)
def test_a_safe_fix(name, project):
    assert fixed(project, before(SAFE[name])) == (after(SAFE[name]), 0)


@pytest.mark.parametrize("name", UNSAFE)
def test_an_unsafe_fix_has_to_be_asked_for(name, project):
    source = before(UNSAFE[name])
    assert fixed(project, source) == (source, 1)
    assert fixed(project, source, "--unsafe-fixes") == (after(UNSAFE[name]), 0)


@pytest.mark.parametrize("name", FIXED)
def test_a_second_run_changes_nothing(name, project):
    source = after(FIXED[name])
    assert fixed(project, source, "--unsafe-fixes") == (source, 0)


@pytest.mark.parametrize("name", UNFIXED)
def test_no_fix_is_guessed(name, project):
    project.write({"app.py": before(UNFIXED[name])})
    assert {each["fix"] and each["fix"]["message"] for each in project.diagnostics()} == {None}


@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.parametrize("name", FIXED)
def test_it_fails_on_a_server_until_it_is_fixed(name, client, server_socket, monkeypatch):
    for module in (redis, redis.asyncio):
        local = partial(module.Redis, unix_socket_path=str(server_socket))
        monkeypatch.setattr(module, "Redis", local)
    with pytest.raises(FAILURES) as failure:
        exec(before(FIXED[name]), {})
    assert not isinstance(failure.value, redis.ConnectionError)
    client.flushall()
    exec(after(FIXED[name]), {})
