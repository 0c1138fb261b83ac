"""The examples and typing rules of "Type Safe Redis Queries" (Lai, Chuang and Mu, 2017).

The paper's discipline is `--strict`, so every rule is on. Each program starts from an empty store
and also runs on a real server. The paper's message queue is in `test_examples.py`.
"""

import pytest
import redis

from edislint.analysis import analyze
from edislint.model.request import Request

HEADER = "import pickle\nimport redis\ndef prog(r: redis.Redis):\n    # edislint: start\n"
USER = 'r.hset("user", mapping={"name": "banacorn", "birthyear": 1992, "verified": 1})'
DECLARE = '# edislint: declare "A": '

# Each program with the dictionary that it leaves.
WELL_TYPED = {
    "a dictionary of three keys": (
        ['r.set("A", 1)', 'r.set("B", "c")', 'r.set("C", 0.5)'],
        {"A": "String[int]", "B": "String[str]", "C": "String[float]"},
    ),
    "set serializes": (['r.set("A", pickle.dumps(True))'], {"A": "String[pickle[bool]]"}),
    "set replaces any type": (['r.lpush("A", 1)', 'r.set("A", "a")'], {"A": "String[str]"}),
    "del frees a key for another type": (
        ['r.set("A", 1)', 'r.delete("A")', 'r.sadd("A", "a")'],
        {"A": "Set[str]"},
    ),
    "incr on an integer": (['r.set("A", 1)', 'r.incr("A")'], {"A": "String[int]"}),
    "incrbyfloat on a float": (
        ['r.set("A", 0.5)', 'r.incrbyfloat("A", 0.25)'],
        {"A": "String[float]"},
    ),
    "lpush and llen on a list or on nothing": (
        ['r.llen("A")', 'r.lpush("A", 1)', 'r.lpush("A", 2)', 'r.llen("A")'],
        {"A": "List[int]"},
    ),
    "sadd on a set or on nothing": (['r.sadd("A", "a")', 'r.sadd("A", "b")'], {"A": "Set[str]"}),
    "setnx on a fresh key": (['r.setnx("A", 1)'], {"A": "String[int]"}),
    "setnx on a member": (['r.lpush("A", 1)', 'r.setnx("A", "a")'], {"A": "List[int]"}),
    "hash fields have their own types": (
        [USER, 'r.hget("user", "name")', 'r.hget("user", "birthyear")'],
        {"user": "Hash[name: str, birthyear: int, verified: int]"},
    ),
    "hset retypes a field and hdel removes one": (
        [USER, 'r.hset("user", "verified", "yes")', 'r.hdel("user", "birthyear")'],
        {"user": "Hash[name: str, verified: str]"},
    ),
    "declare a fresh key": ([DECLARE + "List[int]", 'r.lpush("A", 1)'], {"A": "List[int]"}),
    "get a key that exists": (['r.set("A", 1)', 'r.get("A")'], {"A": "String[int]"}),
    "sinter on sets of one type": (
        ['r.sadd("A", 1)', 'r.sadd("B", 2)', 'r.sinter("A", "B")'],
        {"A": "Set[int]", "B": "Set[int]"},
    ),
}

