"""The closing lines of a report."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from edislint.model.results import Analysis, Finding, Fix
from edislint.report.plain import counted


class Coverage(NamedTuple):
    files: int
    calls: int  # that take a key
    resolved: int

    def __str__(self) -> str:
        checked = f"Checked {counted(self.files, 'file')}"
        if not self.calls:
            return f"{checked}: saw no Redis call."
        seen = f"{checked}: saw {counted(self.calls, 'Redis call')}"
        resolved = f"resolved the keys of {self.resolved:,} ({100 * self.resolved // self.calls}%)"
        rest = "; `edislint keys` lists the rest" if self.resolved < self.calls else ""
        return f"{seen}, {resolved}{rest}."


def measure_coverage(analysis: Analysis, files: int, covers: Callable[[str], bool]) -> Coverage:
    counts = [each for each in analysis.calls if covers(each.path)]
    return Coverage(files, sum(each.seen for each in counts), sum(each.resolved for each in counts))


def budget_note(analysis: Analysis) -> str:
    if not analysis.past_budget:
        return ""
    return f" {counted(analysis.past_budget, 'function')} ran past the budget; `-v` says which."


def fix_hint(fixes: Sequence[Fix], unsafe: bool) -> str:
    """How to have these fixes applied, or "". `unsafe` tells whether that flag was given."""
    at_once = sum(fix.is_safe or unsafe for fix in fixes)
    rest = len(fixes) - at_once
    if not at_once:
        return f"`--fix --unsafe-fixes` would fix {counted(rest, 'finding')}." if rest else ""
    more = f", and {rest:,} more with `--unsafe-fixes`" if rest else ""
    return f"`--fix` would fix {counted(at_once, 'finding')}{more}."


def verdict(findings: Sequence[Finding], accepted: int = 0) -> str:
    errors = sum(finding.severity == "error" for finding in findings)
    counts = {"error": errors, "warning": len(findings) - errors}
    found = " and ".join(counted(count, noun) for noun, count in counts.items() if count)
    if accepted:
        return (
            f"Found {found or 'nothing new'}; the baseline accepts {counted(accepted, 'finding')}."
        )
    return f"Found {found}." if found else "No findings."
