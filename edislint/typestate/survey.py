"""One pass over a program, to learn which of its unknowns and replies are worth following."""

from __future__ import annotations

from typing import NamedTuple

from edislint.typestate.program import (
    Block,
    Branch,
    Command,
    Decode,
    Detached,
    Loop,
    Program,
    Try,
)


class Survey(NamedTuple):
    retested: set[int]  # subjects that two conditions, or a command and a condition, speak of
    decoded: set[Command]
    replies: set[int]


def survey(program: Program) -> Survey:
    found = Survey(set(), set(), set())
    tested: set[int] = set()
    pending: list[tuple[Program, int | None]] = [(program, None)]
    while pending:
        nodes, loop_started = pending.pop()
        for node in nodes:
            if isinstance(node, Command):
                found.replies.add(node.reply.identity)
            elif isinstance(node, Branch):
                facts = node.condition.when_true + node.condition.when_false
                for subject, birth in {(f.subject.identity, f.subject.birth) for f in facts}:
                    if subject in tested or (loop_started is not None and birth <= loop_started):
                        found.retested.add(subject)
                    tested.add(subject)
                pending += [(node.then, loop_started), (node.otherwise, loop_started)]
            elif isinstance(node, Loop):
                pending.append((node.body, max(node.started, loop_started or 0)))
            elif isinstance(node, Block | Detached):
                pending.append((node.body, loop_started))
            elif isinstance(node, Try):
                parts = (node.body, *(h.body for h in node.handlers), node.otherwise, node.final)
                pending += [(part, loop_started) for part in parts]
            elif isinstance(node, Decode):
                found.decoded.add(node.command)
    found.retested.update(tested & found.replies)
    return found
