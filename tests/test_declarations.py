import pickle
import re
import string
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.base.location import Span
from edislint.typestate.terms import keys
from edislint.typestate.terms.declarations import (
    DeclarationError,
    parse_directive,
    parse_template,
    parse_type,
    show_type,
)
from edislint.typestate.terms.program import Declare, Start
from edislint.typestate.terms.types import DeclaredType, KeyType, ValueType

SPAN = Span("app.py", 3, 13, 3, 40)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def directive(text):
    return parse_directive(text, SPAN)


@pytest.mark.parametrize("key_type", [t for t in KeyType if t is not KeyType.MISSING])
def test_every_key_type_has_a_spelling(key_type):
    declared = DeclaredType(key_type)
    assert parse_type(key_type.value) == parse_type(show_type(declared)) == declared


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("sortedset[STR]", "ZSet[str]"),
        ("Geo", "ZSet"),
        ("Bitmap", "String"),
        (" List [ json [ app.Message ] ] ", "List[json[app.Message]]"),
        ("Set[any]", "Set[any]"),
        ("Hash[int]", "Hash[int]"),
        ("Hash[owner:str,'odd field':int,]", 'Hash[owner: str, "odd field": int]'),
        ("Hash[int, json: json]", "Hash[json: json, int]"),
        (r'Stream["\xff\n\"": bytes]', r'Stream["\xff\x0a\"": bytes]'),
    ],
)
def test_types_are_shown_in_one_form(written, shown):
    assert show_type(parse_type(written)) == shown


def test_a_type_has_its_values_and_fields():
    number = ValueType("int", is_integer=True, is_number=True)
    assert parse_type("Hash[n: int, pickle[Job]]") == DeclaredType(
        KeyType.HASH, ValueType("pickle", "Job"), (("n", number),)
    )


def test_holes_are_equal_by_name():
    _, user, _, item = parse_template("cart:{user}:{item:>4}")
    assert (user.name, item.name) == ("user", "item")
    assert user != item
    assert parse_template("{user!s}") == (user,)
    first, _, second = parse_template("{}:{}")
    assert first != second


def test_doubled_braces_are_text():
    assert keys.shape(parse_template("{{{tag}}}:x")) == ("{", None, "}:x")


def test_directives():
    assert isinstance(directive("start  # a fresh database"), Start)
    assert directive("declare 'a#b:{id}' : List[json]  # why") == Declare(
        parse_template("a#b:{id}"), parse_type("List[json]"), SPAN
    )


@pytest.mark.parametrize(
    ("parse", "text", "offset", "message"),
    [
        (parse_type, "Lisst[int]", 0, "unknown key type `Lisst`; did you mean `List`?"),
        (parse_type, "dict", 0, "did you mean `Hash`?"),
        (parse_type, "int", 0, "did you mean `String[int]`?"),
        (parse_type, "Wobble", 0, "use one of String, List, Set"),
        (parse_type, "none", 0, "unknown key type"),
        (parse_type, "", 0, "expected a key type"),
        (parse_type, "List[integer]", 5, "did you mean `int`?"),
        (parse_type, "List[string]", 5, "did you mean `str`?"),
        (parse_type, "List[]", 5, "expected a value type"),
        (parse_type, "List[int", 8, "expected `]`"),
        (parse_type, "List[int[x]]", 8, "expected `]`, found `[`"),
        (parse_type, "List[json[]]", 10, "expected a class name"),
        (parse_type, "Hash[str, int]", 10, "takes one value type"),
        (parse_type, "List[a: int]", 5, "`List` has no fields"),
        (parse_type, "Hash[a: int, a: str]", 13, "field `a` is given twice"),
        (parse_type, 'Hash["a: int]', 5, "never closed"),
        (parse_type, "Bloom[int]", 5, "takes no value type"),
        (parse_type, "List(int)", 4, "expected nothing more, found `(`"),
        (parse_template, "cart:{user", 5, "unmatched `{`"),
        (parse_template, "a}", 1, "write `}}`"),
        (parse_template, "", 0, "empty"),
        (directive, "strat", 0, "did you mean `start`?"),
        (directive, "ingore[EDI001]", 0, "did you mean `ignore`?"),
        (directive, "start now", 6, "found `now`"),
        (directive, "declare jobs: List", 8, "a key in quotes"),
        (directive, 'declare "jobs" List', 15, "expected `:`"),
        (directive, 'declare "jobs": Lst', 16, "did you mean `List`?"),
        (directive, r'declare "\x41\"{": List', 15, "unmatched `{`"),
    ],
)
def test_mistakes_are_placed_and_named(parse, text, offset, message):
    with pytest.raises(DeclarationError) as caught:
        parse(text)
    assert message in caught.value.message
    assert caught.value.offset == offset


def test_an_error_can_cross_between_processes():
    error = pickle.loads(pickle.dumps(DeclarationError("no", 4)))
    assert (str(error), error.offset) == ("no", 4)


PIECES = [*"[]{}:,\"'\\# ", "declare ", "start", "Hash", "List", "json", "int", '"k"', "\\x", "é"]
noise = st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=12).map("".join)


@seeded
@given(noise, st.sampled_from(["", "Hash[", 'declare "', 'declare "k": ']))
def test_any_text_parses_or_is_refused_at_a_place_in_it(text, prefix):
    for parse in (parse_type, parse_template, directive):
        try:
            parse(prefix + text)
        except DeclarationError as error:
            assert 0 <= error.offset <= len(prefix + text)


values = st.sampled_from(["int", "float", "str", "bytes", "any", "json", "msgpack[a.B]"]).map(
    lambda text: parse_type(f"String[{text}]").value
)


@seeded
@given(st.none() | values, st.dictionaries(noise, values, max_size=3))
def test_a_shown_type_parses_to_itself(value, fields):
    declared = DeclaredType(KeyType.HASH, value, tuple(fields.items()))
    assert parse_type(show_type(declared)) == declared


@seeded
@given(st.text("{}ab/é", min_size=1, max_size=10))
def test_templates_are_read_as_str_format_reads_them(text):
    try:
        fields = [name for _, name, _, _ in string.Formatter().parse(text) if name is not None]
    except ValueError:
        with pytest.raises(DeclarationError):
            parse_template(text)
    else:
        template = parse_template(text)
        assert [hole.name for hole in keys.holes(template)] == fields
        assert keys.show(template) == text


def test_the_manual_s_types_parse_and_name_every_key_type():
    page = (Path(__file__).parents[1] / "docs/declarations.md").read_text("utf-8")
    written = re.findall(r"`([A-Z][^`]*)`", page.partition("## Types")[2])
    assert {parse_type(text).key_type for text in written} == set(KeyType) - {KeyType.MISSING}
