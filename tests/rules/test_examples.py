"""Every rule's examples, held against the linter and against a real server."""

import json
from contextlib import nullcontext
from functools import partial

import pytest
import redis
import redis.asyncio

from edislint.diagnostics.rule import example_files
from edislint.rules.catalog import RULES
from tests.cli.harness import Project

WRONGTYPE = redis.ResponseError, "WRONGTYPE"
NOT_AN_INTEGER = redis.ResponseError, "not an integer"
LOGGING_OUT = """
async def main():
    async with r:
        await r.set("session:1", "token")
        await log_out(1)
        assert not await r.exists("session:1")

import asyncio
asyncio.run(main())
"""
# What calls an example's functions, and how the bad example then fails.
FAILURES = {
    "EDI001": ("", WRONGTYPE),
    "EDI002": ("save_tags(1, ['a']); save_tags(2, [])", WRONGTYPE),
    "EDI003": ("", NOT_AN_INTEGER),
    "EDI004": ("log_in(1, 't'); token_of(1)", WRONGTYPE),
    "EDI005": ("add_user(1, 'a'); assert all_users()", WRONGTYPE),
    "EDI006": ("", NOT_AN_INTEGER),
    "EDI007": ("save_profile(1, {'a': 1}); load_profile(1)", (UnicodeDecodeError, None)),
    "EDI008": ("r.rpush('q', 1); assert is_queue('q')", (AssertionError, None)),
    "EDI009": ("register(1)", (redis.DataError, "bool")),
    "EDI010": ("r.hset('job:1', 'state', 'done'); assert is_done(1)", (AssertionError, None)),
    "EDI011": ("r.hset('show:1', 'free', 0); assert is_sold_out(1)", (AssertionError, None)),
    "EDI012": ("visit('home'); assert r.get('views:home')", (AssertionError, None)),
    "EDI013": (LOGGING_OUT, (AssertionError, None)),
    "EDI101": ("r.rpush('jobs', '{}'); pending()", WRONGTYPE),
    "EDI103": ("r.rpush('cart:1', 'sku'); add_to_cart(1, 'sku')", WRONGTYPE),
    "EDI104": ("cart_size(7)", WRONGTYPE),
    "EDI901": ("", (SyntaxError, None)),
}

each_example = pytest.mark.parametrize("which", ["bad", "good"])
each_rule = pytest.mark.parametrize("code", RULES)


def files_of(code, which, client):
    files = example_files(getattr(RULES[code], which))
    for line in files.get("server.redis", "").splitlines():
        client.execute_command(*line.split())
    return files


@each_example
@each_rule
def test_the_linter_reports_the_bad_example_only(
    code, which, tmp_path, client, server_socket, monkeypatch
):
    files = files_of(code, which, client)
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    if "server.redis" in files:
        command = ["audit", "--url", f"unix://{server_socket}"]
    else:
        command = ["check", *["--strict"] * RULES[code].strict]
    monkeypatch.chdir(tmp_path)
    run = Project(tmp_path).run(*command, "--format", "json")
    assert run.exit_code == (which == "bad"), run.output
    found = [(each["code"], each["severity"]) for each in json.loads(run.stdout)["diagnostics"]]
    assert found == ([(code, RULES[code].severity)] if which == "bad" else [])


@each_example
@each_rule
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
def test_an_example_fails_only_as_its_rule_says(code, which, client, server_socket, monkeypatch):
    program = files_of(code, which, client)["app.py"]
    calls, failure = FAILURES.get(code, ("", None))
    for library in (redis, redis.asyncio):
        connect = partial(library.Redis, unix_socket_path=str(server_socket))
        monkeypatch.setattr(library, "Redis", connect)
    fails = failure and which == "bad"
    with pytest.raises(failure[0], match=failure[1]) if fails else nullcontext():
        exec(program + calls, {})
