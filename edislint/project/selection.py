"""Which rules are on."""

from collections.abc import Iterable
from typing import NamedTuple

from edislint.diagnostics.codes import COVERED_BY, NAMES, STRICT
from edislint.project.errors import did_you_mean

UNREADABLE = "EDI901"
DEFAULT_RULES = frozenset(NAMES) - STRICT
_BY_NAME = {name: code for code, name in NAMES.items()}


class Choice(NamedTuple):
    """What the configuration, or the command line, says about rules."""

    select: tuple[str, ...] | None = None
    extend_select: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    strict: bool | None = None


def rule_code(word: str) -> str | None:
    """The code of the one rule that has this code or name."""
    return word if word in NAMES else _BY_NAME.get(word)


def expand(selector: str) -> frozenset[str]:
    """The codes that a code, a name, a prefix or `ALL` stands for; none if it is unknown."""
    prefix = "EDI" if selector == "ALL" else rule_code(selector) or selector
    return frozenset(code for code in NAMES if len(prefix) >= 3 and code.startswith(prefix))


def expand_all(selectors: Iterable[str]) -> frozenset[str]:
    return frozenset(code for selector in selectors for code in expand(selector))


def unknown_rule(word: str, *, prefixes: bool = True) -> str:
    """A message for a word that names no rule."""
    if not prefixes and len(expand(word.upper())) > 1:
        return f"`{word}` stands for several rules; name one by its whole code"
    choices = [*NAMES, *_BY_NAME]
    if prefixes and expand(word.upper()):
        choices = [word.upper()]
    elif (digits := word.upper().removeprefix("EDI")).isascii() and digits.isdigit():
        padded = f"EDI{digits.lstrip('0'):0>3}"
        choices = [padded] if padded in NAMES else choices
    hint = did_you_mean(word, choices) or "; `edislint explain` lists the rules"
    return f"unknown rule `{word}`{hint}"


def enabled_rules(configured: Choice, flags: Choice) -> frozenset[str]:
    if flags.strict is not None:
        # The flag stands in for the setting, so a strict rule that the file ignores stays off.
        configured = configured._replace(strict=flags.strict)
        flags = flags._replace(strict=flags.strict and flags.select is not None)
    return _apply(flags, _apply(configured, DEFAULT_RULES))


def _apply(choice: Choice, inherited: frozenset[str]) -> frozenset[str]:
    # A file that was not read must never pass for a clean one merely through `select`.
    enabled = inherited if choice.select is None else inherited & {UNREADABLE}
    if choice.strict:
        enabled |= STRICT
    steps = [(selector, True) for selector in (*(choice.select or ()), *choice.extend_select)]
    steps += [(selector, False) for selector in choice.ignore]
    ignored = expand_all(choice.ignore)
    steps += [
        (code, False)
        for code, by in COVERED_BY.items()
        if by in ignored and code not in (*(choice.select or ()), *choice.extend_select)
    ]
    # The longer prefix wins, and `ignore` wins a tie.
    for selector, on in sorted(steps, key=lambda step: _precision(step[0])):
        enabled = enabled | expand(selector) if on else enabled - expand(selector)
    return enabled


def _precision(selector: str) -> int:
    return 0 if selector == "ALL" else len(rule_code(selector) or selector)
