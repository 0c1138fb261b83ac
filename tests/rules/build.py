"""Facts, built by hand."""

import zlib

from edislint.analysis.findings import check_all
from edislint.base.location import Span
from edislint.diagnostics.evidence import Evidence
from edislint.typestate.terms.declarations import parse_template, parse_type
from edislint.typestate.terms.facts import Cause, Fault, Outcome, Use, Violation
from edislint.typestate.terms.keys import Hole, Store
from edislint.typestate.terms.program import Argument, Caller, Command, Declare, Site
from edislint.typestate.terms.types import UNKNOWN_VALUE, KeyType, ValueType

STORE = Store("localhost", "6379", "0")
INT = ValueType("int", is_integer=True, is_number=True)
FLOAT = ValueType("float", is_integer=False, is_number=True)
PICKLE = ValueType("pickle", is_integer=False, is_number=False)


def span(line, path="app.py"):
    return Span(path, line, 1, line, 20)


def word(template, value=UNKNOWN_VALUE, **details):
    return Argument(parse_template(template), value, **details)


def variable(name, value=UNKNOWN_VALUE, **details):
    identity = zlib.crc32(name.encode())
    return Argument((Hole(identity, identity, name),), value, label=name, **details)


def literal(value, **details):
    text, numeric = str(value), not isinstance(value, str)
    known = ValueType(type(value).__name__, "", text, isinstance(value, int), numeric)
    return Argument((text,), known, **details)


def command(method, key, *lines, passed_down=0, lua=None, rest=()):
    """`lines` are those of the calls from the entry point to the command."""
    stack = tuple(Caller(f"f{line}", "app", span(line)) for line in lines)
    site = Site("eval" if lua else method, stack, span(lua, "script.lua") if lua else None)
    first = word(key, passed_down=passed_down) if isinstance(key, str) else key
    return Command(method.upper(), (first, *rest), STORE, site, Hole(0, 0, "reply"))


def violation(fault, at, *causes, certain=True, **details):
    return Violation(fault, certain, at, at.arguments[0], causes, **details)


def wrong_type(at, needs, origin, holds, certain=True, fault=Fault.WRONG_TYPE):
    cause = Cause(KeyType(holds), origin)
    return violation(fault, at, cause, certain=certain, accepts=frozenset({KeyType(needs)}))


def use(at, accepts=None, creates=None, **details):
    accepted = accepts and frozenset({KeyType(accepts)})
    created = creates and KeyType(creates)
    return Use(
        at, at.arguments[0], accepted, created, bool(creates), True, True, False, (), **details
    )


def declare(template, declared, line=1):
    return Declare(parse_template(template), parse_type(declared), span(line, "pyproject.toml"))


def outcome(*violations, uses=(), numbers=(), dead_checks=(), declarations=()):
    return Outcome(violations, uses, numbers, dead_checks, declarations, (), False)


def check(*outcomes, schema=(), conflicts=()):
    return check_all(Evidence(outcomes, [schema] * len(outcomes), conflicts))


def places(finding):
    """The finding's line, and then each related line with its role."""
    return [finding.span.line, *((place.span.line, place.role) for place in finding.related)]
