import pytest
import redis

from edislint.diagnostics.counterparts import counterpart
from edislint.typestate.terms.declarations import parse_template
from edislint.typestate.terms.facts import Cause, Fault, Stored, Violation
from edislint.typestate.terms.keys import Hole, Scan
from edislint.typestate.terms.program import Argument, DeadTypeCheck, Decode
from edislint.typestate.terms.types import KeyType, ValueType
from edislint.typestate.usage.conflicts import Clash, Conflict, Ground
from tests.rules.build import (
    FLOAT,
    INT,
    PICKLE,
    check,
    command,
    declare,
    literal,
    outcome,
    places,
    span,
    use,
    violation,
    word,
    wrong_type,
)


def only(*violations, **facts):
    [finding] = check(outcome(*violations, **facts))
    return finding


def of_conflict(clash, odd, others, decode=None, ground=Ground.FIXED_KEY):
    [finding] = check(conflicts=[Conflict(clash, others[0].key.text, odd, others, decode, ground)])
    assert finding.severity == "warning"
    return finding


@pytest.mark.parametrize(
    ("certain", "code", "severity", "verb"),
    [(True, "EDI001", "error", "holds"), (False, "EDI002", "warning", "may hold")],
)
def test_wrong_type(certain, code, severity, verb):
    write, read = command("hset", "cart:{user}", 1), command("llen", "cart:{user}", 2)
    finding = only(wrong_type(read, "list", write, "hash", certain))
    assert (finding.code, finding.severity, finding.key) == (code, severity, "cart:{user}")
    assert finding.message == f"`llen` needs a list, but `cart:{{user}}` {verb} a hash"
    assert finding.related[0].message == "it holds a hash after this `hset`"


@pytest.mark.parametrize(
    ("method", "holds", "advice"),
    [("llen", "hash", "use `hlen` for a hash"), ("lset", "zset", "use a command for a sorted set")],
)
def test_advice_names_the_counterpart_if_there_is_one(method, holds, advice):
    finding = only(wrong_type(command(method, "k", 2), "list", command("copy", "k", 1), holds))
    assert finding.advice == f"{advice}, or keep a list under another key"


def test_counterparts_are_methods_of_redis_py():
    names = [name for name in dir(redis.Redis) if not name.startswith("_")]
    suggested = {counterpart(name, key_type) for name in names for key_type in KeyType} - {None}
    assert {"hlen", "zscore", "smembers"} < suggested <= set(names)


@pytest.mark.parametrize(
    ("value", "shown", "advice"),
    [
        (PICKLE, "a pickle", "without serializing"),
        (literal(0.0).value, "the float 0.0", "`hincrbyfloat`"),
        (literal("x" * 99).value, f'"{"x" * 24}..."', "store an integer"),
        (literal("\x1b[0m").value, "text", "store an integer"),
    ],
)
def test_not_a_number(value, shown, advice):
    cause = Cause(KeyType.HASH, command("hset", "k", 1), value)
    fault = violation(Fault.NOT_A_NUMBER, command("hincrby", "k", 2), cause, wanted=INT, field="n")
    finding = only(fault)
    assert finding.message == f"`hincrby` needs an integer, but field `n` of `k` holds {shown}"
    assert advice in finding.advice
    assert (finding.severity, only(fault._replace(certain=False)).severity) == ("error", "warning")


def test_not_a_number_across_the_project():
    counter = use(command("hincrby", "k", 9), "hash", "hash", counts=Stored("n", INT))
    stores = Stored("name", literal("bo").value), Stored("n", PICKLE)
    finding = of_conflict(Clash.NUMBER, (counter,), (use(command("hset", "k", 1), stores=stores),))
    assert finding.code == "EDI003"
    assert finding.message.endswith("but field `n` of `k` is written elsewhere as a pickle")
    assert finding.related[0].message == "`hset` stores a pickle"


