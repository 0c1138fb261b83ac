"""Random Python programs, through the whole linter and on a real server."""

import ast
import traceback
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import redis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from edislint.analysis import analyze
from edislint.model.request import Request

PATH = "program.py"
FLAGS = ("first", "second")
# Three keys, each in several spellings.
KEYS = ('"app:a"', 'b"app:a"', "A", '"app:b"', 'key("b")', 'f"{PREFIX}:c"', '"app:%s" % "c"')
HEADER = """\
import redis
PREFIX = "app"
A = PREFIX + ":a"
def key(name):
    return ":".join([PREFIX, name])
"""

# The linter follows these exactly: after any sequence of them, it knows every key's type.
EXACT = (
    'set({k}, "text")',
    "set({k}, 7)",
    "set(name={k}, value=1.5)",
    "setnx({k}, 7)",
    'set({k}, "text", xx=True)',
    'mset({{{k}: 7, {other}: "text"}})',
    "get({k})",
    "getdel({k})",
    "incr({k})",
    'rpush({k}, "x")',
    'lpushx({k}, "x")',
    "llen({k})",
    'sadd({k}, "x")',
    "sunion([{k}, {other}])",
    'zadd({k}, {{"x": 1}})',
    "zcard({k})",
    'hset({k}, "f", "text")',
    'hset({k}, mapping={{"f": 7}})',
    'hincrby({k}, "f")',
    "hgetall({k})",
    'xadd({k}, {{"f": 1}})',
    'execute_command("SCARD", {k})',
    "delete({k})",
    "unlink({k}, {other})",
    "expire({k}, 600)",
    "mget({k}, {other})",
)
# What these leave depends on contents that the linter may not know.
INEXACT = (
    "lpop({k})",
    "ltrim({k}, 1, -1)",
    'srem({k}, "x")',
    "zpopmin({k})",
    'hdel({k}, "f")',
    'append({k}, "1")',
    "incrbyfloat({k}, 0.5)",
    'pfadd({k}, "x")',
    "lmove({k}, {other})",
    'smove({k}, {other}, "x")',
    "sinterstore({k}, [{other}])",
    "zunionstore({k}, [{other}])",
    "rename({k}, {other})",
    "renamenx({k}, {other})",
    "copy({k}, {other})",
)
STRAIGHT = ("call", "call", "call", "call", "helper", "pipeline", "rename")
BRANCHING = (*STRAIGHT, "if", "if", "loop", "return", "finally")
# A failure that needs this loop to be skipped is a known miss: FN_counted_loop_that_may_not_run.
EVERY_FORM = (*BRANCHING, "unknown loop")
CONDITIONS = (
    *FLAGS,
    "not first",
    "first and second",
    "first or not second",
    "r.exists({k})",
    "not r.exists({k})",
    'r.type({k}) == b"list"',
    'r.type({k}) != b"hash"',
    'r.type({k}) in (b"string", b"none")',
)


def indented(lines):
    return [f"    {line}" for line in lines]


class Writer:
    """Writes a program with one command on a line, and one caller for each helper."""

    def __init__(self, draw, commands, forms):
        self.draw, self.commands, self.forms = draw, commands, forms
        self.helpers = []

    def pick(self, choices):
        return self.draw(st.sampled_from(choices))

    def filled(self, templates, key=None):
        return self.pick(templates).format(k=key or self.pick(KEYS), other=self.pick(KEYS))

    def block(self, depth, longest=3):
        forms = self.forms if depth else ("call",)
        count = self.draw(st.integers(1, longest))
        return [line for _ in range(count) for line in self.statement(self.pick(forms), depth - 1)]

    def statement(self, form, depth):
        match form:
            case "call":
                return [f"r.{self.filled(self.commands)}"]
            case "helper":
                name = f"helper{len(self.helpers)}"
                call = self.filled(self.commands, "name")
                self.helpers += [f"def {name}(conn, name):", f"    conn.{call}"]
                return [f"{name}(r, {self.pick(KEYS)})"]
            case "pipeline":
                queued = [f"{self.pick(('pipe', 'r'))}.{self.filled(self.commands)}" for _ in "ab"]
                end = self.pick(("pipe.execute()", "pipe.execute()", "pipe.reset()"))
                return ["with r.pipeline() as pipe:", *indented([*queued, end])]
            case "rename":
                source = self.pick(KEYS)
                return [f"if r.exists({source}):", f"    r.rename({source}, {self.pick(KEYS)})"]
            case "if":
                lines = [f"if {self.filled(CONDITIONS)}:", *indented(self.block(depth))]
                if self.draw(st.booleans()):
                    lines += ["else:", *indented(self.block(depth))]
                return lines
            case "loop":
                return ["for _ in range(2):", *indented(self.block(depth))]
            case "unknown loop":
                return ["for _ in range(first + second):", *indented(self.block(depth))]
            case "return":
                return [f"if {self.filled(CONDITIONS)}:", "    return"]
            case "finally":
                cleanup = self.filled(("r.delete({k})",))
                return ["try:", *indented(self.block(depth)), "finally:", f"    {cleanup}"]


