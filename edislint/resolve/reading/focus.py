"""Which code is worth parsing, judged by its text alone.

Seeds are the files that show Redis by themselves. From there attention spreads by name: code that
mentions a *hot* name, one that leads to a command or to a client, is looked at too.
"""

from __future__ import annotations

import re
from contextlib import suppress

from edislint.model.request import Request
from edislint.resolve.reading.sources import Sources
from edislint.resolve.redispy.libraries import is_client_name
from edislint.resolve.redispy.vocabulary import COMMAND_LIKE, TELLING
from edislint.syntax import tree
from edislint.syntax.spelling import last_name

SMALL_PROJECT = 150_000  # bytes; below this, choosing costs more than it saves
VAST_PROJECT = 5_000_000
SMALL_FILE = 40_000
SHORT_SEED = 8_000
SPARSE_BYTES = 6_000  # of code for each command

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
_DICT_METHODS = frozenset({"append", "copy", "get", "keys", "sort"})
_UNLIKE_DICTS = COMMAND_LIKE - _DICT_METHODS
_GETS_KEY = re.compile(r"""\.get\(\s*(?!["']\w*["']\s*[,)])(?![\w.]+,)|\.keys\(\s*[^)\s]""")
_WORD = re.compile(r"\w+")
_ONLY_WORDS = {code: code if _WORD.match(chr(code)) else ord(" ") for code in range(128)}
_ATTRIBUTE = re.compile(r"\.\s*(\w+)")
_METHOD_CALL = re.compile(r"\.(\w+)\(")
_RECEIVER_BACKWARDS = re.compile(r"\s*(?:\)[^()]*\()?(\w+)")  # `name` or `name(...)`
_USUAL_RECEIVER = re.compile(r"_*(r|rc|rds|db|kv|(\w+_)?(client|conn|connection|pipe|pipeline))")
_CLIENT_WORD = re.compile(
    r"(?:[Rr]edis|[Vv]alkey)(?:Cluster|_connection)?(?:\.\w|[(\],:)]| *[|=]|$)", re.MULTILINE
)
_CLIENT_SOURCE = re.compile(
    r"(?:Redis|Valkey)\w*[(.]|from_url|master_for|_connection\("
    r"|(?:->|:) .*(?:Redis|Valkey)(?:Cluster)?\b"
)
_OUTSIDE_WRITE = re.compile(rb"(?<!self)\.(\w+) = ")
_CALLED = re.compile(rb"\.(\w+)\(")
_CLASS = re.compile(rb"^class +(\w+)", re.MULTILINE)


def scale_of(sources: Sources) -> tuple[bool, bool]:
    """Whether the project is small, and whether it is vast."""
    size = sum(skim.size for skim in sources.skims.values())
    return size <= SMALL_PROJECT, size > VAST_PROJECT


class Focus:
    def __init__(self, sources: Sources, request: Request) -> None:
        self._sources = sources
        self._words: dict[str, frozenset[str]] = {}
        clients = (name for scope in request.scopes for name in scope.clients)
        configured = {word for name in clients for word in _WORD.findall(name)[-1:]}
        self.hot: set[str] = set(configured)
        self.sought: set[str] = set()  # names of functions with commands, however common
        self._receivers: dict[str, set[str]] = {}
        self._has_client: dict[str, bool] = {}
        self._dense: set[str] = set()
        self._short: set[str] = set()  # and dense
        self.chosen: set[str] = set()  # the texts of the entry points
        self.seeds: list[str] = []
        self.set_from_outside: set[str] = set()  # attributes
        self.classes: dict[str, list[str]] = {}  # the seeds that define a class of each name
        self.declaring = {path for path, skim in sources.skims.items() if skim.marks.declares}
        self.is_small, self._is_vast = scale_of(sources)
        with_clients = sources.mentioning(configured)
        for path, skim in sources.skims.items():
            if skim.marks.shows_redis or (skim.marks.is_text and path in with_clients):
                self.seeds.append(path)
                with suppress(OSError):  # reported when it is loaded
                    self._study_seed(path, sources.read(path))
        self.seed_set = frozenset(self.seeds)

    def _study_seed(self, path: str, data: bytes) -> None:
        commands = sum(name.decode() in TELLING for name in _CALLED.findall(data))
        if len(data) <= SPARSE_BYTES * (commands + 2):
            self._dense.add(path)
            if len(data) <= SHORT_SEED:
                self._short.add(path)
        self.set_from_outside.update(name.decode() for name in _OUTSIDE_WRITE.findall(data))
        for name in _CLASS.findall(data):
            self.classes.setdefault(name.decode(), []).append(path)

    def words(self, text: str) -> frozenset[str]:
        found = self._words.get(text)
        if found is None:
            words = text.translate(_ONLY_WORDS).split() if text.isascii() else _WORD.findall(text)
            found = self._words[text] = frozenset(words)
        return found

    def has_commands(self, text: str, path: str, *, any_receiver: bool = False) -> bool:
        """Whether the code may call a client itself."""
        words = self.words(text)
        if path in self.declaring or not TELLING.isdisjoint(words):
            return True
        if COMMAND_LIKE.isdisjoint(words):
            return False
        is_near = any_receiver and (self.is_dense(path) or self._sources.size(path) <= SMALL_FILE)
        if is_near and (_UNLIKE_DICTS & set(_ATTRIBUTE.findall(text)) or _GETS_KEY.search(text)):
            return True
        if text not in self._receivers:
            calls = (call for call in _METHOD_CALL.finditer(text) if call[1] in COMMAND_LIKE)
            before = (text[max(0, call.start() - 80) : call.start()] for call in calls)
            ends = (_RECEIVER_BACKWARDS.match(each[::-1]) for each in before)
            self._receivers[text] = {found[1][::-1] for found in ends if found}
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

    def may_alias_a_store(self, name: str, path: str | None) -> bool:
        """Likewise, for a name in an annotation, which may stand for a client or its provider."""
        return (
            self.is_worth_loading(name, path)
            or path in self.seed_set
            or (path is not None and self._sources.mentions(path, "Depends"))
        )

    def is_whole(self, path: str | None) -> bool:
        """Whether all of the file is looked at: it is short and about Redis, or the project is."""
        return self.is_small or path in self._short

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
        if "edis" not in text and "alkey" not in text:
            return False
        if text not in self._has_client:
            self._has_client[text] = _CLIENT_WORD.search(text) is not None
        return self._has_client[text]

    def makes_client(self, text: str) -> bool:
        return self.has_client(text) and _CLIENT_SOURCE.search(text) is not None

    def mentions_sought(self, text: str) -> bool:
        return not self.words(text).intersection(self.sought) <= _DICT_METHODS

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