def test_key_conflict():
    writer, reader = (
        use(command("set", "k", 1), None, "string"),
        use(command("hget", "k", 2), "hash"),
    )
    second = use(command("hlen", "k", 3), "hash")
    finding = of_conflict(Clash.TYPES, (reader, second), (writer,))
    assert finding.message == (
        "`hget` needs a hash, but `k` is written as a string elsewhere (it is one fixed key)"
    )
    assert (finding.code, places(finding)) == ("EDI004", [2, (1, "cause"), (3, "also")])
    finding = of_conflict(Clash.TYPES, (writer,), (reader,), ground=Ground.ORPHAN)
    assert finding.message == (
        "`set` writes `k` as a string, but it is used as a hash elsewhere "
        "(nothing writes it as a hash)"
    )
    finding = of_conflict(Clash.TYPES, (writer,), (reader,), ground=Ground.NONE)
    assert finding.code == "EDI204"
    assert finding.message.endswith("(nothing shows that they are the same keys)")


def test_mixed_scan():
    scanned = Argument((Hole(1, 1, "key", scan=Scan(pattern=("user:*",), span=span(8))),))
    stray = use(command("sadd", "user:{id}:roles", 1), "set", "set")
    finding = of_conflict(Clash.SCAN, (use(command("hgetall", scanned, 9), "hash"),), (stray,))
    assert finding.message == (
        "`hgetall` needs a hash, but the pattern `user:*` also matches `user:{id}:roles`, a set"
    )
    assert '_type="hash"' in finding.advice
    assert (finding.code, places(finding)) == ("EDI005", [9, (8, "cause"), (1, "cause")])
    finding = of_conflict(Clash.SCAN, (use(command("json.get", scanned, 9), "json"),), (stray,))
    assert finding.label == 'fails with "Existing key has wrong Redis type" on some of the keys'


def test_codec_mismatch_on_a_path_and_across_the_project():
    write, read = command("set", "k", 1), command("get", "k", 2)
    decode = Decode(read, 0, None, "json", "", span(3), read.reply)
    cause = Cause(KeyType.STRING, write, PICKLE)
    finding = only(Violation(Fault.CODEC_MISMATCH, True, decode, word("k"), (cause,)))
    assert finding.message == "`k` holds a pickle, but is read with `json`"
    assert (finding.code, places(finding)) == ("EDI007", [2, (1, "cause"), (3, "command")])

    writer = use(write, None, "string", stores=(Stored(None, PICKLE),))
    reader = use(read, "string", decodes=(decode,))
    for odd, other, lines in [(reader, writer, (2, 1)), (writer, reader, (1, 2))]:
        finding = of_conflict(Clash.CODEC, (odd,), (other,), decode)
        assert finding.message == "`k` is written as a pickle, but is read with `json`"
        assert places(finding) == [lines[0], (lines[1], "cause"), (3, "command")]


@pytest.mark.parametrize(
    ("compared", "is_bytes", "message", "advice"),
    [
        ("list", True, 'returns bytes here, which never equal `"list"`', 'with `b"list"`, or'),
        (b"list", False, 'returns a str here, which never equals `b"list"`', 'with `"list"`'),
        ("Sorted Set", True, 'never returns `"Sorted Set"`', 'with `b"zset"`'),
        (b"hyperloglog", None, 'never returns `b"hyperloglog"`', 'with `b"string"`'),
        ("tree", None, 'never returns `"tree"`', "one of string"),
    ],
)
def test_dead_type_check(compared, is_bytes, message, advice):
    stacks = [(1, 4), (4,)]
    checks = [DeadTypeCheck(command("type", "k", *s), compared, is_bytes, span(5)) for s in stacks]
    finding = only(dead_checks=checks)
    assert (finding.code, finding.message) == ("EDI008", f"`type` {message}")
    assert advice in finding.advice
    assert (finding.function, places(finding)) == ("f4", [5, (4, "cause")])


@pytest.mark.parametrize(
    ("name", "needs", "label"),
    [
        ("llen", "list", "fails with WRONGTYPE"),
        ("pfadd", "hyperloglog", "fails with WRONGTYPE"),
        ("ts.get", "timeseries", "fails with WRONGTYPE"),
        ("json.get", "json", 'fails with "Existing key has wrong Redis type"'),
        ("cf.del", "cuckoo", 'fails with "Not found"'),
        (
            "ts.madd",
            "timeseries",
            'returns the error "TSDB: the key is not a TSDB key" inside its reply',
        ),
    ],
)
def test_a_wrong_type_is_told_in_the_servers_words(name, needs, label):
    write, sent = command("hset", "k", 1), command(name, "k", 2)
    assert only(wrong_type(sent, needs, write, "hash")).label == label
    assert only(wrong_type(sent, needs, write, "hash", False)).label == f"{label} on some paths"


