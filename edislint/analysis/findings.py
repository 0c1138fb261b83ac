"""Runs every rule that judges an analysis's facts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.handlings import Handlings
from edislint.diagnostics.merging import Cluster, Clusters
from edislint.diagnostics.places import Spot, relate
from edislint.model.results import Finding
from edislint.rules import (
    bad_argument,
    bytes_or_text,
    codec_mismatch,
    dead_type_check,
    declared_type,
    key_conflict,
    maybe_wrong_type,
    missing_key,
    mixed_scan,
    mixed_values,
    not_a_number,
    queued_command,
    redeclared_key,
    unconverted_number,
    undeclared_key,
    unencodable_value,
    wrong_await,
    wrong_type,
)
from edislint.typestate.terms.facts import Use
from edislint.typestate.usage.conflicts import Clash, Conflict

_CONFLICT_CHECKS: Mapping[Clash, Callable[[Conflict], Finding]] = {
    Clash.TYPES: key_conflict.check_conflict,
    Clash.NUMBER: not_a_number.check_conflict,
    Clash.CODEC: codec_mismatch.check_conflict,
}


def check_all(evidence: Evidence) -> list[Finding]:
    """The findings of all rules, strict ones too, in the order of their places."""
    declared = Clusters(declared_type.check(evidence))
    types = Clusters(
        declared.absorb([*wrong_type.check(evidence), *maybe_wrong_type.check(evidence)])
    )
    numbers = Clusters(declared.absorb(not_a_number.check(evidence)))
    codecs = Clusters(codec_mismatch.check(evidence))
    stronger = {
        Clash.TYPES: (declared, types),
        Clash.SCAN: (declared, types),
        Clash.NUMBER: (declared, numbers),
        Clash.CODEC: (declared, codecs),
    }
    uses = [use for outcome in evidence.outcomes for use in outcome.uses]
    checks = dict(_CONFLICT_CHECKS)
    checks[Clash.SCAN] = partial(mixed_scan.check_conflict, uses=uses)
    findings = []
    for conflict in evidence.conflicts:
        if remaining := _unexplained(conflict, stronger[conflict.clash]):
            findings.append(checks[conflict.clash](remaining))
    for clusters in (declared, types, numbers, codecs):
        findings += clusters.findings()
    for check in (bad_argument.check, mixed_values.check, missing_key.check):
        findings += Clusters(check(evidence)).findings()
    findings += dead_type_check.check(evidence)
    findings += redeclared_key.check(evidence)
    findings += undeclared_key.check(evidence)
    return _without_repeats(findings)


def check_handlings(handlings: Handlings, earlier: Iterable[Finding]) -> list[Finding]:
    """Those on values and replies. Where a number is refused, its own finding says more."""
    explained = {each.call for each in earlier if each.code == bad_argument.RULE.code}
    sent = (*unencodable_value.check(handlings), *bad_argument.check_lifetimes(handlings))
    findings = [each for each in sent if each.call not in explained]
    for rule in (bytes_or_text, unconverted_number, queued_command, wrong_await):
        findings += rule.check(handlings)
    return _without_repeats(findings)


def _unexplained(conflict: Conflict, stronger: Sequence[Clusters]) -> Conflict | None:
    """What is left of a conflict beside the findings that come with a path or a declaration."""

    def covering(use: Use) -> Cluster | None:
        return next(filter(None, (each.covering(Spot.of(use)) for each in stronger)), None)

    odd = tuple(use for use in conflict.odd if not covering(use))
    if not odd:
        for use in conflict.odd:
            if cluster := covering(use):
                _list_victims(cluster, use, conflict.others)
        return None
    # A declaration can show that the odd use is the one that is right.
    declared = stronger[0]
    blamed = [declared.covering(Spot.of(use)) for use in conflict.others]
    if blamed and blamed[0] and all(blamed):
        _list_victims(blamed[0], max(conflict.others, key=lambda use: bool(use.creates)), odd)
        return None
    return conflict._replace(odd=odd)


def _list_victims(cluster: Cluster, culprit: Use, uses: Iterable[Use]) -> None:
    """Keep in view the commands elsewhere that fail on what the culprit writes."""
    for use in uses:
        rejects = use.accepts is not None and culprit.creates not in use.accepts
        if culprit.creates and rejects:
            cluster.further += Spot.of(use).as_also(wording.treatment(use))
        elif culprit.stores and use.counts:
            cluster.further += Spot.of(use).as_also(not_a_number.describe(use))


def _without_repeats(findings: Iterable[Finding]) -> list[Finding]:
    merged: dict[tuple[object, ...], Finding] = {}
    for finding in findings:
        # One line may be reached with several spellings of its key; the cause tells them apart.
        cause = next((each.span for each in finding.related if each.role == "cause"), None)
        identity = finding.span, finding.code, cause or finding.message
        merged[identity] = relate(merged.get(identity, finding), finding.related)
    return sorted(merged.values(), key=lambda each: (each.span, each.code, each.message))
