"""Findings on applications never seen before: python -m benchmarks.first_contact [ROUND ...]

A round is the repositories that first_contact_rounds.tsv lists under its number. It was run once,
with the commit of edislint given there. Its findings are model-labelled in
first_contact_findings.tsv:

    real       the command fails, or does the wrong thing, when its line runs
    latent     it would, but nothing calls the code or it takes a rare setting or input
    harmless   it does, and a handler makes up for it
    false      anything else, and whatever the code leaves in doubt

By default this prints those figures. With --source it runs the installed edislint on the round
again, which is no first contact any more, and exits 1 on a failed run, a false finding, one without
a label, or a true one that is lost.
"""

import argparse
import csv
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable

from benchmarks.corpus import HERE, Analyzer, RunFailed, describe, touches
from benchmarks.repositories import exported

Row = dict[str, str]
TRUE = ("real", "latent", "harmless")
LABELS = (*TRUE, "false", "no label")


def table(name: str) -> list[Row]:
    with (HERE / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def print_figures(title: str, findings: Iterable[Row]) -> None:
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    for finding in findings:
        for rule in (finding["code"], "Total"):
            tallies[rule][finding["label"]] += 1
    print(f"\n{title}\n\n| Rule | {' | '.join(map(str.capitalize, LABELS))} | True |")
    print(f"| --- |{' ---: |' * (len(LABELS) + 1)}")
    for rule, tally in sorted(tallies.items()):
        counts = " | ".join(str(tally[label]) for label in LABELS)
        print(f"| {rule} | {counts} | {sum(tally[each] for each in TRUE)} of {tally.total()} |")


def repeat(application: Row, labelled: list[Row], source: str) -> tuple[list[Row], list[str]]:
    """Today's findings under their labels, and what is wrong with them."""
    owner, name = application["repository"].split("/")
    with exported(source.format(owner=owner, name=name), application["commit"]) as folder:
        report = Analyzer(jobs=1, timeout=600).report("check", folder)
    found = [each for each in report["diagnostics"] if not each["code"].startswith("EDI9")]
    labels = {(row["path"], int(row["line"]), row["code"]): row["label"] for row in labelled}
    rows, wrong = [], [f"fault: {fault}" for fault in report["faults"]]
    for finding in found:
        label = labels.get((finding["path"], finding["line"], finding["code"]), "no label")
        rows.append({"code": finding["code"], "label": label})
        if label not in TRUE:
            wrong.append(f"{label}: {describe(finding)}")
    for (path, line, code), label in labels.items():
        if label in ("real", "latent") and not any(touches(each, path, line) for each in found):
            wrong.append(f"lost: {path}:{line} {code}")
    return rows, wrong


def main() -> int:
    applications = table("first_contact_rounds.tsv")
    labelled = table("first_contact_findings.tsv")
    known = list(dict.fromkeys(each["round"] for each in applications))
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rounds", nargs="*", metavar="ROUND", help="by default all")
    parser.add_argument(
        "--source",
        help="each repository's URL or clone, as in https://github.com/{owner}/{name} "
        "or mirrors/{owner}+{name}",
    )
    options = parser.parse_args()
    if unknown := set(options.rounds) - set(known):
        parser.error(f"no such round: {', '.join(sorted(unknown))}")
    is_wrong = False
    for number in options.rounds or known:
        members = [each for each in applications if each["round"] == number]
        findings = []
        for application in members:
            rows = [row for row in labelled if row["repository"] == application["repository"]]
            wrong: list[str] = []
            if options.source:
                try:
                    rows, wrong = repeat(application, rows, options.source)
                except RunFailed as failure:
                    rows, wrong = [], [f"failed: {failure}"]
            for line in wrong:
                print(f"{application['repository']}: {line}", file=sys.stderr, flush=True)
            findings += rows
            is_wrong |= bool(wrong)
        version = "repeated" if options.source else f"with edislint {members[0]['edislint']}"
        print_figures(f"Round {number}, {len(members)} applications, {version}", findings)
    return int(is_wrong)


if __name__ == "__main__":
    sys.exit(main())
