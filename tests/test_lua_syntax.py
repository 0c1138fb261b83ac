"""The lowered tree, run with Python's meaning, has to do what the server does with the script."""

import json
import operator
import subprocess
import sys
from collections import ChainMap

import pytest
import redis
from hypothesis import given, settings
from hypothesis import strategies as st

from edislint.base.location import Span
from edislint.syntax import tree
from edislint.syntax.lua.source import MAX_DEPTH, MAX_LENGTH
from edislint.syntax.lua.statements import lower_script

KEYS, ARGV = ["k1", "k2", "k3"], ["10", "2", "word"]
UNKNOWN = object()
OPERATORS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod,
    "==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le,
    ">": operator.gt, ">=": operator.ge, "is": operator.is_, "is not": operator.is_not,
}  # fmt: skip
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def lower(source):
    return lower_script(source, lambda *place: Span("script.lua", *place))


def nodes(node, kind):
    if isinstance(node, kind):
        yield node
    if isinstance(node, tuple):
        for part in node:
            yield from nodes(part, kind)


class Returned(Exception):
    pass


class Broke(Exception):
    pass


def evaluate(node, scope):
    def each(exprs):
        return [
            value
            for expr in exprs
            for value in (
                evaluate(expr.value, scope)
                if isinstance(expr, tree.Starred)
                else [evaluate(expr, scope)]
            )
        ]

    match node:
        case None:
            return None
        case tree.Constant(value):
            return value
        case tree.Name(name):
            return scope[name]
        case tree.Attribute(owner, name):
            return getattr(evaluate(owner, scope), name)
        case tree.Subscript(owner, subject):
            return operator.getitem(*each([owner, subject]))
        case tree.Slice():
            return slice(*each(node))
        case tree.Call(callee, arguments):
            return evaluate(callee, scope)(*each(arguments))
        case tree.Interpolation(parts):
            return "".join(
                p if isinstance(p, str) else str(evaluate(p.value, scope)) for p in parts
            )
        case tree.Display(kind, items):
            return {"list": list, "tuple": tuple}[kind](each(items))
        case tree.DictDisplay(items):
            return dict(map(each, items))
        case tree.Unary(sign, operand):
            return {"not": operator.not_, "-": operator.neg}[sign](evaluate(operand, scope))
        case tree.Binary(sign, left, right) | tree.Compare(sign, left, right):
            return OPERATORS[sign](*each([left, right]))
        case tree.Logical(word, operands):
            return {"and": all, "or": any}[word](evaluate(part, scope) for part in operands)
        case tree.Conditional(test, then, otherwise):
            return evaluate(then if evaluate(test, scope) else otherwise, scope)
        case tree.Walrus(name, value):
            assign(tree.Name(name), evaluate(value, scope), scope)
            return scope[name]
        case tree.Opaque(operands):
            each(operands)
            return UNKNOWN
    assert isinstance(node, tree.Function)
    return lambda *arguments: invoke(node, list(arguments), scope)


def invoke(function, arguments, scope):
    scope = scope.new_child(dict.fromkeys(function.local_names, UNKNOWN))
    for name, kind, default, _ in function.parameters:
        if kind == "*":
            scope[name] = tuple(arguments)
        else:
            scope[name] = arguments.pop(0) if arguments else default.value
    try:
        execute(function.body, scope)
    except Returned as returned:
        return returned.args[0]


def assign(target, value, scope):
    match target:
        case tree.Name(name):
            next(names for names in scope.maps if name in names)[name] = value
        case tree.Subscript(owner, subject):
            evaluate(owner, scope)[evaluate(subject, scope)] = value
        case tree.Display(_, items):
            if isinstance(items[-1], tree.Starred):
                items, value = items[:-1], value[: len(items) - 1]
            for item, part in zip(items, value, strict=True):
                assign(item, part, scope)


def execute(body, scope):
    for node in body:
        match node:
            case tree.Evaluate(value):
                evaluate(value, scope)
            case tree.Assign([target], value):
                assign(target, evaluate(value, scope), scope)
            case tree.Function(name):
                assign(tree.Name(name), evaluate(node, scope), scope)
            case tree.If(arms, otherwise):
                execute(next((b for test, b in arms if evaluate(test, scope)), otherwise), scope)
            case tree.While() | tree.For():
                repeat(node, scope)
            case tree.Try(attempt, [handler]):
                try:
                    execute(attempt, scope)
                except redis.ResponseError:
                    execute(handler.body, scope)
            case tree.Jump("break"):
                raise Broke
            case tree.Return(value):
                raise Returned(evaluate(value, scope))
            case _:
                if isinstance(node, tree.Raise) or not evaluate(node.test, scope):
                    raise redis.ResponseError


def repeat(loop, scope):
    try:
        if isinstance(loop, tree.For):
            for value in evaluate(loop.source, scope):
                assign(loop.target, value, scope)
                execute(loop.body, scope)
        while isinstance(loop, tree.While) and evaluate(loop.test, scope):
            execute(loop.body, scope)
    except Broke:
        pass


