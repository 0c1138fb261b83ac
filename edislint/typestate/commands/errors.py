"""How a command fails on a key of another type, as Redis Stack 7.4 confirms for the modules."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from edislint.typestate.commands.table import TABLE

WRONGTYPE = "WRONGTYPE Operation against a key holding the wrong kind of value"


class Refusal(NamedTuple):
    texts: tuple[str, ...] = (WRONGTYPE,)  # what `str()` of redis-py's error may be
    is_raised: bool = True  # if not, the error is an item of the reply, which no handler sees


_JSON = (name.split()[0] for name, row in TABLE.items() if name.startswith("JSON.") and row.accepts)
_NOT_A_HYPERLOGLOG = "WRONGTYPE Key is not a valid HyperLogLog string value."
_NOT_A_SERIES = "TSDB: the key is not a TSDB key"

# The commands that do not simply raise `WRONGTYPE`, by their first word.
WRONG_TYPE_ERRORS: Mapping[str, Refusal] = {
    "LCS": Refusal(("The specified keys must contain string values",)),
    **dict.fromkeys(("PFADD", "PFCOUNT", "PFMERGE"), Refusal((WRONGTYPE, _NOT_A_HYPERLOGLOG))),
    **dict.fromkeys(_JSON, Refusal(("Existing key has wrong Redis type",))),
    "TS.CREATE": Refusal(("TSDB: key already exists",)),
    "TS.ADD": Refusal((_NOT_A_SERIES,)),
    "TS.MADD": Refusal((_NOT_A_SERIES,), is_raised=False),
    "TS.DELETERULE": Refusal((WRONGTYPE, "TSDB: compaction rule does not exist")),
    "CF.COMPACT": Refusal(("Cuckoo filter was not found",)),
    "CF.DEL": Refusal(("Not found",)),
    **dict.fromkeys(("CMS.INITBYDIM", "CMS.INITBYPROB"), Refusal(("CMS: key already exists",))),
    "TOPK.RESERVE": Refusal(("TopK: key already exists",)),
}


def refusal_of(name: str) -> Refusal:
    return WRONG_TYPE_ERRORS.get(name.upper(), Refusal())


TYPE_ERRORS = tuple(
    dict.fromkeys(text for each in (Refusal(), *WRONG_TYPE_ERRORS.values()) for text in each.texts)
)


def is_handled(name: str, sought: Collection[str]) -> bool:
    """Whether a handler that looks for these texts, or for none in particular, takes its error."""
    texts, is_raised = refusal_of(name)
    return is_raised and (not sought or any(text in sought for text in texts))
