"""Every rule, and its documentation as Markdown."""

from __future__ import annotations

from collections.abc import Mapping

from edislint.diagnostics.rule import Example, Rule, example_files
from edislint.rules import (
    bad_argument,
    bad_directive,
    bytes_or_text,
    codec_mismatch,
    dead_type_check,
    declared_type,
    key_conflict,
    live_mismatch,
    maybe_wrong_type,
    missing_key,
    mixed_scan,
    mixed_values,
    not_a_number,
    possible_conflict,
    queued_command,
    redeclared_key,
    type_changed,
    unconverted_number,
    undeclared_key,
    unencodable_value,
    unreadable_file,
    wrong_await,
    wrong_type,
)

RULES: Mapping[str, Rule] = {
    rule.code: rule
    for rule in (
        wrong_type.RULE,
        maybe_wrong_type.RULE,
        not_a_number.RULE,
        key_conflict.RULE,
        mixed_scan.RULE,
        bad_argument.RULE,
        codec_mismatch.RULE,
        dead_type_check.RULE,
        unencodable_value.RULE,
        bytes_or_text.RULE,
        unconverted_number.RULE,
        queued_command.RULE,
        wrong_await.RULE,
        declared_type.RULE,
        redeclared_key.RULE,
        type_changed.RULE,
        live_mismatch.RULE,
        mixed_values.RULE,
        missing_key.RULE,
        undeclared_key.RULE,
        possible_conflict.RULE,
        unreadable_file.RULE,
        bad_directive.RULE,
    )
}

_LANGUAGES = {"py": "python", "toml": "toml", "lock": "toml"}


def explain(rule: Rule, level: int = 1) -> str:
    """The rule's documentation, under a heading of the given level."""
    heading = "#" * level
    enabling = " Off unless `--strict` or `select` turns it on." if rule.strict else ""
    blocks = [
        f"{heading} {rule.code}: {rule.name}",
        f"{rule.summary} Severity: {rule.severity}.{enabling}",
        rule.explanation.strip(),
        f"{heading}# Example",
        *_listings(rule.bad),
        f"{heading}# Use instead",
        *_listings(rule.good, unchanged_from=rule.bad),
    ]
    return "\n\n".join(blocks) + "\n"


def _listings(example: Example, unchanged_from: Example = "") -> list[str]:
    files, shown = example_files(example), example_files(unchanged_from)
    blocks = []
    for name, text in files.items():
        if shown.get(name) != text:
            if len(files) > 1:
                blocks.append(f"`{name}`:")
            blocks.append(f"```{_LANGUAGES.get(name.rpartition('.')[2], 'text')}\n{text}```")
    return blocks