def as_reply(value):
    if isinstance(value, list):
        return [as_reply(item) for item in value]
    if isinstance(value, str):
        return value.encode("utf-8", "surrogateescape")
    return value


@pytest.fixture(scope="module")
def server(server_socket):
    with redis.Redis(unix_socket_path=str(server_socket)) as connection:
        yield connection


def assert_same_as_server(source, server):
    def command(*words):
        reply = server.execute_command(words[0].lower(), *words[1:])
        return reply.decode() if isinstance(reply, bytes) else reply

    names = {"len": len, "range": range, "enumerate": enumerate, "str": str}
    names |= {"lua.call": command, "lua.pcall": command, "lua.tonumber": int}
    names |= {"lua.json_encode": json.dumps, "lua.json_decode": json.loads}
    server.response_callbacks.clear()
    server.flushall()
    expected = server.eval(source, len(KEYS), *KEYS, *ARGV)
    server.flushall()
    assert as_reply(invoke(lower(source), [KEYS[:], ARGV[:]], ChainMap(names))) == expected


SCRIPTS = [
    "#!lua\nreturn KEYS[1] .. ':' .. 5 .. (ARGV[3] .. 'é') -- remark",
    r"return {'a\n\65\\\'', '\-\x41\]', '\195\169\255', ''}",
    "return {'a\\\nb', [==[\na\\n]]b\r\n]==]}",
    "return {0x10, 1e2, 3.0 .. '', -2, 7 % 4, ARGV[1] + ARGV[2], ARGV[1] * 2, -ARGV[2]}",
    "local x = 1; do local x = x + 1; KEYS[1] = x end; return {x, KEYS[1]}",
    "local x, x_2 = 1, 2; local x = 3; return {x, x_2}",
    "local len, str, range = #KEYS, tostring(1), 0; for i = 1, #ARGV do range = range + i end;"
    " return {len, str, range, #KEYS}",
    "local n = 0; local function bump(by) n = n + (by or 1) end; bump(); bump(5, 6); return n",
    "local function f(n) if n < 2 then return 1 end return n * f(n - 1) end; return f(4)",
    "local function key(i) return KEYS[i] end; return {key(2), KEYS[#KEYS], KEYS[#KEYS - 1]}",
    "local t = {}; for i = #KEYS, 1, -1 do t[#t + 1] = KEYS[i] end; return t",
    "local t = {}; for i = 1, 6, 2 do table.insert(t, i) end; table.insert(t, 1, 0); return t",
    "local t = {}; for i, k in ipairs(KEYS) do t[#t+1] = k .. ARGV[i] end; return t",
    "local t = {}; for i in pairs(ARGV) do t[#t+1] = KEYS[i] end; return t",
    "local t = {a = 1}; for k, v in pairs(t) do return {k, v, t[k], t.a, t['a']} end",
    "local t = {}; t.ok = 'x'; function t:add(s) return self['o' .. 'k'] .. s end;"
    " return t:add(t.ok)",
    "return {table.remove(KEYS, 1), table.remove(ARGV), KEYS[1], table.concat(ARGV, ':')}",
    "return {unpack(KEYS), (unpack(ARGV)), unpack(KEYS, 2)}",
    "local unpack = unpack or table.unpack; return {unpack(ARGV, 1, 2)}",
    "local a, b, c, d = unpack(KEYS); local e, f = unpack(ARGV); return {a, c, f, d == nil}",
    "local a, b, c = 1, 2; a, b = b, a, 9; local d; return {a, b, c == nil, d == nil}",
    "local function f(x) if x then return 1, 2 end end; local a, b = f(1); local c, d = f();"
    " return {a, b, not c, not d, f(1), f(1)}",
    "local function f(a, ...) local b = ...; return {a, b, ...} end; return f(unpack(KEYS))",
    "local n = 0; repeat local done = n > 1; n = n + 1 until done; return n",
    "local n = 0; while true do n = n + 1; if n >= 3 then break end end; return n",
    "if 0 and '' and {} then return 1 --[[a]] elseif nil then return 2 else return 3 end",
    "local found = false; for _, k in ipairs(KEYS) do found = found or k == 'x' end;"
    " if found then return 1 end; return 0",
    "local function no() return 1 > 2 end; if no() then return 1 end; return no() == false",
    "local v = redis.call('get', 'no'); return {v == false, not v, v or 'default'}",
    "return {#KEYS > 2 and KEYS[1] or KEYS[2], true and false or 'c', nil and 1 or 2}",
    "return {redis.call('incr', 'n') or 0, redis.call('incr', 'n') and 'x' or 'y'}",
    "local call = redis.call; local r = redis; call('rpush', 'q', unpack(ARGV));"
    " return {r.pcall('llen', 'q'), redis['call']('type', 'q').ok, call('type', 'q')['ok']}",
    "return {string.format('%s:%d', KEYS[1], 5), ('%s'):format(ARGV[3])}",
    "return cjson.decode(cjson.encode({a = 'b'})).a",
    "local ok = pcall(function(x) error(x) end, 1); local fine, n = pcall(function() return 5 end);"
    " return {not ok, fine, n, not pcall(function() assert(false) end)}",
    "return assert(KEYS[1]), 2",
]


