"""Time and memory of the audit's scan, on a real server. Linux only.

    python -m benchmarks.audit [--keys N] [--rounds N]

The templates are given, so the figures leave out the analysis of the code.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import redis

from edislint.audit.expectations import Expectations
from edislint.audit.server import BATCH_SIZE, scan
from edislint.audit.survey import Survey
from edislint.audit.url import parse_target
from tests.keyspace.build import family
from tests.server import running_server

TEMPLATES = 200


def key_name(number):
    """Of ten keys, eight are accepted, one is rejected, and one has a prefix all of its own."""
    if number % 10 == 0:
        return f"stray{number}:x"
    return f"shop:eu:{'hash' if number % 10 == 1 else 'text'}{number // 10 % 100}:{number}"


def fill(socket, start, stop):
    with redis.Redis(unix_socket_path=socket) as client:
        for first in range(start, stop, 10_000):
            client.mset({key_name(n): 1 for n in range(first, min(first + 10_000, stop))})


def bare_scan(socket, keys):
    with redis.Redis(unix_socket_path=socket) as client:
        assert sum(1 for _ in client.scan_iter(count=BATCH_SIZE)) == keys


def scan_and_type(socket, keys):
    """What one would write by hand with redis-py."""
    with redis.Redis(unix_socket_path=socket) as client:
        cursor, seen = None, 0
        while cursor != 0:
            cursor, names = client.scan(cursor or 0, count=BATCH_SIZE)
            pipeline = client.pipeline(transaction=False)
            for name in names:
                pipeline.type(name)
            seen += len(pipeline.execute())
    assert seen == keys


def audit(socket, keys):
    families = [
        family(f"shop:{{region}}:{kind}{number}:{{id}}", method)
        for kind, method in (("hash", "hget"), ("text", "get"))
        for number in range(TEMPLATES // 2)
    ]
    survey = Survey(Expectations(families, 0))
    survey.take(scan(parse_target(f"unix://{socket}"), 60))
    assert survey.scanned == keys
    assert sum(tally.rejected.total() for tally in survey.tallies.values()) == keys // 10
    assert sum(tally.accepted for tally in survey.tallies.values()) == keys // 10 * 8


def timed(job, socket, keys):
    started = time.perf_counter()
    job(socket, keys)
    seconds = time.perf_counter() - started
    # Not getrusage, whose peak starts at that of the parent process.
    status = Path("/proc/self/status").read_text()
    return seconds, int(status.partition("VmHWM:")[2].split()[0]) / 1024


def in_new_process(job, socket, keys):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(timed, job, socket, keys).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keys", type=int, default=1_000_000, help="a multiple of 100")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    keys, jobs = arguments.keys, (bare_scan, scan_and_type, audit)
    with running_server() as path:
        socket = str(path)
        fill(socket, 0, keys // 10)
        _, small_peak = in_new_process(audit, socket, keys // 10)
        fill(socket, keys // 10, keys)
        rounds = [
            {job: in_new_process(job, socket, keys) for job in jobs}
            for _ in range(arguments.rounds)
        ]
    best = {job: min(each[job][0] for each in rounds) for job in jobs}
    for job in jobs:
        print(f"{job.__name__:14} {best[job]:6.2f} s  {best[job] / best[bare_scan]:5.1f} x")
    peak = max(each[audit][1] for each in rounds)
    print(f"peak memory: {small_peak:.1f} MiB at {keys // 10:,} keys, {peak:.1f} MiB at {keys:,}")


if __name__ == "__main__":
    main()
