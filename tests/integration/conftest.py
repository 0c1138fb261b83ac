import pytest

from tests.cli.harness import write_files

BUGGY = """\
import redis

r = redis.Redis()


def total():
    r.hset("cart:é", "sku", 2)
    return r.llen("cart:é")
"""


@pytest.fixture
def shop(tmp_path):
    """A project with one bug, at app.py:8."""
    write_files(tmp_path / "shop", {"app.py": BUGGY, "edislint.toml": ""})
    return tmp_path / "shop"
