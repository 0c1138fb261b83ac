"""What keeps a large map readable: callers, tests left out, prefixes and `--match`."""

import json
import tomllib

import pytest

from edislint.base.location import Span
from edislint.model.results import UnresolvedCall
from edislint.report.keyspace.prefixes import Prefix, largest_prefixes, prefix_tree
from tests.keyspace.build import family, site, supplier

WRAPPED = {
    "store.py": """\
import redis

r = redis.Redis()


def put(key, value):
    r.set(key, value)
""",
    "app.py": """\
from store import put


def greet(user):
    put(f"greeting:{user}", "hello")
""",
    "test_app.py": """\
from store import put


def test_put():
    put("greeting:" + input(), "hi")
    put("scratch", "hi")
""",
}


@pytest.fixture
def wrapped(project):
    for name, source in WRAPPED.items():
        (project / name).write_text(source)


def templates(run, *arguments):
    keys = json.loads(run("keys", "--format", "json", *arguments).stdout)["keys"]
    return [key["template"] for key in keys]


def test_a_call_is_shown_where_its_key_is_supplied(wrapped, run):
    assert run("keys").stdout.splitlines() == [
        "Keys",
        "greeting:{user}  string",
        "  values   str",
        "  writes   set  app.py:5  greet  via put",
        "",
        "Left out 1 template that only tests use; see --tests.",
        "1 key template, 0 conflicts, 0 calls with an unknown key.",
    ]
    assert "app.py:5  greet  via put (store.py:7)\n" in run("keys", "--all").stdout
    assert "| `set` in `app.py:5` via `put` |" in run("keys", "--format", "markdown").stdout


def test_a_path_picks_the_keys_that_it_supplies(wrapped, run):
    assert "greeting:{user}" in run("keys", "app.py").stdout
    assert templates(run, "app.py") == []  # as programs have always had it


@pytest.mark.parametrize("asking", ["--tests", "--all", "test_app.py"])
def test_tests_are_shown_when_asked_for(wrapped, run, asking):
    text = run("keys", asking).stdout
    assert "scratch  string" in text
    assert text.index(" app.py:5  greet") < text.index("test_app.py:5  test_put")
    assert "Left out" not in text


def test_programs_get_the_tests_unless_they_decline(wrapped, run):
    def schema(*flags):
        return tomllib.loads(run("keys", "--format=toml", *flags).stdout)["tool"]["edislint"]

    assert templates(run) == list(schema()["keys"]) == ["greeting:{user}", "scratch"]
    assert templates(run, "--no-tests") == list(schema("--no-tests")["keys"]) == ["greeting:{user}"]
    [call] = json.loads(run("keys", "--format", "json").stdout)["keys"][0]["sites"]
    assert (call["path"], call["line"]) == ("store.py", 7)
    assert call["suppliers"] == [
        {"path": "app.py", "line": 5, "column": 5, "function": "greet", "in_test": False},
        {"path": "test_app.py", "line": 5, "column": 5, "function": "test_put", "in_test": True},
    ]


def test_a_conflict_keeps_its_tests(given, run):
    given(family("k", "hset", site("llen", 7, "test_app.py"), conflicted=True))
    assert "llen  test_app.py:7  f  as list  (test)" in run("keys").stdout


def test_a_call_is_listed_once_for_all_the_commands_and_tests_behind_it(given, run):
    callers = (supplier("cart.py"), supplier("cart.py")._replace(in_test=True))
    given(family("k", site("hset", 3, suppliers=callers), site("hset", 4, suppliers=callers)))
    lines = run("keys", "--all", "-q").stdout.splitlines()
    assert lines[2:] == ["  writes   hset  cart.py:1  caller  via f (app.py:3,4)", ""]


def test_deployed_code_stays_listed_if_only_tests_supply_it(given, run):
    given(family("k", site("hset", suppliers=(supplier("test_app.py", 4),))))
    assert run("keys", "--tests", "-q").stdout.splitlines()[2:4] == [
        "  writes   hset  app.py:1  f",
        "           hset  test_app.py:4  caller  via f  (test)",
    ]


@pytest.mark.parametrize(
    ("globs", "picked"),
    [
        (["cart:*"], ["cart:{user}", "cart:{user}:total"]),
        (["*:total", "queue"], ["cart:{user}:total", "queue"]),
        (["cart:{id}"], ["cart:{user}"]),
        (["*{us*l"], ["cart:{user}:total"]),
        (["cart:42"], ["cart:{user}"]),
        (["q[tu]eu?"], ["queue"]),
        (["slot[0]"], ["slot[0]"]),
        (["cart", "QUEUE", "[", ""], []),
    ],
)
def test_match(given, run, globs, picked):
    names = "cart:{user}", "cart:{user}:total", "queue", "slot[0]"
    given(*(family(name, "hset") for name in names))
    assert templates(run, *(f"--match={glob}" for glob in globs)) == picked


def test_a_match_says_nothing_of_unknown_keys(given, run):
    given(family("k", "hset"), unresolved=(UnresolvedCall(Span("app.py", 9, 1, 9, 2), "get", "?"),))
    result = run("keys", "--match", "other")
    assert (result.exit_code, result.stdout) == (0, "0 matching key templates, 0 conflicts.\n")


def test_a_long_map_has_a_line_for_each_template(given, run):
    reader_first = site("hget", 1), site("hset", 2, suppliers=(supplier("cart.py", 8),))
    given(*(family(f"job:{number}", *reader_first) for number in range(60)))
    lines = run("keys").stdout.splitlines()
    assert lines[:7] == [
        "Largest prefixes",
        "  60  job:  60 hash",
        "",
        "Keys",
        "job:",
        "├── job:0   hash  cart.py:8 +1",
        "├── job:1   hash  cart.py:8 +1",
    ]
    assert len(lines) == 68
    assert "--match" in lines[-2]
    for flag in "--all", "--match=job:*":
        assert run("keys", flag).stdout.count("hget") == 60


def tree_of(names):
    return prefix_tree([family(name, "hset") for name in names.split()])


def outline(nodes):
    return [
        {node.text: outline(node.children)} if isinstance(node, Prefix) else node.template
        for node in nodes
    ]


def test_words_make_a_prefix_only_where_three_branches_share_them():
    assert outline(tree_of("job_a job_b job_c:x job_c:y user_id user_name")) == [
        {"job_": ["job_a", "job_b", {"job_c:": ["job_c:x", "job_c:y"]}]},
        "user_id",
        "user_name",
    ]


def test_a_prefix_has_the_commonest_name_of_its_hole():
    assert outline(tree_of("{p}:a {tenant}:b {tenant}:c")) == [
        {"{tenant}:": ["{p}:a", "{tenant}:b", "{tenant}:c"]}
    ]


def test_the_summary_looks_below_a_prefix_that_holds_nearly_everything():
    largest = largest_prefixes(tree_of("app:a:1 app:a:2 app:b:1 app:b:2 app:b:3 other"))
    assert [(each.text, len(each.families)) for each in largest] == [("app:b:", 3), ("app:a:", 2)]