@st.composite
def programs(draw, commands, forms, starts):
    writer = Writer(draw, commands, forms)
    body = [writer.pick(starts), *writer.block(2, longest=10)]
    main = ["def main(r: redis.Redis, first, second):", *indented(body)]
    return HEADER + "\n".join([*writer.helpers, *main]) + "\n"


class Reply(NamedTuple):
    line: int
    code: str | None  # the rule that covers the server's error; None if there was no error


def rule_for(reply):
    if isinstance(reply, redis.ResponseError):
        if "WRONGTYPE" in str(reply):
            return "EDI001"
        if any(words in str(reply) for words in ("not an integer", "not a valid float", "a float")):
            return "EDI003"
        return "no rule"
    return None


def current_line():
    return [frame.lineno for frame in traceback.extract_stack() if frame.filename == PATH][-1]


def run(source, client, flags):
    """What the server answers to each command, until the first error ends the program."""
    replies, queued = [], {}

    class Pipeline(redis.client.Pipeline):
        def execute_command(self, *args, **options):
            queued.setdefault(id(self), []).append(current_line())
            return super().execute_command(*args, **options)

        def execute(self):
            lines = queued.pop(id(self), [])
            results = super().execute(raise_on_error=False)
            for line, result in zip(lines, results, strict=True):
                replies.append(Reply(line, rule_for(result)))
                if isinstance(result, Exception):
                    raise result

        def reset(self):
            queued.pop(id(self), None)
            super().reset()

    class Client(redis.Redis):
        def execute_command(self, *args, **options):
            try:
                result = super().execute_command(*args, **options)
            except redis.ResponseError as error:
                replies.append(Reply(current_line(), rule_for(error)))
                raise
            replies.append(Reply(current_line(), None))
            return result

        def pipeline(self):
            return Pipeline(self.connection_pool, self.response_callbacks, True, None)

    client.flushall()
    scope = {}
    exec(compile(source, PATH, "exec"), scope)
    with suppress(redis.ResponseError):
        scope["main"](Client(connection_pool=client.connection_pool), *flags)
    return replies


def claims(source):
    """Each finding's line, code and severity; a further place with its fault is only an "also"."""
    analysis = analyze(Request(".", (PATH,), frozenset({PATH}), {PATH: source.encode()}))
    assert not analysis.faults
    found = set()
    for finding in analysis.findings:
        found.add((command_line(source, finding.span.line), finding.code, finding.severity))
        further = (other.span.line for other in finding.related if other.role == "also")
        found.update((command_line(source, line), finding.code, "also") for line in further)
    return found


def command_line(source, line):
    """The line itself, or if it calls a helper, the line of the helper's command."""
    lines = source.split("\n")
    definition = f"def {lines[line - 1].strip().partition('(')[0]}(conn, name):"
    return lines.index(definition) + 2 if definition in lines else line


def lines_in_loops(source):
    tree = ast.parse(source)
    helpers = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    loops = [node for node in ast.walk(tree) if isinstance(node, ast.For)]
    names = {node.id for loop in loops for node in ast.walk(loop) if isinstance(node, ast.Name)}
    blocks = [*loops, *(helpers[name] for name in names & helpers.keys())]
    return {line for block in blocks for line in range(block.lineno, block.end_lineno + 1)}


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
    )


@seeded(120)
@given(source=programs(EXACT + INEXACT, EVERY_FORM, starts=("r.flushdb()", "pass")))
def test_an_error_is_raised_whenever_its_line_runs(client, source):
    errors = {line: code for line, code, severity in claims(source) if severity == "error"}
    repeated = lines_in_loops(source)
    for flags in product((False, True), repeat=len(FLAGS)):
        replies = run(source, client, flags)
        cut_short = any(reply.code for reply in replies)
        for line in errors.keys() & {reply.line for reply in replies}:
            # A line in a loop may be certain to fail on a later turn, if that turn comes.
            spared = cut_short and line in repeated
            assert (line, errors[line]) in replies or spared, f"line {line}, {flags}:\n{source}"


@seeded(120)
@given(source=programs(EXACT, STRAIGHT, starts=("r.flushdb()",)))
def test_a_failure_is_an_error_where_the_state_is_known(client, source):
    found = claims(source)
    for line, code in run(source, client, (False, False)):
        if code:
            assert found & {(line, code, "error"), (line, code, "also")}, f"line {line}:\n{source}"


@seeded(120)
@given(source=programs(EXACT, BRANCHING, starts=("r.flushdb()",)))
def test_a_failure_on_any_path_is_reported(client, source):
    reported = {line for line, _, _ in claims(source)}
    for flags in product((False, True), repeat=len(FLAGS)):
        for line, code in run(source, client, flags):
            if code:
                assert line in reported, f"line {line} with {flags}:\n{source}"


def test_a_queued_failure_is_traced_to_its_line(client):
    source = (
        "import redis\n"
        "def main(r: redis.Redis):\n"
        "    pipe = r.pipeline()\n"
        "    pipe.llen('k')\n"
        "    r.set('k', 1)\n"
        "    pipe.execute()\n"
    )
    assert run(source, client, ()) == [Reply(5, None), Reply(4, "EDI001")]
    assert claims(source) == {(4, "EDI001", "error")}
