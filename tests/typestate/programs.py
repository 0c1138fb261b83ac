"""A short way to write Redis programs."""

import itertools
import re
import shlex

from edislint.base.location import Span
from edislint.typestate.flow.interpreter import interpret
from edislint.typestate.terms.conditions import Condition, among, truthy
from edislint.typestate.terms.declarations import parse_template, parse_type
from edislint.typestate.terms.keys import Hole, Store, concatenate, literal_text, show
from edislint.typestate.terms.program import (
    Argument,
    Block,
    Branch,
    Caller,
    Command,
    Declare,
    Decode,
    Exit,
    Handler,
    Loop,
    Site,
    Start,
    Try,
)
from edislint.typestate.terms.types import UNKNOWN_VALUE, ValueType
from edislint.typestate.terms.values import text_value

SPAN = Span("app.py", 1, 1, 1, 2)
SITE = Site("execute_command", (Caller("<module>", "app", SPAN),))
STORE = Store("localhost", "6379", "0")
START = Start(SPAN)
LATE = 1000  # the birth of replies, and of holes whose name starts with "each"

_identities = itertools.count(1)
_holes = {}


def hole(name):
    if name not in _holes:
        identity = next(_identities)
        _holes[name] = Hole(identity, identity, name, LATE if name.startswith("each") else 0)
    return _holes[name]


def template(text):
    parts = re.split(r"\{(\w+)\}", text)
    return concatenate(hole(part) if index % 2 else part for index, part in enumerate(parts))


def word(text):
    """`{x}` is unknown, `...{x}` a splat, `NX?` an uncertain option, `json<dict>` serialized."""
    if match := re.fullmatch(r"(\w+)<(\w*)>", text):
        kind, of = match.groups()
        is_number = {"int": True, "float": True, "str": None}.get(of or kind, False)
        is_integer = is_number and (of or kind) == "int"
        value = ValueType(kind, of, None, is_integer, is_number)
        return Argument((hole(f"value{next(_identities)}"),), value)
    repeated = text.startswith("...") or text.endswith("?")
    parts = template(text.removeprefix("...").removesuffix("?"))
    literal = literal_text(parts)
    if literal is None:
        return Argument(parts, UNKNOWN_VALUE, repeated)
    value = text_value(literal)
    kind = "int" if value.is_integer else "float" if value.is_number else "str"
    return Argument(parts, value._replace(kind=kind), repeated)


def command(line, store=STORE):
    name, *words = shlex.split(line)
    identity = next(_identities)
    reply = Hole(identity, identity, "reply", LATE)
    return Command(name, tuple(map(word, words)), store, SITE, reply)


def program(*nodes):
    """Text stands for commands, separated by semicolons."""
    flat = []
    for node in nodes:
        if isinstance(node, str):
            flat += [command(line) for line in node.split(";") if line.strip()]
        elif type(node) in (list, tuple):
            flat += program(*node)
        else:
            flat.append(node)
    return tuple(flat)


def when(test, then=(), otherwise=()):
    """The test is a condition, or a flag's name, or a command whose reply is tested."""
    if isinstance(test, Command):
        return [test, when(truthy(test.reply), then, otherwise)]
    condition = test if isinstance(test, Condition) else truthy(hole(test))
    return Branch(condition, program(then), program(otherwise))


def when_reply(line, values, then=(), otherwise=()):
    sent = command(line)
    return [sent, when(among(sent.reply, values), then, otherwise)]


def repeat(*body):
    """A loop of any number of turns."""
    label = next(_identities)
    leave = Branch(Condition((), ()), (Exit(label),), ())
    return Block(label, (Loop(program(leave, *body), LATE - 1),))


def attempt(body, handler=None, *, expects_error=False, otherwise=(), final=()):
    handlers = () if handler is None else (Handler(program(handler), expects_error),)
    return Try(program(body), handlers, program(otherwise), program(final))


def declare(key, declared, line=1):
    return Declare(parse_template(key), parse_type(declared), SPAN._replace(line=line))


def decoding(line, codec, of="", field=None):
    sent = command(line)
    return [sent, Decode(sent, 0, field, codec, of, SPAN, sent.reply)]


def text_of(node):
    if isinstance(node, Declare):
        return f"declare {show(node.key)}"
    if isinstance(node, Decode):
        return f"{node.codec}({text_of(node.command)})"
    return " ".join([node.name, *(show(each.text) for each in node.arguments[:1])])


def findings(*nodes, strict=False, **options):
    """Each violation, as "WRONG_TYPE GET k" with a question mark if it is not certain."""
    return [
        f"{each.fault.name}{'' if each.certain else '?'} {text_of(each.at)}"
        for each in interpret(program(*nodes), **options).violations
        if strict or each.fault.name not in ("MIXED_VALUES", "MISSING_KEY")
    ]
