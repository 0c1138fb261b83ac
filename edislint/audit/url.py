"""Read a server's URL. No message here quotes it: any part of a malformed one may be a password."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from redis.connection import parse_url

from edislint.project.errors import UserError

_EXAMPLE = "redis://user:password@host:6379/0, rediss://host or unix:///path/to/socket"
_ENCODE = "percent-encode any of @ / ? # [ ] in a password or path (@ is %40)"
_CREDENTIALS = ("username", "password", "ssl_password")
# The rest of an application's options tune its pool and its replies, and would disturb the audit.
_KEPT_OPTIONS = ("connection_class", "host", "port", "path", "db", "username", "password")


@dataclass(frozen=True)
class Target:
    """One server, as redis-py's arguments for a connection to it."""

    options: dict[str, Any] = field(repr=False)

    @property
    def db(self) -> int:
        return int(self.options.get("db", 0))

    @property
    def host(self) -> str | None:
        """None for a Unix socket."""
        return self.options.get("host")

    @property
    def address(self) -> str:
        if self.host is None:
            return str(self.options["path"])
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{host}:{self.options['port']}"

    def at(self, host: str, port: int) -> Target:
        """Another node of the same cluster."""
        dropped = ("path", "connection_class") if self.host is None else ()
        options = {name: value for name, value in self.options.items() if name not in dropped}
        return Target({**options, "host": host, "port": port})

    def redact(self, text: str) -> str:
        for name in _CREDENTIALS:
            if secret := self.options.get(name):
                text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        return text


def parse_target(url: str) -> Target:
    url = re.sub(r"(?i)^valkey(?=s?://)", "redis", url.strip())
    try:
        problem = _problem(url)
        options: dict[str, Any] = {} if problem else parse_url(url)  # type: ignore[no-untyped-call]
    except ValueError:
        problem = f"its host, its port or an option is not valid; {_ENCODE}"
    if problem:
        raise UserError(f"cannot read the server's URL: {problem}")
    tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
    if tls and not url.lower().startswith("rediss:"):
        raise UserError("the server's URL has TLS options, so it must start with rediss://")
    if any(value for name, value in tls.items() if "ocsp" in name):
        raise UserError("the server's URL asks for OCSP validation, which the audit cannot do")
    kept = {name: options[name] for name in _KEPT_OPTIONS if name in options}
    if url.lower().startswith("unix:"):
        return Target({name: kept[name] for name in kept if name not in ("host", "port")})
    kept.pop("path", None)
    return Target({"port": 6379, **kept, **tls})


def _problem(url: str) -> str | None:
    """What redis-py would let pass, to connect to some other server or db than the one meant."""
    if not re.match(r"(?i)(rediss?|unix)://", url):
        return f"it should look like {_EXAMPLE}"
    parts = urlsplit(url)
    options = [pair for pair in parts.query.split("&") if pair.split("=")[0] not in _CREDENTIALS]
    if "#" in url or any("@" in text for text in (parts.path, *options)):
        return _ENCODE
    if parts.scheme == "unix":
        has_host = parts.netloc.rpartition("@")[2]
        return "write a socket as unix:///path/to/socket" if has_host or not parts.path else None
    if not parts.hostname:
        return "it names no host"
    return None if re.fullmatch(r"/?[0-9]*/?", parts.path) else "its db is not a number"
