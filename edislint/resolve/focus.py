"""Which code is worth parsing, judged by its text alone.

Seeds are the files that show Redis by themselves. From there attention spreads by name: code that
mentions a *hot* name, one that leads to a command or to a client, is looked at too.
"""

from __future__ import annotations

import re

from edislint.request import Request
from edislint.resolve.libraries import CLIENT_PACKAGES, is_client_name
from edislint.resolve.redispy import DISTINCTIVE, METHODS
from edislint.resolve.sources import Sources
from edislint.resolve.spelling import last_name
from edislint.syntax import tree

SMALL_PROJECT = 150_000  # bytes; below this, choosing costs more than it saves
VAST_PROJECT = 5_000_000
SMALL_FILE = 40_000
SHORT_SEED = 8_000
SPARSE_BYTES = 6_000  # of code for each command

TELLING = DISTINCTIVE | {
    "evalsha",
    "execute_command",
    "register_script",
    "scan_iter",
    "script_load",
}
# Other libraries have these names, but do not call them with a key and more.
NEARLY_TELLING = frozenset(
    {"bitcount", "expire", "geodist", "geopos", "getbit", "lset", "ltrim", "setbit", "zscore"}
)
COMMAND_LIKE = frozenset(
    {name.rpartition(".")[2] for name in METHODS}
    | TELLING
    | {"keys", "lock", "pipeline", "scan", "transaction"}
)

# What functions and attributes are called that give a key, a client or a stored value.
PROMISING_NAME = re.compile(
    "key|prefix|namespace|channel|queue|stream|bucket|script|lua|ttl|expir|seconds|serial|code"
    "|dump|load|pack|conn|client|pool|url|settings|redis|store|cache|backend|db$|^r$|^__",
    re.IGNORECASE,
)

_LOADED_NAME = re.compile(
    r"(keys?|prefix|namespace|channel|script|lua|ttl|seconds|dumps|loads|conn\w*|client|settings)$"
    r"|redis|valkey|cache|store|serializ|key_(for|of)|^(db|r)$",
    re.IGNORECASE,
)
_TELLING_WORDS = {
    name.encode() for name in TELLING | NEARLY_TELLING - {"expire", "zscore", "ltrim"}
}
_PACKAGE_WORDS = {name.encode() for name in CLIENT_PACKAGES}
_IMPORT = re.compile(
    rb"(?:import|from)[ \t]+(?:[\w.]+,[ \t]*)*(?:%b)\b" % b"|".join(_PACKAGE_WORDS)
)
_NAMED_RECEIVER = re.compile(rb"(?:edis|alkey|EDIS|ALKEY)(\w*)(?:\(\))?\s*\.\s*(\w+)\(")
_DICT_METHODS = frozenset({"append", "copy", "get", "keys", "sort"})
_UNLIKE_DICTS = COMMAND_LIKE - _DICT_METHODS
_GETS_KEY = re.compile(r"""\.get\(\s*(?!["']\w*["']\s*[,)])(?![\w.]+,)|\.keys\(\s*[^)\s]""")
_WORD = re.compile(r"\w+")
_ATTRIBUTE = re.compile(r"\.\s*(\w+)")
_METHOD_CALL = re.compile(r"\.(\w+)\(")
_RECEIVER = re.compile(r"\b(\w+)(?:\([^()]*\))?\s*$")
_USUAL_RECEIVER = re.compile(r"_*(r|rc|rds|db|kv|(\w+_)?(client|conn|connection|pipe|pipeline))")
_CLIENT_WORD = re.compile(
    r"(?:[Rr]edis|[Vv]alkey)(?:Cluster|_connection)?(?:\.\w|[(\],:)]| *[|=]|$)", re.MULTILINE
)
_CLIENT_SOURCE = re.compile(
    r"(?:Redis|Valkey)\w*[(.]|from_url|master_for|_connection\("
    r"|(?:->|:) .*(?:Redis|Valkey)(?:Cluster)?\b"
)
_OUTSIDE_WRITE = re.compile(rb"(?<!self)\.(\w+) = ")
_DECLARES = re.compile(rb"edislint\s*:\s*(start|declare)")
_CALLED = re.compile(rb"\.(\w+)\(")
_CLASS = re.compile(rb"^class +(\w+)", re.MULTILINE)


