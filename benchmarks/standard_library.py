"""Evaluate every function of the standard library; fail on a fault or a hang.

    python -m benchmarks.standard_library [--with-redis SEED] [--folder FOLDER] [PACKAGE ...]

Little there looks like Redis, so `--with-redis` first turns calls into commands with odd arguments.
"""

import argparse
import ast
import multiprocessing
import os
import random
import resource
import sys
import sysconfig
import time
import traceback
import warnings
from pathlib import Path

from edislint.analysis import analyze
from edislint.model.request import Request
from edislint.model.results import Analysis
from edislint.resolve.redispy.methods import METHODS

LIBRARY = Path(sysconfig.get_path("stdlib"))
PRELUDE = """\
import json, pickle, redis
store = redis.Redis()
decoding = redis.Redis(db=1, decode_responses=True)
batch = store.pipeline()
"""
RECEIVERS = ("store", "store", "store", "decoding", "batch", "store.pipeline()")
COMMON = (
    *("get", "set", "incr", "incrby", "incrbyfloat", "hset", "hget", "hincrby", "lpush", "llen"),
    *("sadd", "zadd", "delete", "rename", "mset", "type", "keys", "scan_iter", "scan", "expire"),
    *("eval", "evalsha", "register_script", "execute", "execute_command", "transaction", "lock"),
)
KEYS = ("'a'", "'b'", "'a:1'", "b'a'", "f'a:{unbound}'", "'\\ud800:é'", "''", "'a*'")
ODD = (
    *("None", "True", "...", "0", "-1", "1.5", "1j", "1e999", "-1e999", "float('nan')"),
    *(
        "10**400",
        "0x" + "f" * 400,
        "'9' * 5000",
        "'1e999'",
        "'²'",
        "'\\0'",
        "b'\\xff'",
        "'\\udc80'",
    ),
    *("'{'", "'{0}{x}'", "'%s%'", "'[a-'", "'\\\\'", "' '", "'SET'", "'hset a'", "'string'"),
    *("[]", "()", "{}", "set()", "[[['a']]]", "['a', None]", "('a', ('b', 1))", "{'a', 1}"),
    *("{'a': 1}", "{None: None}", "{'a': {'b': []}}", "{(): 1e999}", "{**unbound}", "[*unbound]"),
    *("range(10**30)", "(x for x in 'ab')", "lambda p: p.get('a')", "store", "batch", "redis"),
    *("json.dumps({})", "pickle.dumps(None)", "store.get('a')", "store.type('a')", "int"),
    *("'return redis.call()'", "'redis.call(\"get\", KEYS[0], ARGV[1e999])'", "'if ('"),
    "'redis.call(ARGV[1], unpack(KEYS))'",
)
KEYWORDS = (
    *("name", "key", "value", "mapping", "items", "keys", "args", "amount", "ex", "nx", "xx"),
    *("get", "match", "_type", "store", "dest", "client", "nonsense"),
)


class Redisify(ast.NodeTransformer):
    """Turns some method calls into commands, and some constants and arguments into odd ones."""

    def __init__(self, seed: str) -> None:
        self.random = random.Random(seed)
        self.methods = sorted(METHODS)

    def one_of(self, sources: tuple[str, ...]) -> ast.expr:
        return ast.parse(self.random.choice(sources), mode="eval").body

    def argument(self, original: list[ast.expr]) -> ast.expr:
        if original and self.random.random() < 0.5:
            return original.pop(0)
        return self.one_of(self.random.choice((KEYS, ODD, ODD)))

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        return self.one_of(ODD + KEYS) if self.random.random() < 0.1 else node

    def visit_JoinedStr(self, node: ast.AST) -> ast.AST:
        return node  # not every expression may stand in an f-string or a pattern

    visit_MatchValue = visit_MatchMapping = visit_JoinedStr

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        chance = self.random.random
        if not isinstance(node.func, ast.Attribute) or chance() < 0.6:
            if node.args and chance() < 0.1:
                node.args[self.random.randrange(len(node.args))] = self.one_of(ODD)
            return node
        original = [each for each in node.args if not isinstance(each, ast.Starred)]
        given = [self.one_of(KEYS)] if chance() < 0.6 else []
        given += [self.argument(original) for _ in range(self.random.randrange(4))]
        names = self.random.sample((*KEYWORDS, None, None), self.random.choice((0, 0, 0, 1, 2)))
        method = self.random.choice(COMMON if chance() < 0.6 else self.methods)
        return ast.Call(
            ast.Attribute(self.one_of(RECEIVERS), method),
            [ast.Starred(each) if chance() < 0.1 else each for each in given],
            [ast.keyword(name, self.argument(original)) for name in names],
        )


