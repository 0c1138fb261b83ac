"""Users' code may send anything: too few words, too many, or unknown ones anywhere."""

import re
from random import Random

from edislint.resolve.redispy import METHODS, translate
from edislint.resolve.redispy.methods import CURRENT, OLDER
from edislint.resolve.redispy.operands import Items, Pairs
from edislint.typestate.commands import key_arguments
from edislint.typestate.commands.table import TABLE
from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.program import Command, Decode
from tests.typestate.programs import SITE, SPAN, STORE, command, declare, hole, program, when, word

WORDS = [
    "a",
    "b",
    "",
    "0",
    "1",
    "2",
    "-1",
    "1.5",
    "{x}",
    "a:{x}",
    "...{xs}",
    "none<>",
    "json<dict>",
]
SCHEMA = [declare("a:{id}", "Hash[a: int]")]


def assert_every_key_has_a_use(random, sent):
    before = random.choice(
        ["", "DEL a b", "SET a 1", "RPUSH a x; SADD b x", "HSET a a 1; ZADD b 1 a"]
    )
    decode = Decode(sent, random.randrange(2), None, "json", "", SPAN, sent.reply)
    outcome = interpret(program(before, when(sent, decode), "GET a"), SCHEMA, contracts=True)
    used = [use.key.text for use in outcome.uses if use.command is sent]
    keys = [key.text for key in key_arguments(sent.name, sent.arguments)]
    assert sorted(used, key=str) == sorted(keys, key=str), sent


def test_any_words_for_any_command():
    random = Random(0)
    for name, row in TABLE.items():
        options = re.findall("[A-Z]+", row.words)
        choices = [*WORDS, *options, *(option + "?" for option in options)]
        for size in [0, 1, 2, 3, 4, 5, 6, 8]:
            arguments = tuple(map(word, random.choices(choices, k=size)))
            assert_every_key_has_a_use(random, Command(name, arguments, STORE, SITE, hole("each")))


def operand(random, depth=2):
    size = random.randrange(3)
    match random.randrange(6) if depth else None:
        case 0:
            return Items(tuple(operand(random, depth - 1) for _ in range(size)))
        case 1:
            return Pairs(
                tuple((operand(random, 0), operand(random, depth - 1)) for _ in range(size))
            )
    return word(random.choice(WORDS))


def test_any_operands_for_any_method():
    random = Random(0)
    for method in sorted(METHODS):
        names = re.findall(r"\w+", {**OLDER, **CURRENT}[method][0])
        for size in [0, 1, 1, 2, 2, 3, 3, 4, 5]:
            args = [operand(random) for _ in range(size)]
            keywords = {name: operand(random) for name in names[size:] if random.random() < 0.3}
            wire = translate(method, args, keywords, more_keywords=random.random() < 0.2)
            if wire is not None:
                assert_every_key_has_a_use(
                    random, Command(*wire, STORE, SITE, command("PING").reply)
                )