# Each program with the finding on its last line. The server refuses that line too.
FAILING = {
    "incr on text": (['r.set("A", "a")', 'r.incr("A")'], "EDI003"),
    "incr on a float": (['r.set("A", 0.5)', 'r.incr("A")'], "EDI003"),
    "incr on a serialized value": (['r.set("A", pickle.dumps(True))', 'r.incr("A")'], "EDI003"),
    "incrbyfloat on text": (['r.set("A", "a")', 'r.incrbyfloat("A", 0.5)'], "EDI003"),
    "lpush on a string": (['r.set("A", 1)', 'r.lpush("A", 1)'], "EDI001"),
    "llen on a set": (['r.sadd("A", 1)', 'r.llen("A")'], "EDI001"),
    "sadd on a string": (['r.set("A", 1)', 'r.sadd("A", 1)'], "EDI001"),
    "get after setnx on a list": (['r.lpush("A", 1)', 'r.setnx("A", 1)', 'r.get("A")'], "EDI001"),
    "hset on a list": (['r.lpush("A", 1)', 'r.hset("A", "f", 1)'], "EDI001"),
    "rpop on a hash": ([USER, 'r.rpop("user")'], "EDI001"),
    "sinter with a list": (['r.sadd("A", 1)', 'r.lpush("B", 1)', 'r.sinter("A", "B")'], "EDI001"),
    # What the paper leaves to future work.
    "a variable number of keys": (
        [
            'r.mset({"A": 1, "B": 1, "C": 1})',
            'r.delete("A", "B")',
            'r.llen("A"), r.llen("B")',
            'r.llen("C")',
        ],
        "EDI001",
    ),
    "a field written by hmset": (
        ['r.execute_command("HMSET", "A", "name", "a", "year", 1992)', 'r.hincrby("A", "name")'],
        "EDI003",
    ),
    "a key made at run time": (
        ["n = r.client_id()", 'r.set(f"A:{n}", 1)', 'r.llen(f"A:{n}")'],
        "EDI001",
    ),
    "a transaction": (['r.pipeline().set("A", 1).llen("A").execute()'], "EDI001"),
}

# "Not all safe Redis programs can be typechecked": the server runs these, the discipline objects.
SAFE_BUT_REJECTED = {
    "a list of two types": (['r.lpush("A", 1)', 'r.lpush("A", "a")'], "EDI201"),
    "sinter on sets of two types": (
        ['r.sadd("A", 1)', 'r.sadd("B", "b")', 'r.sinter("A", "B")'],
        "EDI201",
    ),
    "incrbyfloat on an integer": (['r.set("A", 1)', 'r.incrbyfloat("A", 0.5)'], "EDI201"),
    "get a missing key": (['r.set("A", 1)', 'r.get("B")'], "EDI202"),
    "rpop a missing key": (['r.rpop("A")'], "EDI202"),
    "hget a missing field": ([USER, 'r.hget("user", "email")'], "EDI202"),
    "declare a member": (['r.set("A", 1)', DECLARE + "String[int]"], "EDI102"),
    "a use against a declaration": ([DECLARE + "List[int]", 'r.sadd("A", 1)'], "EDI101"),
}


def program(lines):
    return HEADER + "".join(f"    {line}\n" for line in lines)


def analysed(source):
    contents = {"prog.py": source.encode()}
    analysis = analyze(Request(".", (*contents,), frozenset(contents), contents, signatures=True))
    assert not analysis.faults
    return analysis


def run(source, client):
    scope = {}
    exec(source, scope)
    scope["prog"](client)


def assert_found_on_last_line(source, code):
    found = [(finding.code, finding.span.line) for finding in analysed(source).findings]
    assert found == [(code, source.count("\n"))]


@pytest.mark.parametrize(("lines", "dictionary"), WELL_TYPED.values(), ids=WELL_TYPED)
def test_well_typed(lines, dictionary, client):
    analysis = analysed(program(lines))
    assert not analysis.findings
    [signature] = analysis.signatures
    assert signature.starts_empty
    assert dict(signature.leaves) == dictionary
    run(program(lines), client)
    stored = {key.decode(): client.type(key).decode() for key in client.scan_iter()}
    assert stored == {key: held.partition("[")[0].lower() for key, held in dictionary.items()}


@pytest.mark.parametrize(("lines", "code"), FAILING.values(), ids=FAILING)
def test_failing(lines, code, client):
    assert_found_on_last_line(program(lines), code)
    run(program([*lines[:-1], "pass"]), client)
    client.flushall()
    with pytest.raises(redis.ResponseError, match="WRONGTYPE" if code == "EDI001" else "not an? "):
        run(program(lines), client)


@pytest.mark.parametrize(("lines", "code"), SAFE_BUT_REJECTED.values(), ids=SAFE_BUT_REJECTED)
def test_safe_but_rejected(lines, code, client):
    assert_found_on_last_line(program(lines), code)
    run(program(lines), client)
