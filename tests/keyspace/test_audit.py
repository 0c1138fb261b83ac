"""What the audit makes of a real server's keys."""

import json

import pytest

from edislint.audit.expectations import Expectations
from edislint.audit.server import scan
from edislint.audit.url import parse_target
from tests.keyspace.build import family, site


@pytest.fixture
def audit(run, client, server_socket):
    def invoke(*flags, db=0):
        result = run("audit", "--url", f"unix://{server_socket}?db={db}", "--format=json", *flags)
        document = json.loads(result.stdout)
        assert result.exit_code == bool(document["diagnostics"])
        return document

    return invoke


def test_counts_and_examples(given, audit, client):
    given(family("cart:{user}", "delete", "hset", "hget"), family("queue", "rpush"))
    client.mset({f"cart:{n}": 1 for n in range(2500)})
    client.rpush("cart:list", 1)
    client.hset("cart:good", "a", 1)
    client.rpush("queue", 1)
    client.mset({"old:1": 1, "old:2": 1})
    document = audit()
    [found] = document["diagnostics"]
    assert (found["code"], found["key"], found["line"]) == ("EDI104", "cart:{user}", 2)
    assert found["message"] == (
        "the server holds 2,501 of 2,502 `cart:{user}` keys in a type that the code rejects "
        "(2,500 string, 1 list), such as `cart:0`, `cart:1`, `cart:10`"
    )
    assert [place["line"] for place in found["related"]] == [3]
    assert document["templates"][0]["rejected"] == {"list": 1, "string": 2500}
    assert document["unexplained"] == [{"pattern": "old:*", "count": 2, "types": {"string": 2}}]
    totals = {"scanned": 2505, "accepted": 2, "rejected": 2501, "unexplained": 2, "complete": True}
    assert document["summary"].items() >= totals.items()


def test_the_text_report(given, run, client, server_socket, monkeypatch):
    given(family("cart:{user}", "hset"), family("other", "hset", store="?:?/5"))
    client.mset({b"cart:\xff\x1b[2J\n": 1, b"\0[b]:smile:": 1})
    monkeypatch.setenv("REDIS_URL", f"unix://{server_socket}")
    result = run("audit")
    assert result.exit_code == 1
    assert "(1 string): `cart:\\xff\\x1b[2J\\x0a`" in result.stdout
    assert result.stdout.endswith(f"""\
Keys that no template explains:
  1  \\x00[b]:smile:*  (string)
Left out 1 template that the code uses in another db; --any-db includes them.
Scanned 2 keys of db 0 at {server_socket} against 1 template: 0 accepted, 1 rejected, 1 unexplained.
Found 1 error.
""")
    assert result.stderr == ""


@pytest.mark.parametrize(
    ("uses", "command", "rejected"),
    [
        (["pfadd"], "PFADD k 1", False),
        (["get"], "PFADD k 1", False),
        (["pfadd"], "SADD k 1", True),
        (["set", "delete"], "SADD k 1", False),
        (["zunion"], "SADD k 1", False),
        (["json.get"], "SET k 1", True),
        ([site("hget", accepts=None)], "SET k 1", False),
        (["set", site("hget", path="test_app.py")], "SET k 1", False),
    ],
)
def test_what_is_rejected(given, audit, client, uses, command, rejected):
    given(family("k", *uses))
    client.execute_command(*command.split())
    assert len(audit()["diagnostics"]) == rejected


@pytest.mark.parametrize(
    ("reply", "rejected"), [("MBbloom--", False), ("bloomfltr", False), ("MBbloomCF", True)]
)
def test_a_bloom_filter_has_another_name_on_valkey(reply, rejected):
    expectations = Expectations([family("k", "bf.add")], 0)
    assert bool(expectations.failing_calls(("k",), reply)) == rejected


def test_the_types_of_modules():
    expectations = Expectations([family("k", "json.get")], 0)
    assert not expectations.failing_calls(("k",), "ReJSON-RL")
    assert expectations.failing_calls(("k",), "unheard-of")


@pytest.mark.parametrize(
    ("families", "rejected"),
    [
        ([family("a:{x}", "hset"), family("a:b", "set")], False),
        ([family("a:{x}", "hset"), family("{x}:bb", "set")], True),
        (
            [family("a:{x}", "hset", store="one:1/0"), family("a:{y}", "get", store="two:1/0")],
            False,
        ),
        (
            [family("a:{x}", "hset", store="one:1/0"), family("a:{y}", "llen", store="two:1/0")],
            True,
        ),
        ([family("a:{x}", "hset", store="one:1/0"), family("a:{y}", "get")], True),
        ([family("a:{x}", "hset"), family("a:b", "set", store="?:?/1")], True),
        ([family("{x}:{y}", "hset")], False),
    ],
)
def test_a_key_that_several_families_fit(given, audit, client, families, rejected):
    given(*families)
    client.set("a:b", 1)
    assert len(audit()["diagnostics"]) == rejected


def test_equally_specific_templates_must_all_reject(given, audit, client):
    given(family("x:a:{j}", "hset"), family("x:{i}:b", "get"))
    client.set("x:a:b", 1)
    client.sadd("x:a:c", 1)
    assert [each["examples"] for each in audit()["templates"]] == [["x:a:c"], []]


def test_another_db(given, audit, client):
    given(family("k", "hset", store="localhost:6379/0"), family("j", "hset", store="?:?/3"))
    for key in "kj":
        client.set(key, 1)
        client.move(key, 3)
    assert audit()["summary"]["scanned"] == 0
    document = audit(db=3)
    assert [found["key"] for found in document["diagnostics"]] == ["j"]
    assert document["summary"]["other_db"] == ["k"]
    assert len(audit("--any-db", db=3)["diagnostics"]) == 2


@pytest.mark.parametrize(("limit", "complete"), [(7, False), (1500, False), (3001, True)])
def test_limit(given, audit, client, limit, complete):
    given()
    client.mset(dict.fromkeys(range(3000), 1))
    summary = audit("--limit", limit)["summary"]
    assert (summary["scanned"], summary["complete"]) == (min(limit, 3000), complete)


def test_the_cursor_tells_how_far_the_scan_is(client, server_socket):
    client.mset(dict.fromkeys(range(10_000), 1))
    seen = 0
    for batch in scan(parse_target(f"unix://{server_socket}"), 10):
        seen += len(batch.keys)
        assert batch.progress == pytest.approx(seen / 10_000, abs=0.1)
    assert (seen, batch.progress) == (10_000, 1)
