"""The table of methods against the installed redis-py: its signatures, and what it sends."""

import datetime
import enum
import inspect
import warnings
from inspect import Parameter

import pytest
import redis
import redis.asyncio
from redis.commands import core
from redis.commands.redismodules import RedisModuleCommands

from edislint.resolve.redispy import METHODS, NAMESPACES, translate
from edislint.resolve.redispy.methods import CURRENT
from edislint.resolve.redispy.operands import Items, Pairs
from edislint.resolve.redispy.signatures import read_signature
from edislint.typestate.commands import parse
from edislint.typestate.terms.keys import literal_text
from edislint.typestate.terms.program import Argument
from edislint.typestate.terms.types import ValueType
from edislint.typestate.terms.values import text_value

CLIENTS = [redis.Redis, redis.asyncio.Redis, redis.RedisCluster, redis.asyncio.RedisCluster]
KEY_PARAMETERS = {"key", "keys", "name", "names", "src", "dst", "dest", "source", "destination"}
# Methods that are about data, or have a parameter named like a key, and yet use no key.
WITHOUT_KEYS = """
keys scan scan_iter randomkey unwatch digest_local bless_scan bless_scan_iter himport_prepare
himport_discard himport_discard_all himport_prepare_internal himport_discard_internal
himport_discard_all_internal client_setname config_set lock keyslot cluster_keyslot
get_node_from_key json.set_path ts.mget ts.mrange ts.mrevrange ts.queryindex ts.querylabels
"""


class Recorder(redis.Redis):
    def execute_command(self, *words, **options):
        raise Sent(*words)


class Sent(Exception):
    pass


def methods_of(owner, prefix=""):
    for name, function in inspect.getmembers(owner, inspect.isfunction):
        if not name.startswith("_"):
            yield prefix + name, function


def redis_py_methods():
    """Each method, and whether it belongs to a class of commands on data."""
    on_data = tuple(kind.__name__.removeprefix("Async") for kind in core.DataAccessCommands.__mro__)
    for client in CLIENTS:
        for name, function in methods_of(client):
            yield name, function, function.__qualname__.removeprefix("Async").startswith(on_data)
    for namespace in NAMESPACES:
        for client in (redis.Redis(), redis.asyncio.Redis()):
            for name, function in methods_of(type(getattr(client, namespace)()), f"{namespace}."):
                if function.__module__.endswith(".commands"):
                    yield name, function, True


def test_no_method_goes_unnoticed():
    absent = {
        name
        for name, function, is_on_data in redis_py_methods()
        if name not in METHODS
        and not name.startswith(("acl_", "module_", "sentinel_"))
        and (is_on_data or KEY_PARAMETERS & inspect.signature(function).parameters.keys())
    }
    assert absent <= set(WITHOUT_KEYS.split())
    assert CURRENT.keys() <= {name for name, _, _ in redis_py_methods()}
    assert {name for name, _ in methods_of(RedisModuleCommands)} == NAMESPACES | {"ft"}


def test_parameters_are_those_of_redis_py():
    for name, function, _ in redis_py_methods():
        parameters = list(inspect.signature(function).parameters.values())[1:]
        kinds = [parameter.kind for parameter in parameters]
        if name not in CURRENT or kinds == [Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD]:
            continue
        ours = read_signature(CURRENT[name][0])
        positional, keyword_only = (
            tuple(each.name for each in parameters if each.kind is kind)
            for kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
        )
        assert (ours.positional, ours.keyword_only) == (positional, keyword_only), name
        assert (ours.variadic is not None) == (Parameter.VAR_POSITIONAL in kinds), name
        assert ours.takes_any_keyword == (Parameter.VAR_KEYWORD in kinds), name
        optional = {each.name for each in parameters if each.default is not Parameter.empty}
        assert ours.defaults.keys() == optional, name


DURATION, MOMENT = datetime.timedelta(seconds=90), datetime.datetime(2090, 1, 1)
# By parameter, or by method and parameter. Any other parameter is given its own name as text.
EXAMPLES = {
    **dict.fromkeys(("ex", "px", "time", "time_ms", "seconds", "milliseconds"), DURATION),
    **dict.fromkeys(("exat", "pxat", "when", "unix_time_seconds"), MOMENT),
    **dict.fromkeys(("numkeys", "num_keys", "numKeys", "count", "maxlen", "block", "limit"), 2),
    **dict.fromkeys(("min_idle_time", "start", "end", "index", "offset", "num", "bit"), 1),
    **dict.fromkeys(("keys", "srcKeys", "members", "message_ids", "items"), ("a", "b")),
    **dict.fromkeys(("increments", "vector", "values", "weights"), (1, 2, 3)),
    **dict.fromkeys(("mapping", "fields", "streams", "labels"), (("a", 1), ("b", 2))),
    **dict.fromkeys(("triplets", "ktv_tuples"), (("a", 1, 2), ("b", 3, 4))),
    "unix_time_milliseconds": MOMENT,
    "unit": "km",
    "algo": "LCS",
    "specific_argument": "keys",
    "subcommand": "MEMORY",
    "infotype": "ENCODING",
    "predicates": (),
    "xnack mode": "FAIL",
    "lmovem mode": "EXACTLY",
    "blmovem mode": "EXACTLY",
    "zmove byscore": (1, 2),
    "arop operation": core.ArrayAggregateOperations.SUM,
    "msetex data_persist_option": core.DataPersistOptions.NX,
    "hsetex data_persist_option": core.HashDataPersistOptions.FXX,
    "saddex data_persist_option": core.SetDataPersistOptions.MXX,
    "cms.incrby increments": (1, 2),
    "topk.incrby increments": (1, 2),
}
# Optional parameters that are needed with another, or ("") for any call at all.
TOGETHER = {
    "": {
        **dict.fromkeys(("hset", "hsetex"), "key value"),
        **dict.fromkeys(("zmpop", "bzmpop", "zmove", "bzmove"), "min"),
        **dict.fromkeys(("geosearch", "geosearchstore"), "member radius"),
        "xtrim": "maxlen",
        "xcfgset": "idmp_duration",
        "json.debug": "key",
    },
    "start": "num end",
    "offset": "num",
    "count": "ordering",
    "mode": "count ordering start end",
}


