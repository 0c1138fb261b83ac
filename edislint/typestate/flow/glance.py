"""The uses of a program's commands, each taken alone. That is enough to find what is contested."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from edislint.typestate.commands import parse
from edislint.typestate.domain.possibilities import UNKNOWN
from edislint.typestate.terms.facts import Outcome, Use
from edislint.typestate.terms.program import Command, DeadTypeCheck, Decode, Node
from edislint.typestate.transfer.parsed_command import Call
from edislint.typestate.transfer.steps import plan


def glance_at(nodes: Iterable[Node]) -> Outcome:
    """The nodes are all of a program's, in any order."""
    commands: dict[Command, None] = {}
    decodes: dict[Command, list[Decode]] = defaultdict(list)
    dead_checks = []
    for node in nodes:
        if type(node) is Command:
            commands[node] = None
        elif type(node) is Decode:
            decodes[node.command].append(node)
        elif type(node) is DeadTypeCheck:
            dead_checks.append(node)
    parsed = ((command, parse(command.name, command.arguments)) for command in commands)
    calls = [Call(command, words, is_heard=False) for command, words in parsed if words]
    uses = [
        Use(
            call.command,
            step.key,
            step.accepts,
            step.creates,
            modifies=step.transfer is not None,
            exposed=True,
            survives=True,
            intended=False,
            guard=(),
            stores=call.stores(step),
            counts=call.counts,
            decodes=tuple(d for d in decodes.get(call.command, ()) if d.key_index == step.position),
        )
        for call in calls
        for step in plan(call.transfers, lambda store, key: (UNKNOWN,))
    ]
    numbers = [number for call in calls for number in call.numbers()]
    return Outcome((), tuple(uses), tuple(numbers), tuple(dead_checks), (), (), False)