def test_valkeys_name_of_a_bloom_filter_is_a_reply_of_type():
    finding = only(dead_checks=[DeadTypeCheck(command("type", "k", 4), "bloomfltr", True, span(5))])
    assert finding.message == '`type` returns bytes here, which never equal `"bloomfltr"`'
    assert finding.advice.startswith('compare with `b"bloomfltr"`')


def test_each_use_against_a_declaration_is_a_finding():
    cause = Cause(KeyType.LIST, declare("jobs", "List[json]"))
    fault = Fault.AGAINST_DECLARATION
    findings = check(
        outcome(
            violation(fault, command("scard", "jobs", 2), cause, accepts=frozenset({KeyType.SET})),
            violation(fault, command("rpush", "jobs", 3), cause, wanted=PICKLE),
        )
    )
    assert [finding.message for finding in findings] == [
        "`scard` uses `jobs` as a set, but the key is declared as `List[json]`",
        "`rpush` uses `jobs` for a pickle, but the key is declared as `List[json]`",
    ]


def test_replacing_a_declared_key_names_the_new_type():
    write, cause = command("set", "jobs", 2), Cause(KeyType.LIST, declare("jobs", "List"))
    fault = violation(Fault.AGAINST_DECLARATION, write, cause)
    finding = only(fault, uses=(use(write, None, "string"),))
    assert finding.message == "`set` uses `jobs` as a string, but the key is declared as `List`"


def test_redeclared_key():
    def after(origin):
        cause = Cause(KeyType.SET, origin)
        return Violation(Fault.REDECLARED, True, declare("k", "List", 5), word("k"), (cause,))

    finding = only(after(command("sadd", "k", 1)), after(command("sadd", "k", 2)))
    assert finding.message == "`k` is declared as new, but already holds a set"
    assert (finding.code, places(finding)) == ("EDI102", [5, (1, "cause"), (2, "cause")])
    assert only(after(declare("k", "Set"))).message == "`k` is already declared"


@pytest.mark.parametrize(
    ("method", "new", "does"),
    [
        ("rpush", ValueType("str"), "puts text in"),
        ("sinter", ValueType("json"), "combines JSON with"),
        ("incrbyfloat", FLOAT, "adds a float to"),
    ],
)
def test_mixed_values(method, new, does):
    cause = Cause(KeyType.LIST, command("rpush", "k", 1), INT)
    finding = only(violation(Fault.MIXED_VALUES, command(method, "k", 2), cause, wanted=new))
    assert finding.code == "EDI201"
    assert finding.message == f"`{method}` {does} `k`, which holds an integer"


def test_missing_key():
    finding = only(
        violation(Fault.MISSING_KEY, command("get", "k", 2), Cause(KeyType.MISSING, span(1)))
    )
    assert (finding.code, finding.message) == ("EDI202", "`get` reads `k`, which does not exist")
    assert finding.related[0].message == "the store is empty from here on"


@pytest.mark.parametrize(
    ("key", "reported"),
    [
        ("cart:{id}", False),
        ("cart:7", False),
        ("{prefix}cart:u{id}", False),
        ("queue:{name}", False),
        ("local", False),
        ("{a}:{b}:{c}", False),
        ("carts:{id}", True),
        ("cart:{id}:items", True),
        ("cart/{id}", True),
        ("queue:x{name}", True),
    ],
)
def test_undeclared_key(key, reported):
    uses = use(command("hlen", key, 5), "hash"), use(command("hset", key, 9), "hash", "hash")
    facts = outcome(uses=uses, declarations=(declare("local", "Hash"),))
    findings = check(facts, schema=[declare("cart:{user}", "Hash"), declare("queue:high", "List")])
    assert [(f.code, parse_template(f.key), places(f)) for f in findings] == reported * [
        ("EDI203", parse_template(key), [9, (5, "also")])
    ]
    assert check(facts) == []