def example(method, parameter):
    if parameter.default is False and f"{method} {parameter.name}" not in EXAMPLES:
        return True
    value = EXAMPLES.get(f"{method} {parameter.name}", EXAMPLES.get(parameter.name, parameter.name))
    if parameter.name == "idmp_duration":
        return 1
    if parameter.name in ("mapping", "fields", "streams", "labels"):
        return dict(value)
    return list(value) if isinstance(value, tuple) else value


def operand(value):
    if isinstance(value, dict):
        return Pairs(tuple((operand(key), operand(each)) for key, each in value.items()))
    if isinstance(value, list | tuple):
        return Items(tuple(map(operand, value)))
    value = value.value if isinstance(value, enum.Enum) else value
    kind = type(value).__name__
    if isinstance(value, datetime.timedelta | datetime.datetime):
        return Argument(("converted",), ValueType(kind))
    text = value.decode() if isinstance(value, bytes) else str(value)
    return Argument((text,) if text else (), text_value(text, kind))


def calls_of(method, function):
    """The plainest call, and one with each optional parameter."""
    parameters = inspect.signature(function).parameters
    variadic = [each for each in parameters.values() if each.kind is Parameter.VAR_POSITIONAL]
    named = [each for each in parameters.values() if not each.kind.name.startswith("VAR")]
    base = {each.name for each in named if each.default is Parameter.empty}
    base |= set(TOGETHER[""].get(method, "").split())
    for extra in [None, *(each.name for each in named if each.name not in base)]:
        wanted = base | {extra, *TOGETHER.get(extra, "").split()}
        given = [each for each in named if each.name in wanted]
        leading = [each for each in given if variadic and each.kind is not Parameter.KEYWORD_ONLY]
        rest = [(1, 2)] if method == "ardelrange" else ["x", "y"]
        args = [example(method, each) for each in leading] + (rest if variadic else [])
        yield args, {each.name: example(method, each) for each in given if each not in leading}


def really_sent(function, args, keywords):
    try:
        with warnings.catch_warnings(action="ignore"):
            result = function(*args, **keywords)
            if inspect.isgenerator(result):
                next(result)
    except Sent as sent:
        return tuple(map(operand, (*sent.args[0].split(), *sent.args[1:])))
    except (redis.DataError, ValueError, TypeError, AttributeError):
        return None  # the example does not suit the parameter
    return None


def meaning(name, arguments):
    """What the interpreter takes from the words, where a converted time matches any."""
    words = parse(name, arguments)
    times = ("lifetime", "deadline", "deadline_ms")
    roles = {
        role: [None if role in times else literal_text(each.text) for each in found]
        for role, found in words.roles.items()
        if role not in ("_", "limit")
    }
    deciding = {"NX", "XX", "GET", "IF", "EXISTING", "FNX", "REPLACE", "MKSTREAM", "BY", "PERSIST"}
    return words.row.accepts, words.row.effect, roles, words.flags.keys() & deciding


# These send nothing themselves, read a file, or are a cluster's or a renamed form of another.
NOT_SENT = """
bitfield watch mget_nonatomic mset_nonatomic json.set_file json.jsonget json.jsonmget json.jsonset
"""


@pytest.mark.parametrize("method", sorted(CURRENT.keys() - NOT_SENT.split()))
def test_words_are_those_that_redis_py_sends(method):
    namespace, _, name = method.rpartition(".")
    function = getattr(getattr(Recorder(), namespace)() if namespace else Recorder(), name)
    compared = 0
    for args, keywords in calls_of(method, function):
        real = really_sent(function, args, keywords)
        if real is None:
            continue
        compared += 1
        operands = {key: operand(value) for key, value in keywords.items()}
        wire = translate(method, list(map(operand, args)), operands)
        real_name = literal_text(real[0].text)
        assert meaning(*wire) == meaning(real_name, real[1:]), keywords
        # For `desc=True`, redis-py sends ZREVRANGE, which means the same.
        if "..." not in CURRENT[method][1] and real_name != "ZREVRANGE":
            ours = [wire.name, *(literal_text(each.text) for each in wire.arguments)]
            theirs = [literal_text(each.text) for each in real]
            assert [mine or its for mine, its in zip(ours, theirs, strict=True)] == theirs, keywords
    assert compared
