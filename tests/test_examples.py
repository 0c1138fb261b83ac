"""The programs under `examples/`: what edislint says of them, and what a real server does."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.harness import clean_environment

EXAMPLES = Path(__file__).parent.parent / "examples"
STOCKED_SHOP = "from shop.app import Shop; shop = Shop(); shop.catalog.add('mug', 'Mug', 900)"
# For each bug: what a visitor does to meet it, and the error.
SHOP_BUGS = {
    "EDI004": ("shop.carts.add(7, 'mug'); shop.checkout.total(7)", "WRONGTYPE"),
    "EDI005": ("shop.catalog.review('mug', 'Fine.'); list(shop.catalog.products())", "WRONGTYPE"),
    "EDI006": ("shop.log_in(7)", "not an integer"),
    "EDI009": ("shop.catalog.withdraw('mug')", "DataError"),
    "EDI010": ("shop.db.hset('shop:session:t', 'user', 7); shop.user_of('t')", "AttributeError"),
}


def python(example, *arguments, **environment):
    return subprocess.run(
        [sys.executable, "-B", *arguments],
        cwd=EXAMPLES / example,
        env=clean_environment(EDISLINT_NO_CACHE="1", **environment),
        capture_output=True,
        text=True,
        timeout=120,
    )


def edislint(example, *arguments, status):
    result = python(example, "-m", "edislint", *arguments, "--format", "json")
    assert result.returncode == status, result.stderr
    return json.loads(result.stdout)


@pytest.fixture
def url(client, server_socket):
    return f"unix://{server_socket}"


@pytest.fixture(scope="module")
def shop_findings():
    return edislint("shop", "check", status=1)["diagnostics"]


def test_the_shop_has_these_bugs_and_no_other(shop_findings):
    assert sorted(finding["code"] for finding in shop_findings) == sorted(SHOP_BUGS)


@pytest.mark.parametrize("code", SHOP_BUGS)
def test_the_shop_fails_on_the_line_reported(code, shop_findings, url):
    steps, answer = SHOP_BUGS[code]
    [finding] = (each for each in shop_findings if each["code"] == code)
    traceback = python("shop", "-c", f"{STOCKED_SHOP}; {steps}", REDIS_URL=url).stderr
    assert f'{Path(finding["path"])}", line {finding["line"]},' in traceback
    assert answer in traceback.splitlines()[-1]


def test_the_shop_works_until_a_bug_is_met(url):
    steps = "print(shop.checkout.total(7), *shop.catalog.products())"
    result = python("shop", "-c", f"{STOCKED_SHOP}; {steps}", REDIS_URL=url)
    assert result.stdout == "0 {'name': 'Mug', 'cents': '900'}\n", result.stderr


def test_the_queue_pops_its_first_message(client, url):
    result = python("message_queue", "message_queue.py", REDIS_URL=url)
    assert result.stdout == "Message(body='hello', id=1)\n", result.stderr
    assert client.get("counter") == b"2"
    assert client.llen("queue") == 1


def test_the_queue_is_clean_under_strict():
    assert edislint("message_queue", "check", "--strict", status=0)["diagnostics"] == []


def test_the_queue_has_the_papers_types():
    def typed(entries):
        return {entry["key"]: entry["type"] for entry in entries}

    signatures = edislint("message_queue", "signatures", status=0)["signatures"]
    by_name = {each["function"]: each for each in signatures}
    push, pop, prog = by_name["push"], by_name["pop"], by_name["prog"]

    assert typed(push["requires"]) == {
        "counter": "String[int] or missing",
        "queue": "List or missing",
    }
    assert typed(push["leaves"]) == {"counter": "String[int]", "queue": "List[pickle[Message]]"}
    assert push["returns"] == "int"

    assert typed(pop["requires"]) == {"queue": "List[pickle[Message]]"}
    assert (pop["leaves"], pop["returns"]) == ([], "Message | None")

    assert prog["starts_empty"]
    assert typed(prog["leaves"]) == {"counter": "String[int]", "queue": "List[pickle[Message]]"}
    assert prog["returns"] == "Message | None"
