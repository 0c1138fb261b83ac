"""The commands and keys that we see in calls of other clients, against what those really send."""

import inspect
import warnings
from inspect import Parameter

import coredis
import pytest
import upstash_redis
import valkey
from coredis.tokens import PureToken

from edislint.resolve.redispy.dialects import Dialect
from edislint.resolve.redispy.methods import CURRENT
from edislint.resolve.redispy.operands import Items, Pairs
from edislint.resolve.redispy.signatures import word
from edislint.resolve.redispy.translation import translate, translate_loosely
from edislint.typestate.commands import key_arguments, parse
from edislint.typestate.terms.keys import literal_text

LISTS = {"keys", "sourcekeys", "members", "elements", "fields", "identifiers", "indices", "ids"}
MAPPINGS = {"key_values", "field_values", "member_scores", "mapping", "scores", "streams", "data"}
NUMBERS = {"seconds", "milliseconds", "increment", "decrement", "amount", "time", "timeout"}
# Scripts go their own way, and these have no key or one that no row can tell.
ELSEWHERE = ("eval", "fcall", "flush", "migrate", "select", "swapdb", "msetex")


class SentError(Exception):
    pass


def record(*words, **options):
    raise SentError(*words)


def sent_by_valkey(method, args):
    client = valkey.Valkey()
    client.execute_command = record
    getattr(client, method)(*args)


def sent_by_upstash(method, args):
    client = upstash_redis.Redis("https://localhost", "token", allow_telemetry=False)
    client.execute = lambda command: record(*command)
    getattr(client, method)(*args)


def sent_by_coredis(method, args):
    request = getattr(coredis.Redis(verify_version=False), method)(*args)
    record(request.name, *(getattr(each, "key", each) for each in request.arguments))


CLIENTS = {
    "valkey": (valkey.Valkey, Dialect.REDIS_PY, sent_by_valkey, 150),
    "upstash": (upstash_redis.Redis, Dialect.UPSTASH, sent_by_upstash, 125),
    "coredis": (coredis.Redis, Dialect.COREDIS, sent_by_coredis, 150),
}


def sample(library, method, parameter, position):
    name = parameter.name
    if parameter.kind is Parameter.VAR_POSITIONAL:
        return [f"{name}1", f"{name}2"]
    if name in MAPPINGS or (name == "values" and "mset" in method):
        return [{f"{name}1": 1, f"{name}2": 2}]
    if name in LISTS:
        return [[f"{name}1", f"{name}2"]]
    if name.startswith("where") and library == "coredis":
        return [PureToken.MIN if "z" in method else PureToken.LEFT]
    return [100 + position if name in NUMBERS else name]


def operand(value):
    if isinstance(value, dict):
        return Pairs(tuple((operand(key), operand(each)) for key, each in value.items()))
    return Items(tuple(map(operand, value))) if isinstance(value, list) else word(text(value))


def text(value):
    return value.decode() if isinstance(value, bytes) else str(value)


def really_sent(library, method):
    kind, _, send, _ = CLIENTS[library]
    parameters = list(inspect.signature(getattr(kind, method)).parameters.values())[1:]
    needed = [
        each
        for each in parameters
        if each.default is Parameter.empty and each.kind < Parameter.KEYWORD_ONLY
    ]
    args = [arg for at, each in enumerate(needed) for arg in sample(library, method, each, at)]
    try:
        with warnings.catch_warnings(action="ignore"):
            send(method, args)
    except SentError as sent:
        name, *words = map(text, sent.args)
        name, *rest = name.upper().split()
        return args, name, tuple(map(word, (*rest, *words)))
    except Exception:  # the method wants more than our samples give
        return None
    return None


def keys_and_numbers(name, words):
    numbers = {role: literal_text(each.text) for each, role, _ in parse(name, words).numbers}
    return [literal_text(key.text) for key in key_arguments(name, words)], numbers


@pytest.mark.parametrize("library", CLIENTS)
def test_each_call_has_its_real_command_keys_and_numbers(library):
    kind, dialect, _, at_least = CLIENTS[library]
    methods = [m for m in CURRENT if hasattr(kind, m) and not m.startswith(ELSEWHERE)]
    compared, wrong = 0, []
    for method in methods:
        if (real := really_sent(library, method)) is None or parse(*real[1:]) is None:
            continue
        args, name, words = real
        given = list(map(operand, args))
        ours = translate(method, given, {}, False, dialect)
        ours = ours or translate_loosely(method, given, {}, dialect)
        keys, numbers = keys_and_numbers(name, words)
        our_keys, our_numbers = keys_and_numbers(*ours) if ours else (None, {})
        known = {role: each for role, each in our_numbers.items() if each and role in numbers}
        is_same_command = ours and parse(*ours).row.accepts == parse(name, words).row.accepts
        compared += 1
        if not is_same_command or our_keys != keys or not known.items() <= numbers.items():
            wrong.append((method, our_keys, keys, known))
    assert not wrong
    assert compared >= at_least
