"""What a row of the command table can say."""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from edislint.typestate.terms.types import KeyType


class Effect(Enum):
    """What a command does to its keys. The flags named here are those of `words.py`."""

    READ = auto()
    CHANGE = auto()  # writes, but neither creates the key nor empties it
    ADD = auto()  # EXISTING: not to a missing key; XX: no new members; FNX: no old ones
    INSERT = auto()  # adds, if the key exists and has the pivot
    OVERWRITE = auto()  # replaces one element
    REMOVE = auto()  # the members named
    POP = auto()  # from the first key that exists
    KEEP_RANGE = auto()
    REMOVE_RANGE = auto()
    THIN = auto()  # removes any number of elements
    EXPIRE_MEMBERS = auto()
    SET = auto()  # NX, XX: of all its keys together; GET and IF: only over a string
    APPEND = auto()
    EDIT = auto()  # changes bytes within a string
    COUNT = auto()
    DELETE = auto()  # IF: only a string, and only perhaps
    DELETE_PATH = auto()
    EXPIRE = auto()  # IF: only perhaps
    REPLACE = auto()  # by a key of the type `makes`, or of any; without REPLACE only if missing
    SHIFT = auto()  # elements go from the key to `dest`
    MERGE = auto()  # into a `dest` of the same type
    UNION = auto()  # these three replace `dest`, if there is one, and delete it if empty
    INTERSECTION = auto()
    SELECTION = auto()
    RENAME = auto()  # to `dest` or to the database `db`; without REPLACE only if that is missing
    COPY = auto()  # likewise
    SCRIPT = auto()
    FLUSH_DATABASE = auto()
    FLUSH_SERVER = auto()
    SWAP_DATABASES = auto()
    UNSETTLE = auto()  # nothing known of any key holds afterwards


class Reply(Enum):
    """What a reply shows of its key."""

    NOTHING = auto()
    VALUE = auto()  # None exactly if the key is missing
    PART = auto()  # None if the key is missing, or the part asked for is
    WHOLE = auto()  # empty exactly if the key is missing
    SOME = auto()  # empty if the key is missing, and at other times too
    RANGE = auto()  # WHOLE from the first element to the last, otherwise SOME
    SIZE = auto()  # 0 exactly if the key is missing
    ANSWER = auto()  # 0 if the key is missing, and at other times too
    FOUND = auto()  # how many of the keys exist
    LIFETIME = auto()
    TYPE = auto()


class Row(NamedTuple):
    words: str  # in the notation of `words.py`
    accepts: frozenset[KeyType] | None  # for a `key` that exists; None if any type will do
    effect: Effect = Effect.READ
    reply: Reply = Reply.NOTHING
    implies: str = ""  # a flag that the command's name stands for
    needs: str = ""  # a flag without which it has no effect
    makes: KeyType | None = None  # the type that it creates, if not the one that it accepts
