"""Read the names and types of a server's keys, a batch at a time."""

from __future__ import annotations

import inspect
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import redis
from redis import exceptions

from edislint.audit.url import Target
from edislint.project.errors import UserError

BATCH_SIZE = 1000
ACL_RULES = "~* +scan +type +select +cluster|slots"
_CURSOR_BITS = 64


class Batch(NamedTuple):
    keys: list[tuple[bytes, str]]  # each with the reply of `TYPE`
    moved: int  # keys that went to another node between `SCAN` and `TYPE`
    progress: float  # an estimate, which is 1 for the last batch only


def scan(target: Target, timeout: float) -> Generator[Batch, None, None]:
    """Every key of the target's db, or of every primary if it is part of a cluster."""
    with _connected(target, timeout) as node:
        if not _is_cluster(node):
            yield from _scan_node(node)
            return
        primaries = _primaries(node, target)
    for index, primary in enumerate(primaries):
        with _connected(primary, timeout) as node:
            for batch in _scan_node(node):
                # A cluster node's cursor holds a slot too, so it does not tell how far it is.
                yield batch._replace(progress=(index + (batch.progress == 1)) / len(primaries))


class _Node:
    """One connection. Unlike redis-py's clients, it neither retries nor follows a redirection."""

    def __init__(self, target: Target, timeout: float) -> None:
        options = dict(target.options)
        connection_class = options.pop("connection_class", redis.Connection)
        self.connection: Any = connection_class(
            **options,
            **_without_client_setinfo(),
            socket_timeout=timeout,
            socket_connect_timeout=timeout,
            protocol=2,
        )
        self.step = "the connection"

    def ask(self, command: str, *arguments: str | int) -> Any:
        self.step = command
        self.connection.send_command(*command.split(), *arguments)
        return self.connection.read_response()

    def types(self, keys: list[bytes]) -> Iterator[str | None]:
        """None for a key that is on another node by now."""
        self.step = "TYPE"
        connection = self.connection
        connection.send_packed_command(connection.pack_commands((b"TYPE", key) for key in keys))
        for _ in keys:
            try:
                yield connection.read_response().decode("utf-8", "replace")
            except exceptions.AskError:  # MOVED too
                yield None
            except exceptions.ResponseError as error:  # which is all that redis-py 5 makes of them
                if not str(error).startswith(("MOVED ", "ASK ")):
                    raise
                yield None


def _without_client_setinfo() -> dict[str, None]:
    """redis-py announces itself by a command that a read-only user may not run."""
    known = inspect.signature(redis.connection.AbstractConnection).parameters
    return dict.fromkeys(["driver_info"] if "driver_info" in known else ["lib_name", "lib_version"])


@contextmanager
def _connected(target: Target, timeout: float) -> Iterator[_Node]:
    node = None
    try:
        node = _Node(target, timeout)
        node.connection.connect()
        yield node
    # A TypeError is a TLS option that redis-py lacks; a ValueError a bad host name or reply.
    except (exceptions.RedisError, OSError, TypeError, ValueError) as error:
        cause = _cause(error, node.step if node else "the connection", target, timeout)
        raise UserError(f"cannot audit {target.address}: {cause}") from None
    finally:
        if node:
            node.connection.disconnect()


def _cause(error: Exception, step: str, target: Target, timeout: float) -> str:
    # A server repeats the arguments of a command that it does not know, and AUTH may be one.
    said = target.redact(str(error).partition(", with args beginning")[0]).rstrip(". ")
    if isinstance(error, exceptions.AuthenticationError):
        if "without any password configured" in said:
            return "authentication failed: the URL has a password, but the server has none"
        if target.options.get("password") or target.options.get("username"):
            return "authentication failed: the server refused the URL's credentials"
        return "authentication is required: put the credentials in the URL"
    if isinstance(error, exceptions.NoPermissionError):
        return (
            f"permission denied for {step} ({said}); "
            f"these rules are enough for the user: {ACL_RULES}"
        )
    if isinstance(error, exceptions.TimeoutError):
        return f"{step} timed out after {timeout:g} s; --timeout allows longer"
    if isinstance(error, exceptions.InvalidResponse):
        return "what answers there does not speak the Redis protocol"
    if isinstance(error, exceptions.ResponseError):
        return f"the server refused {step}: {said}"
    return said if isinstance(error, exceptions.DataError) else f"{step} failed: {said}"


def _is_cluster(node: _Node) -> bool:
    try:
        hello = node.ask("HELLO", 2)  # which every user may run
    except exceptions.ResponseError:  # before Redis 6, or behind a proxy
        try:
            node.ask("CLUSTER SLOTS")
        except exceptions.ResponseError:
            return False
        return True
    mode = dict(zip(hello[::2], hello[1::2], strict=False)).get(b"mode")
    if mode == b"sentinel":
        raise exceptions.DataError("this is a Sentinel; give the URL of the primary or a replica")
    return mode == b"cluster"


def _primaries(node: _Node, target: Target) -> list[Target]:
    announced = {(host or b"", port) for _, _, (host, port, *_), *_ in node.ask("CLUSTER SLOTS")}
    if not announced:
        raise exceptions.DataError("the cluster has no slots assigned")
    primaries = []
    for host, port in sorted(announced):
        # No host means the one by which we came; "?" means that the node has none to announce.
        reachable = host.decode() or target.host
        if reachable is None and len(announced) == 1:
            return [target]
        if reachable is None or reachable == "?":
            raise exceptions.DataError("the cluster does not announce the address of every node")
        primaries.append(target.at(reachable, port))
    return primaries


def _scan_node(node: _Node) -> Iterator[Batch]:
    cursor = 0
    while True:
        reply, keys = node.ask("SCAN", cursor, "COUNT", BATCH_SIZE)
        cursor = int(reply)
        types = list(node.types(keys)) if keys else []
        present = [
            (key, kind) for key, kind in zip(keys, types, strict=True) if kind and kind != "none"
        ]
        yield Batch(present, types.count(None), _progress(cursor))
        if cursor == 0:
            return


def _progress(cursor: int) -> float:
    """`SCAN` counts through its table with the bits reversed."""
    if cursor == 0:
        return 1
    return min(int(f"{abs(cursor):0{_CURSOR_BITS}b}"[::-1], 2) / (1 << _CURSOR_BITS), 0.999)