class Focus:
    def __init__(self, sources: Sources, request: Request) -> None:
        self._sources = sources
        self._words: dict[str, frozenset[str]] = {}
        configured = {word for name in request.clients for word in _WORD.findall(name)[-1:]}
        self.hot: set[str] = set(configured)
        self.sought: set[str] = set()  # names of functions with commands, however common
        self._receivers: dict[str, set[str]] = {}
        self._dense: set[str] = set()
        self.chosen: set[str] = set()  # the texts of the entry points
        self.seeds: list[str] = []
        self.unreadable: list[str] = []  # they could hide anything
        self.annotated: list[str] = []  # they have a directive
        self.declaring: set[str] = set()  # they have a `start` or a `declare`
        self.set_from_outside: set[str] = set()  # attributes
        self.classes: dict[str, list[str]] = {}  # the seeds that define a class of each name
        extra = {word.encode() for word in configured}
        for path, data, words in sources.scan():
            if data is None or b"\0" in data[:4096]:
                self.unreadable.append(path)
            elif _shows_redis(data, words) or not extra.isdisjoint(words):
                self._add_seed(path, data)
            if data is not None and b"edislint" in words:
                self.annotated.append(path)
                if _DECLARES.search(data):
                    self.declaring.add(path)
        self.seed_set = frozenset(self.seeds)
        self._is_vast = sum(sources.sizes.values()) > VAST_PROJECT
        self.is_small = sum(sources.sizes.values()) <= SMALL_PROJECT

    def _add_seed(self, path: str, data: bytes) -> None:
        self.seeds.append(path)
        commands = sum(name.decode() in TELLING for name in _CALLED.findall(data))
        if len(data) <= SPARSE_BYTES * (commands + 2):
            self._dense.add(path)
        self.set_from_outside.update(name.decode() for name in _OUTSIDE_WRITE.findall(data))
        for name in _CLASS.findall(data):
            self.classes.setdefault(name.decode(), []).append(path)

    def words(self, text: str) -> frozenset[str]:
        found = self._words.get(text)
        if found is None:
            found = self._words[text] = frozenset(_WORD.findall(text))
        return found

    def has_commands(self, text: str, path: str, *, any_receiver: bool = False) -> bool:
        """Whether the code may call a client itself."""
        words = self.words(text)
        if path in self.declaring or not TELLING.isdisjoint(words):
            return True
        if COMMAND_LIKE.isdisjoint(words):
            return False
        is_near = any_receiver and (self.is_dense(path) or self._sources.sizes[path] <= SMALL_FILE)
        if is_near and (_UNLIKE_DICTS & set(_ATTRIBUTE.findall(text)) or _GETS_KEY.search(text)):
            return True
        if text not in self._receivers:
            calls = (call for call in _METHOD_CALL.finditer(text) if call[1] in COMMAND_LIKE)
            ends = (
                _RECEIVER.search(text[max(0, call.start() - 80) : call.start()]) for call in calls
            )
            self._receivers[text] = {found[1] for found in ends if found}
        return any(map(self._is_usual, self._receivers[text]))

    def is_sliced(self, path: str) -> bool:
        """Whether only the statements that lead to Redis are worth running in this file."""
        return not (self.is_small or self.is_dense(path) or path in self.declaring)

    def is_worth_loading(self, name: str, path: str | None) -> bool:
        """Whether to open a module for one of its names. In a vast project, most lead nowhere."""
        return (
            not self._is_vast
            or name.isupper()
            or name in self.sought
            or name in self.hot
            or name in self.classes
            or self.is_dense(path)
            or _LOADED_NAME.search(name) is not None
        )

    def is_whole(self, path: str | None) -> bool:
        """Whether all of the file is looked at: it is short and about Redis, or the project is."""
        return self.is_small or (path in self._dense and self._sources.sizes[path] <= SHORT_SEED)

    def is_dense(self, path: str | None) -> bool:
        """Whether the file is mainly about Redis."""
        return path in self._dense

    def leads_on(self, call: tree.Call) -> bool:
        """Whether a call may lead to a command, going by how it is spelled."""
        name = last_name(call.callee)
        if name in TELLING or name in self.hot or self.has_client(name):
            return True
        owner = call.callee.owner if isinstance(call.callee, tree.Attribute) else None
        if name in COMMAND_LIKE or name in self.sought or name == "execute":
            receiver = last_name(owner)
            if owner is None or name not in _DICT_METHODS or self._is_usual(receiver):
                return True
            # A dict is asked for a word; a store, for a key that has been put together.
            first = call.args[0] if call.args else None
            is_word = isinstance(first, tree.Constant) and ":" not in str(first.value)
            return name == "get" and len(call.args) == 1 and not is_word
        given = (last_name(each) for each in (*call.args, *(value for _, value in call.keywords)))
        return any(is_client_name(each) or each in ("pipe", "pipeline") for each in given)

    def _is_usual(self, receiver: str) -> bool:
        return (
            is_client_name(receiver)
            or receiver in self.hot
            or bool(_USUAL_RECEIVER.fullmatch(receiver))
        )

    def has_client(self, text: str) -> bool:
        return ("edis" in text or "alkey" in text) and _CLIENT_WORD.search(text) is not None

    def makes_client(self, text: str) -> bool:
        return self.has_client(text) and _CLIENT_SOURCE.search(text) is not None

    def mentions_sought(self, text: str) -> bool:
        return not self.sought.isdisjoint(self.words(text) - _DICT_METHODS)

    def is_relevant(self, text: str, path: str) -> bool:
        """Whether the code may lead to a command or make a client."""
        return self.is_warm(text, path) or self.has_client(text)

    def is_warm(self, text: str, path: str) -> bool:
        """Whether the code may lead to a command."""
        return (
            self.is_whole(path)
            or text in self.chosen
            or not self.hot.isdisjoint(self.words(text))
            or self.has_commands(text, path)
        )


def _shows_redis(data: bytes, words: set[bytes]) -> bool:
    if any(b"." + word in data for word in words & _TELLING_WORDS):
        return True
    if not words.isdisjoint(_PACKAGE_WORDS) and _IMPORT.search(data):
        return True
    if not any(mark in data for mark in (b"edis", b"alkey", b"EDIS", b"ALKEY")):
        return False
    return any(
        method.decode() in COMMAND_LIKE and is_client_name("redis" + suffix.decode())
        for suffix, method in _NAMED_RECEIVER.findall(data)
    )
