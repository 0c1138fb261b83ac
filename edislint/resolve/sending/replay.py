"""A costly wrapper's commands for one more key, without running the wrapper again.

Only the keys are filled in, so the result is coarser than a run. An entry point that a conflict
involves is resolved again without it.
"""

from __future__ import annotations

from collections.abc import Mapping

from edislint.resolve.domain.values import Symbol, Text
from edislint.resolve.sending.wire import calling_frames, passed_down, site_of, to_argument
from edislint.resolve.state.machine import Machine
from edislint.resolve.state.profiles import Recording
from edislint.resolve.state.trace import KeyCall
from edislint.typestate.terms import program
from edislint.typestate.terms.keys import Hole, concatenate, has_fixed_text
from edislint.typestate.terms.program import Argument, Command, Node, Program


def replay(machine: Machine, recording: Recording, given: Mapping[str, Text | Symbol]) -> None:
    frames = calling_frames(machine, "")
    outer = site_of(machine, frames, "").stack
    fills = {
        hole: to_argument(machine, given[name])
        for name, hole in recording.key_parameters.items()
        if name in given
    }
    copies: dict[Command, Command] = {}

    def filled(key: Argument, depth: int) -> Argument:
        used = [fills[part] for part in key.text if isinstance(part, Hole) and part in fills]
        parts = (fills[p].text if isinstance(p, Hole) and p in fills else (p,) for p in key.text)
        text = concatenate(piece for part in parts for piece in part)
        is_supplied = bool(used) and key.text[-1] in fills and has_fixed_text(used[-1].text)
        passed = depth + passed_down(frames, used[-1].text) if is_supplied else key.passed_down
        fillers = key.fillers.union(*(each.fillers for each in used))
        return key._replace(text=text, fillers=fillers, passed_down=passed)

    for command, keys in recording.calls:
        inner = command.site.stack[recording.depth :]
        placed = {id(key): filled(key, len(inner)) for key in keys}
        words = tuple(placed.get(id(word), word) for word in command.arguments)
        site = command.site._replace(stack=outer + inner)
        copy = copies[command] = Command(command.name, words, command.store, site, command.reply)
        machine.trace.calls.append(KeyCall(copy, tuple(placed.values())))
    machine.trace.has_replays = True
    machine.emit(program.Detached(_copied(recording.nodes, copies)))


def _copied(nodes: Program, copies: Mapping[Command, Command]) -> Program:
    return tuple(copy for node in nodes if (copy := _copy(node, copies)) is not None)


def _copy(node: Node, copies: Mapping[Command, Command]) -> Node | None:
    match node:
        case Command():
            return copies.get(node)
        case program.Decode(command):
            return node._replace(command=copies[command]) if command in copies else None
        case program.Branch(condition, then, otherwise):
            return program.Branch(condition, _copied(then, copies), _copied(otherwise, copies))
        case program.Block() | program.Loop() | program.Detached():
            return node._replace(body=_copied(node.body, copies))
        case program.Try(body, handlers, otherwise, final):
            recoveries = tuple(each._replace(body=_copied(each.body, copies)) for each in handlers)
            parts = (_copied(part, copies) for part in (body, otherwise, final))
            return program.Try(next(parts), recoveries, *parts)
    return node
