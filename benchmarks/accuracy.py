"""Accuracy on released packages: python -m benchmarks.accuracy [PACKAGE ...]

For each package in packages.txt: its findings, against the real ones in real_findings.tsv; the
calls seen and the share with a key; the calls in sites.tsv; and a seeded sample of planted wrong
commands. Both tables are model-labelled. Tables go to standard output, details to standard error.
Exits 1 on a finding not judged real, a failed run, or a difference under --everything.
"""

import argparse
import ast
import random
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.corpus import (
    STORE,
    Analyzer,
    Json,
    Package,
    RunFailed,
    describe,
    labels,
    pinned,
    touches,
    unpacked,
)
from benchmarks.mutants import Mutant, mutants

Tally = Counter[str]
# A column is a count, or a count and the whole that it is a share of.
Columns = dict[str, tuple[str, ...]]
ACCURACY: Columns = {
    "Real findings": ("real",),
    "Other findings": ("other",),
    "Real, not reported": ("lost",),
    "Calls": ("calls",),
    "With a key": ("resolved", "calls"),
    "Planted, caught": ("caught", "planted"),
    "Missed, key at one site": ("lone",),
}
SITES: Columns = {
    "Calls recognised": ("recognised", "redis sites"),
    "Keys resolved": ("keyed", "keyed sites"),
    "Look-alikes mistaken": ("mistaken", "look-alikes"),
}
EVERYTHING: Columns = {
    "Findings": ("findings",),
    "With every file loaded": ("findings in full",),
    "Differences": ("differences",),
}


def note(package: Package, text: str) -> None:
    print(f"{package.name}: {text}", file=sys.stderr, flush=True)


def score_findings(package: Package, findings: list[Json]) -> Tally:
    awaited = {
        (row["path"], int(row["line"]), row["code"]) for row in labels("real_findings.tsv", package)
    }
    tally = Tally()
    for finding in findings:
        if finding["code"].startswith("EDI9"):  # about the file, such as one in Python 2
            note(package, f"not counted: {describe(finding)}")
            continue
        identity = finding["path"], finding["line"], finding["code"]
        if identity in awaited:
            awaited.remove(identity)
            tally["real"] += 1
        else:
            tally["other"] += 1
            note(package, f"not judged real: {describe(finding)}")
    for path, line, code in sorted(awaited):
        tally["lost"] += 1
        note(package, f"real, not reported: {path}:{line} {code}")
    return tally


def method_line(file: Path, line: int, method: str) -> int:
    """Labels give the line where a call starts, and reports that of its method's name."""
    return next(
        node.end_lineno or line
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Attribute) and (node.lineno, node.attr) == (line, method)
    )


def score_sites(package: Package, folder: Path, keyspace: Json) -> Tally:
    listed = [(site, key["template"]) for key in keyspace["keys"] for site in key["sites"]]
    listed += [(site, "") for site in keyspace["unresolved"]]
    tally = Tally()
    for row in labels("sites.tsv", package):
        path, method, literal = row["path"], row["method"], row["key_literal"]
        call = path, method_line(folder / path, int(row["line"]), method), method
        templates = [
            template.replace("{{", "{").replace("}}", "}")
            for site, template in listed
            if (site["path"], site["line"], site["method"]) == call
        ]
        where = f"{path}:{row['line']} {method}"
        if row["is_redis"] == "0":
            tally.update({"look-alikes": 1, "mistaken": int(bool(templates))})
            if templates:
                note(package, f"taken for Redis: {where}")
            continue
        keyed = bool(literal) and any(literal in template for template in templates)
        tally.update({"redis sites": 1, "recognised": int(bool(templates))})
        tally.update({"keyed sites": int(bool(literal)), "keyed": int(keyed)})
        if not templates:
            note(package, f"not recognised: {where}")
        elif literal and not keyed:
            note(package, f"key lacks {literal!r}: {where}")
    return tally


def has_lone_key(mutant: Mutant, keyspace: Json) -> bool:
    """Whether, by the analyzer's own listing, no other line gives the call's key a type."""
    here = mutant.path, mutant.line
    typed_places = [
        {(s["path"], s["line"]) for s in key["sites"] if s["creates"] or s["accepts"]}
        for key in keyspace["keys"]
    ]
    around = [places for places in typed_places if here in places]
    return bool(around) and all(places == {here} for places in around)


def score_mutants(
    package: Package,
    folder: Path,
    sample: list[Mutant],
    keyspace: Json,
    analyzer: Analyzer,
) -> Tally:
    tally = Tally(planted=len(sample))
    if not sample:
        return tally
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(shutil.copytree(folder, Path(scratch, package.name)))
        for mutant in sample:
            original = (folder / mutant.path).read_bytes()
            (copy / mutant.path).write_bytes(mutant.planted_in(original))
            findings = analyzer.report("check", copy)["diagnostics"]
            (copy / mutant.path).write_bytes(original)
            if any(touches(finding, mutant.path, mutant.line) for finding in findings):
                tally["caught"] += 1
            elif has_lone_key(mutant, keyspace):
                tally["lone"] += 1
                note(package, f"survived, key at one site: {mutant}")
            else:
                note(package, f"survived: {mutant}")
    return tally


