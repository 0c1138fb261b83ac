"""EDI203: undeclared-key."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from edislint.diagnostics import wording
from edislint.diagnostics.evidence import Evidence
from edislint.diagnostics.places import Spot, relate
from edislint.diagnostics.rule import Rule
from edislint.diagnostics.sightings import Words, finding_at
from edislint.model.results import Finding, Related
from edislint.typestate.terms import keys
from edislint.typestate.terms.declarations import show_type
from edislint.typestate.terms.facts import Outcome, Use
from edislint.typestate.terms.program import Declare
from edislint.typestate.terms.segments import HOLE, is_filled_as, segments_of, spelled
from edislint.typestate.terms.types import DeclaredType

_SCHEMA = """\
[tool.edislint.keys]
"cart:{user}" = "Hash[int]"
"""

RULE = Rule(
    code="EDI203",
    severity="warning",
    summary="A key is outside the project's schema.",
    explanation="""\
The project has a schema in `[tool.edislint.keys]`, and this key matches none of its entries. Keys
match by their fixed text, and a placeholder stands for one segment of a name. A key with no fixed
text is not reported, nor is one that a `declare` comment covers.

Correct the name, or add the key. `edislint keys --format toml` prints a schema to start from.
""",
    bad={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def cart_size(user_id):
    return r.hlen(f"carts:{user_id}")
""",
    },
    good={
        "pyproject.toml": _SCHEMA,
        "app.py": """\
import redis

r = redis.Redis()


def cart_size(user_id):
    return r.hlen(f"cart:{user_id}")
""",
    },
)


_Shape = tuple[str | None, ...]


def check(evidence: Evidence) -> Iterator[Finding]:
    directives = [directive for each in evidence.outcomes for directive in each.declarations]
    bound: dict[Declare, tuple[Sequence[Declare], list[Outcome]]] = {}
    for outcome, schema in zip(evidence.outcomes, evidence.schemas, strict=False):
        if schema:  # its first entry, which has a place, tells it from the others
            bound.setdefault(schema[0], (schema, []))[1].append(outcome)
    for schema, outcomes in bound.values():
        yield from _outside([*schema, *directives], outcomes)


def _outside(declared: list[Declare], outcomes: list[Outcome]) -> Iterator[Finding]:
    by_separators: dict[str, set[tuple[str, ...]]] = {}
    for shape in {keys.shape(declaration.key) for declaration in declared}:
        separators, segments = segments_of(spelled(shape))
        by_separators.setdefault(separators, set()).add(segments)
    by_shape: dict[_Shape, list[Use]] = {}
    for outcome in outcomes:
        for use in outcome.uses:
            if keys.has_fixed_text(use.key.text):
                by_shape.setdefault(keys.shape(use.key.text), []).append(use)
    for shape, uses in by_shape.items():
        separators, segments = segments_of(spelled(shape))
        entries = by_separators.get(separators, set())
        if segments not in entries and not any(
            all(map(_may_equal, segments, entry)) for entry in entries
        ):
            yield _finding(uses)


def _may_equal(first: str, second: str) -> bool:
    """Whether some values of their holes make two segments the same text."""
    mine, theirs = sorted((first.split(HOLE), second.split(HOLE)), key=len)
    if len(mine) == 1:
        return is_filled_as(HOLE.join(theirs), mine[0], least=0)
    starts_agree = mine[0].startswith(theirs[0]) or theirs[0].startswith(mine[0])
    return starts_agree and (mine[-1].endswith(theirs[-1]) or theirs[-1].endswith(mine[-1]))


def _finding(uses: list[Use]) -> Finding:
    uses = sorted(
        uses, key=lambda u: (not u.creates, len(u.command.site.stack), Spot.of(u).supplier.span)
    )
    main, key = Spot.of(uses[0]), uses[0].key.text
    key_types = [key_type for use in uses for key_type in wording.types_of(use)]
    entry = (
        f' as `"{keys.show(key)}" = "{show_type(DeclaredType(key_types[0]))}"`' if key_types else ""
    )
    words = Words(
        f"{wording.key_name(key)} is not in the schema",
        "undeclared key",
        f"correct the name, or add it to the schema{entry}",
    )
    also = (
        Related(spot.supplier.span, "also used here", "also", (spot.failure(),))
        for spot in map(Spot.of, uses)
    )
    return relate(finding_at(main, RULE, words, key), main.trail(), also)
