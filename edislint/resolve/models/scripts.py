"""Lua scripts, which are lowered to the same tree as Python and run in place."""

from __future__ import annotations

import re

from edislint.base.location import Span
from edislint.model.results import Notice
from edislint.resolve.data.containers import items_of
from edislint.resolve.data.strings import as_filler
from edislint.resolve.domain.records import replace
from edislint.resolve.domain.values import (
    Arguments,
    Client,
    Const,
    Function,
    Item,
    Member,
    Script,
    Seq,
    Text,
    Value,
    integer,
    is_none,
    literal,
    positional,
    text,
)
from edislint.resolve.objects.calls import call_function
from edislint.resolve.redispy.operands import Wire
from edislint.resolve.sending.commands import (
    call_raw,
    expecting_errors,
    for_each_variant,
    issue,
    scan,
)
from edislint.resolve.sending.wire import to_argument
from edislint.resolve.state.machine import Frame, Machine
from edislint.syntax import tree
from edislint.syntax.decode import decode
from edislint.typestate.terms import program
from edislint.typestate.terms.keys import Hole, concatenate, holes

_MARK = "edislint_hole_{}_"
_MARKED = re.compile(r"edislint_hole_(\d+)_")


def run_eval(machine: Machine, client: Client, method: str, arguments: Arguments) -> Value:
    """`eval(script, numkeys, *keys_and_args)` and `evalsha`."""
    source = arguments.get(0, "script", "sha") or machine.unknown()
    count, rest = integer(arguments.get(1, "numkeys")), arguments.positional[2:]
    keys, values = arguments.get(None, "keys"), arguments.get(None, "args")
    if keys is not None or isinstance(arguments.get(1), Seq):  # as aioredis 1 took them
        keys, values = keys or arguments.get(1), values or arguments.get(2)
    elif count is not None and all(item.since is None for item in rest[:count]):
        keys, values = Seq(rest[:count]), Seq(rest[count:])
    else:
        # With `len(keys), *keys, *args`, the keys end where the first splat does.
        splat = next((i for i, item in enumerate(rest) if item.since is not None), len(rest) - 1)
        keys, values = Seq(rest[: splat + 1]), machine.unknown()
    return run_script(machine, client, method, source, keys, values)


def run_script(
    machine: Machine,
    client: Client,
    method: str,
    source: Value,
    keys: Value | None,
    values: Value | None,
) -> Value:
    def listed(value: Value | None) -> Value:
        return Seq(()) if value is None or is_none(value) else value

    def run(fixed: Arguments) -> Value:
        code, given_keys, given_values = fixed.values()
        code = code.source if isinstance(code, Script) else code
        key_list, value_list = (Seq(items_of(machine, v)) for v in (given_keys, given_values))
        value_list = Seq(tuple(Item(machine.lift(_as_sent, v), n) for v, n in value_list.items))
        node = _lowered(machine, code) if isinstance(code, Text) else None
        if node is None or not isinstance(code, Text):
            return _unread(machine, client, method, key_list)
        caller = machine.frame
        machine.frame = Frame(caller.module, caller=caller, depth=caller.depth, is_script=True)
        outer, machine.script = machine.script, (client, method, tuple(holes(code.parts)))
        try:
            function = Function("<script>", node, "", caller.module)
            call_function(machine, function, positional(key_list, value_list))
        finally:
            machine.frame, machine.script = caller, outer
        return machine.unknown("reply")

    if isinstance(source, Script):
        source = source.source
    return for_each_variant(machine, positional(source, listed(keys), listed(values)), run, 4)


def _as_sent(value: Value) -> Value:
    """A script gets all its arguments as text."""
    if isinstance(value, Member):
        value = value.value
    if isinstance(value, Const) and not isinstance(value.value, bool) and value.value is not None:
        return as_filler(text(repr(value.value)))
    return replace(value, is_bytes=False) if isinstance(value, Text) else value


