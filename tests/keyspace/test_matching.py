import re
from collections import Counter

import pytest
from hypothesis import given as for_all
from hypothesis import settings, strategies

from edislint.audit.matching import Matcher
from edislint.audit.unexplained import Unexplained
from edislint.model.families import shape
from tests.keyspace.build import family


def matches(key, *templates):
    by_shape = {shape(family(template)): template for template in templates}
    return sorted(by_shape[found] for found in Matcher(by_shape).match(key))


@pytest.mark.parametrize(
    ("template", "key", "fits"),
    [
        ("user:{id}", b"user:7", True),
        ("user:{id}", b"user:7:cart", False),
        ("user:{id}", b"superuser:7", False),
        ("user:{id}", b"user:a.b@example.org", True),
        ("user:{id}", b"user:\xff\n\0", True),
        ("user.{id}", b"user.1.5", False),
        ("user:{id}:cart", b"user:7:cart\n", False),
        ("{prefix}:user:{id}", b"a:b:user:7", True),
        ("{prefix}user:{id}", b"user:7", True),
        ("{prefix}{name}:log", b"a:b:c:log", True),
        ("{prefix}:user:{id}", b"a:user:7:cart", False),
        ("a.*[{id}]", b"a.*[1]", True),
        ("a.*[{id}]", b"abc1", False),
        ("{{tag}}:{id}", b"{tag}:1", True),
        ("q{n}", b"q1", True),
        ("caf\xe9\udcff:{id}", b"caf\xc3\xa9\xff:1", True),
        ("queue", b"queue", True),
        ("queue", b"queues", False),
    ],
)
def test_one_template(template, key, fits):
    assert matches(key, template) == [template] * fits


@pytest.mark.parametrize(
    ("key", "best"),
    [
        (b"user:count", ["user:count"]),
        (b"user:7", ["user:{id}"]),
        (b"user:admin-7", ["user:admin-{n}"]),
        (b"user:lock", ["user:{id}"]),
        (b"job:lock", ["{name}:lock"]),
        (b"x:a:b", ["x:a:{j}", "x:{i}:b"]),
    ],
)
def test_the_most_specific_wins(key, best):
    templates = ["user:{id}", "user:count", "user:admin-{n}", "{name}:lock", "x:a:{j}", "x:{i}:b"]
    assert matches(key, *templates) == best


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@for_all(strategies.data())
def test_agrees_with_a_backtracking_expression(data):
    pieces = data.draw(strategies.lists(strategies.sampled_from([*"ab:.", "{}", "{}"]), max_size=7))
    pieces.insert(data.draw(strategies.integers(0, len(pieces))), "a")
    template = re.sub(r"(\{\})+", "{}", "".join(pieces))
    values = [data.draw(strategies.text("aab:.", max_size=3)) for _ in range(template.count("{}"))]
    key = template.format(*values) + data.draw(strategies.sampled_from(["", "", "a", ":"]))
    hole = "[^!{}]*".format("".join(set(":.") & set(template)))
    naive = ".*" * template.startswith("{}") + hole.join(
        map(re.escape, template.removeprefix("{}").split("{}"))
    )
    assert bool(matches(key.encode(), template)) == bool(re.fullmatch(naive, key))


def test_a_long_key_causes_no_backtracking():
    assert matches(b"a" * 100_000, "b{v}a{w}a{x}a{y}a", "{v}b{w}aa{x}aa{y}aa{z}") == []


@pytest.mark.parametrize("pattern", ["app:{{t}}:kind{}:{{id}}", "{{p}}kind{}_{{id}}"])
def test_a_key_meets_few_of_many_templates(pattern):
    templates = [pattern.format(number) for number in range(2000)]
    matcher = Matcher(shape(family(template)) for template in templates)
    key = templates[1234].format(t="eu", p="eu", id="x").encode()
    assert matcher.match(key) == [shape(family(templates[1234]))]
    assert len(matcher.candidates(key)) < 20


def summarised(keys):
    unexplained = Unexplained()
    for key in keys:
        unexplained.add(key.encode(), "string")
    return {group.prefix.decode(): group.types.total() for group in unexplained.groups()}


def test_unexplained_keys_are_grouped_by_what_looks_fixed():
    names = [a + b for a in "abcde" for b in "abcde"]
    patterns = ["app:seen:{n}", "app:rate:{n}", "u:{n}:cart", "by:{s}:x", "task-meta-{n}f", "{n}"]
    keys = [each.format(n=n, s=s) for each in patterns for n, s in enumerate(names)]
    expected = dict.fromkeys(["app:seen:", "app:rate:", "u:", "by:", "task-meta-", ""], 25)
    assert summarised([*keys, "motd"]) == {**expected, "motd": 1}


def test_the_summary_is_bounded_and_loses_no_count():
    groups = Counter(summarised(f"{n}:x" for n in range(5000)))
    assert len(groups) == 1001
    assert groups.total() == 5000