@pytest.mark.parametrize("source", SCRIPTS)
def test_a_lowered_script_does_what_the_server_does(source, server):
    assert_same_as_server(source, server)


atoms = st.sampled_from(
    ["nil", "false", "true", "0", "''", "no", "yes", "(2 < 1)", "tick()", "KEYS[1]"]
)
logic = st.recursive(
    atoms,
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(["and", "or"]), inner)
        | st.builds("({} and {} or {})".format, inner, inner, inner)
        | st.builds("(not {})".format, inner)
        | st.builds("same({})".format, inner)
    ),
    max_leaves=8,
)


@seeded
@given(logic)
def test_truth_and_the_order_of_evaluation_are_lua_s(server, expression):
    source = f"""
        local ticks, no, yes = 0, 1 > 2
        local yes = 1 < 2
        local function tick() ticks = ticks + 1; return ticks end
        local function same(x) return x end
        local value, tested = {expression}, 0
        if {expression} then tested = 1 end
        return {{tested, ticks, value or "false"}}
    """
    assert_same_as_server(source, server)


def callees(source):
    return [
        c.callee.name for c in nodes(lower(source), tree.Call) if isinstance(c.callee, tree.Name)
    ]


@pytest.mark.parametrize(
    ("source", "names"),
    [
        ("server.call('ping'); server.pcall('ping')", ["lua.call", "lua.pcall"]),
        ("pcall(redis.call, 'ping')", ["lua.pcall"]),
        (
            "pcall(function() redis.call('a') end); redis.call('b')",
            ["function", "lua.pcall", "lua.call"],
        ),
        ("cmsgpack.unpack(cmsgpack.pack(1))", ["lua.msgpack_decode", "lua.msgpack_encode"]),
        ("local redis = {}; redis.call('ping')", []),
        ("mystery(string.sub(redis.call('get', 'k'), 2)):more()", ["lua.call"]),
    ],
)
def test_the_server_s_functions_are_named(source, names):
    assert callees(source) == names


@pytest.mark.parametrize(
    "expression", ["mystery", "ARGV[1] / 2", "ARGV[1] * 1.5", "{1, a = 2}", "{[1] = 2}", "a[b]"]
)
def test_what_python_would_get_wrong_is_opaque(expression):
    assert isinstance(lower(f"local a, b; return {expression}").body[-1].value, tree.Opaque)


def test_closures_assign_the_variables_around_them():
    script = lower("local n = 0; local function f() n = 1 end; while n do local m = f() end")
    _, function, loop = script.body
    assert [parameter.name for parameter in script.parameters] == ["KEYS", "ARGV"]
    assert "n" in script.local_names - function.local_names
    assert loop.assigned == {"m", "n"}


def test_columns_count_characters():
    [call] = nodes(lower("\nlocal s = 'é😀'; redis.call('get',\n s)"), tree.Call)
    assert call.span == Span("script.lua", 2, 17, 3, 4)


@pytest.mark.parametrize(
    "source", ["if x then", "x = end", "goto a ::a::", "return 1 // 2", "local é", "return 1LL"]
)
def test_what_the_server_refuses_is_not_lowered(source, server):
    with pytest.raises(redis.ResponseError, match="compiling"):
        server.script_load(source)
    assert lower(source) is None


@pytest.mark.parametrize(
    "nest",
    [
        lambda n: "return " + "(" * n + "1" + ")" * n,
        lambda n: "return " + "a .. " * n + "a",
        lambda n: "return a" + ".b" * n,
        lambda n: "do " * (n // 2) + "end " * (n // 2),
        lambda n: "return " + "function() return " * (n // 4) + "end " * (n // 4),
    ],
)
def test_nesting_is_lowered_up_to_the_limit(nest):
    assert lower(nest(MAX_DEPTH - 10)) is not None
    assert lower(nest(20_000)) is None


@pytest.mark.parametrize("piece", ["end ", "[[", "not Lua, "])
def test_long_text_that_is_not_lua_is_refused(piece):
    assert lower(piece * (MAX_LENGTH // len(piece))) is None


def test_a_long_chain_of_branches_is_not_nesting():
    assert len(lower("if a then " + "elseif a then " * 400 + "end").body[0].arms) == 401
    assert lower(" " * (MAX_LENGTH + 1)) is None


@seeded
@given(st.sampled_from(SCRIPTS), st.sampled_from(SCRIPTS), st.data())
def test_a_damaged_script_is_lowered_or_refused(first, second, data):
    cut, resume = (data.draw(st.integers(0, len(text))) for text in (first, second))
    junk = data.draw(st.sampled_from(["", " --[[c]] ", "\ud800", "\0", "...", "()", ","]))
    assert isinstance(lower(first[:cut] + junk + second[resume:]), tree.Function | None)


def test_the_parser_is_loaded_by_the_first_script():
    program = "import sys, edislint.syntax.lua; print('tree_sitter' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