def score(package: Package, folder: Path, analyzer: Analyzer, size: int, seed: int) -> Tally:
    checked, keyspace = analyzer.report("check", folder), analyzer.report("keys", folder)
    findings, summary = checked["diagnostics"], checked["summary"]
    # A line that is reported already would count as caught whatever was planted on it.
    unreported = [
        mutant
        for mutant in mutants(folder)
        if not any(touches(finding, mutant.path, mutant.line) for finding in findings)
    ]
    # Seeded for each package, so that its sample is the same whichever others are chosen.
    random.Random(f"{seed} {package.name}").shuffle(unreported)
    return (
        Tally(calls=summary["calls"], resolved=summary["resolved"])
        + score_findings(package, findings)
        + score_sites(package, folder, keyspace)
        + score_mutants(package, folder, unreported[:size], keyspace, analyzer)
    )


def compare_with_everything(package: Package, folder: Path, analyzer: Analyzer) -> Tally:
    usual, full = (
        Counter(map(describe, analyzer.report("check", folder, everything=flag)["diagnostics"]))
        for flag in (False, True)
    )
    for finding in usual - full:
        note(package, f"only in the usual run: {finding}")
    for finding in full - usual:
        note(package, f"only with every file loaded: {finding}")
    differences = (usual - full).total() + (full - usual).total()
    return Tally(
        {"findings": usual.total(), "findings in full": full.total(), "differences": differences}
    )


def cell(tally: Tally, part: str, whole: str | None = None) -> str:
    if whole is None:
        return str(tally[part])
    return (
        f"{tally[part]}/{tally[whole]} ({tally[part] / tally[whole]:.1%})" if tally[whole] else "-"
    )


def print_table(columns: Columns, tallies: dict[Package, Tally]) -> None:
    def print_row(title: str, tally: Tally) -> None:
        print(f"| {title} | {' | '.join(cell(tally, *names) for names in columns.values())} |")

    print(f"\n| Package | {' | '.join(columns)} |\n| --- |{' ---: |' * len(columns)}")
    for group in dict.fromkeys(package.group for package in tallies):
        members = {package: tally for package, tally in tallies.items() if package.group == group}
        for package, tally in members.items():
            print_row(f"{package.name} {package.version}", tally)
        print_row(f"**{group} ({len(members)})**", sum(members.values(), Tally()))
    print_row(f"**total ({len(tallies)})**", sum(tallies.values(), Tally()))


def parse_options(packages: list[Package]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="PACKAGE", help="packages or groups (default: all)")
    add("--skip", action="append", default=[], metavar="PACKAGE", help="leave this package out")
    add("--sample", type=int, default=10, help="commands planted in each package (default: 10)")
    add("--seed", type=int, default=0, help="seed of the sample (default: 0)")
    add("--everything", action="store_true", help="compare with runs that load every file")
    add("--jobs", type=int, default=1, help="processes for each run (default: 1)")
    add("--timeout", type=float, default=600, help="seconds for each run (default: 600)")
    add("--store", type=Path, default=STORE, help="where the packages are kept unpacked")
    options = parser.parse_args()
    known = {name for package in packages for name in (package.name, package.group)}
    if unknown := {*options.names, *options.skip} - known:
        parser.error(f"not in packages.txt: {', '.join(sorted(unknown))}")
    if options.sample < 0:
        parser.error("--sample cannot be negative")
    return options


def main() -> int:
    packages = pinned()
    options = parse_options(packages)
    analyzer = Analyzer(options.jobs, options.timeout)
    tallies: dict[Package, Tally] = {}
    failed = []
    for package in packages:
        names = {package.name, package.group}
        if names & set(options.skip) or (options.names and not names & set(options.names)):
            continue
        try:
            folder = unpacked(package, options.store)
            if options.everything:
                tallies[package] = compare_with_everything(package, folder, analyzer)
            else:
                tallies[package] = score(package, folder, analyzer, options.sample, options.seed)
        except RunFailed as failure:
            failed.append(package.name)
            note(package, str(failure))
    print_table(EVERYTHING if options.everything else ACCURACY, tallies)
    if labelled := {p: t for p, t in tallies.items() if t["redis sites"] or t["look-alikes"]}:
        print_table(SITES, labelled)
    if failed:
        print(f"\nFailed, and in no total: {', '.join(failed)}")
    return int(bool(failed) or any(t["other"] or t["differences"] for t in tallies.values()))


if __name__ == "__main__":
    sys.exit(main())
