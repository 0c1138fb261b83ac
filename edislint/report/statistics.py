"""How many findings each rule has."""

import json
from collections import Counter
from collections.abc import Sequence

from edislint.diagnostics.codes import NAMES
from edislint.model.results import Finding


def render_statistics(findings: Sequence[Finding], *, as_json: bool) -> str:
    counts = Counter(sorted(finding.code for finding in findings)).most_common()
    if as_json:
        rows = [{"code": code, "name": NAMES[code], "count": count} for code, count in counts]
        return json.dumps({"version": 1, "statistics": rows}, indent=2) + "\n"
    width = len(str(counts[0][1])) if counts else 0
    return "".join(f"{count:>{width}}  {code}  {NAMES[code]}\n" for code, count in counts)