def with_redis(source: bytes, seed: str) -> bytes:
    try:
        with warnings.catch_warnings(action="ignore"):
            module = ast.parse(source)
    except SyntaxError:
        return source  # some files are invalid on purpose
    return (PRELUDE + ast.unparse(Redisify(seed).visit(module))).encode(errors="backslashreplace")


def evaluate(folder: Path, package: str, seed: str | None = None) -> Analysis:
    top = folder / package
    paths = sorted(top.rglob("*.py")) if top.is_dir() else [top.with_suffix(".py")]
    contents = {Path(os.path.relpath(path)).as_posix(): path.read_bytes() for path in paths}
    if seed is not None:
        contents = {
            path: with_redis(data, f"{seed} {Path(path).name}") for path, data in contents.items()
        }
    files = tuple(sorted(contents))
    return analyze(
        Request(
            os.path.relpath(folder),
            files,
            named=frozenset(files),
            contents=contents,
            signatures=True,
            load_everything=True,
        )
    )


def packages(folder: Path) -> list[str]:
    """The library's own tests are most of its code: they come last, and one by one."""
    found = []
    for path in sorted(folder.iterdir()):
        is_code = any(path.rglob("*.py")) if path.is_dir() else path.suffix == ".py"
        if is_code and path.name not in ("site-packages", "dist-packages", "test"):
            found.append(path.name)
    if (folder / "test").is_dir():
        found += [f"test/{name}" for name in packages(folder / "test")]
    return found


def measure(folder: Path, package: str, seed: str | None) -> tuple[str, list[str]]:
    """A row of the table, and the faults."""
    started = time.process_time()
    try:
        analysis = evaluate(folder, package, seed)
    except Exception:
        return "| | | |", [traceback.format_exc(limit=-4)]
    seconds = time.process_time() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak >> (20 if sys.platform == "darwin" else 10)
    unreadable = sum(finding.code == "EDI901" for finding in analysis.findings)
    row = f"{seconds:.2f} s | {megabytes} MB | {unreadable} | {len(analysis.findings)} |"
    return row, [f"{fault.path}: {fault.message}" for fault in analysis.faults]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("packages", nargs="*")
    parser.add_argument("--with-redis", metavar="SEED")
    parser.add_argument("--folder", type=Path, default=LIBRARY)
    parser.add_argument("--timeout", type=float, default=300, help="seconds for one package")
    options = parser.parse_args()
    print("| Package | Time | Memory | Unreadable | Findings |")
    print("| --- | ---: | ---: | ---: | ---: |", flush=True)
    failed = 0
    for package in options.packages or packages(options.folder):
        # A process for each, so that its memory is its own and a hang can be ended.
        with multiprocessing.get_context("fork").Pool(1) as pool:
            task = pool.apply_async(measure, (options.folder, package, options.with_redis))
            try:
                row, faults = task.get(options.timeout)
            except multiprocessing.TimeoutError:
                row, faults = "| | | |", [f"no result in {options.timeout:g} s"]
        print(f"| {package} | {row}", flush=True)
        for fault in faults:
            print(f"{package}: {fault}", file=sys.stderr, flush=True)
        failed += bool(faults)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