def call_from_script(machine: Machine, arguments: Arguments, *, is_protected: bool) -> Value:
    if machine.script is None:
        return machine.unknown()
    client, method, unknowns = machine.script

    def restored(value: Value) -> Value:
        if not unknowns or not isinstance(value, Text):
            return value
        parts: list[str | Hole] = []
        for part in value.parts:
            if isinstance(part, Hole):
                parts.append(part)
                continue
            for index, piece in enumerate(_MARKED.split(part)):
                parts.append(unknowns[int(piece) % len(unknowns)] if index % 2 else piece)
        return replace(value, parts=concatenate(parts))

    verb = (literal(arguments.get(0)) or "").lower()
    if verb in ("keys", "scan"):
        rest = [restored(value) for value in arguments.values()[1:]]
        options = {
            (literal(k) or "").lower(): v for k, v in zip(rest[1::2], rest[2::2], strict=False)
        }
        return scan(
            machine, verb, Arguments((Item(rest[0]),) if rest else (), tuple(options.items()))
        )
    words = Arguments(tuple(Item(restored(value), since) for value, since in arguments.positional))
    nodes, reply = machine.capture(
        lambda: call_raw(machine, replace(client, decodes=True), method, words)
    )
    if is_protected:
        nodes = (expecting_errors(nodes),)
    machine.emit(*nodes)
    return reply or machine.unknown()


def _unread(machine: Machine, client: Client, method: str, keys: Seq) -> Value:
    """A script that we cannot read may do anything to its keys."""
    words = [
        to_argument(machine, option.value, since is not None or len(options) > 1)
        for value, since in keys.items
        for options in [machine.options(value)]
        for option in options
    ]
    script = to_argument(machine, machine.unknown("script"))
    count = to_argument(machine, Const(len(words)))
    if any(word.repeated for word in words):
        count = to_argument(machine, machine.unknown("numkeys"))
    reply = issue(machine, client, method, Wire("EVAL", (script, count, *words)))
    machine.emit(program.Forget(client.store))
    return reply


def _lowered(machine: Machine, code: Text) -> tree.Function | None:
    marks = iter(range(len(code.parts)))
    source = "".join(p if isinstance(p, str) else _MARK.format(next(marks)) for p in code.parts)
    caller = machine.frame.span
    if caller is None or ("call" not in source and len(holes(code.parts)) == len(code.parts)):
        return None

    def lower() -> tree.Function | None:
        from edislint.syntax.lua.statements import lower_script  # its parser is slow to import

        places = _places(machine, source, code.source or caller.path)

        def locate(line: int, column: int, end_line: int, end_column: int) -> Span:
            start, end = places.get(line), places.get(end_line)
            if start is None:
                return caller
            if end is None or end[0] < start[0]:
                end, end_column = start, column + 1
            path = code.source or caller.path
            return Span(
                path, start[0], max(1, column + start[1]), end[0], max(2, end_column + end[1])
            )

        node = lower_script(source, locate)
        if node is None:
            machine.project.limits.add(
                Notice(caller.path, caller.line, "could not parse the script")
            )
        return node

    return machine.project.once(("script", source, code.source or caller.path), lower)


def _places(machine: Machine, source: str, path: str) -> dict[int, tuple[int, int]]:
    """For each line of a script, its line in the file that holds it and how far it is shifted."""
    try:
        whole = decode(machine.project.sources.read(path))
    except (OSError, ValueError):
        return {}
    position = max(whole.find(source.strip()), 0)
    places = {}
    for number, line in enumerate(source.split("\n"), 1):
        piece = _MARKED.split(line)[0].strip()
        found = whole.find(piece, position) if piece else -1
        found = whole.find(piece) if piece and found < 0 else found
        if found >= 0:
            column = found - (whole.rfind("\n", 0, found) + 1)
            places[number] = (whole.count("\n", 0, found) + 1, column - line.index(piece))
            position = found + len(piece)
    return places
