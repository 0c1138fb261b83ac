"""The rules' codes and names, apart from their texts because every run imports them."""

from collections.abc import Mapping

NAMES: Mapping[str, str] = {
    "EDI001": "wrong-type",
    "EDI002": "maybe-wrong-type",
    "EDI003": "not-a-number",
    "EDI004": "key-conflict",
    "EDI005": "mixed-scan",
    "EDI006": "bad-argument",
    "EDI007": "codec-mismatch",
    "EDI008": "dead-type-check",
    "EDI009": "unencodable-value",
    "EDI010": "bytes-or-text",
    "EDI011": "unconverted-number",
    "EDI012": "queued-command",
    "EDI013": "wrong-await",
    "EDI101": "declared-type",
    "EDI102": "redeclared-key",
    "EDI103": "type-changed",
    "EDI104": "live-mismatch",
    "EDI201": "mixed-values",
    "EDI202": "missing-key",
    "EDI203": "undeclared-key",
    "EDI204": "possible-conflict",
    "EDI901": "unreadable-file",
    "EDI902": "bad-directive",
}

# Off unless `--strict` or a selection turns them on.
STRICT: frozenset[str] = frozenset({"EDI201", "EDI202", "EDI203", "EDI204"})

# Whatever turns off or accepts the second does so for the first too.
COVERED_BY: Mapping[str, str] = {"EDI204": "EDI004"}
