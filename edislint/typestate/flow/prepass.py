"""One pass over a program, to learn what in it is worth following, and for how long."""

from __future__ import annotations

from edislint.typestate.commands import parse
from edislint.typestate.commands.rows import Effect
from edislint.typestate.commands.words import Words
from edislint.typestate.terms.keys import Template
from edislint.typestate.terms.program import (
    Block,
    Branch,
    Command,
    Declare,
    Decode,
    Detached,
    Exit,
    Loop,
    Node,
    Program,
    Raise,
    Start,
    Try,
)

_ON_UNNAMED_KEYS = (Effect.FLUSH_DATABASE, Effect.FLUSH_SERVER, Effect.SWAP_DATABASES)


class Survey:
    def __init__(self, program: Program) -> None:
        self.words: dict[Command, Words | None] = {}
        self.decoded: set[Command] = set()
        self.idle: set[int] = set()  # the `id` of each Detached that holds only control flow
        # What is run once, in order: a command, or a loop or a `finally` with all that it repeats.
        self.stages: list[Node] = []
        self.last_stage: dict[Template, int] = {}  # that names the key
        self.reads_unnamed_keys = False  # as flushes and directives do
        # Subjects that two conditions, or a command and a condition, speak of.
        self.retested: set[int] = set()
        self._tested: set[int] = set()
        self._actions = 0
        self._visit(program, None, is_repeated=False)
        self.replies = {command.reply.identity for command in self.words}
        self.retested |= self._tested & self.replies

    def _visit(self, program: Program, loop_started: int | None, is_repeated: bool) -> None:
        """In the order of the interpreter, on which `Liveness` relies."""
        pending = list(reversed(program))
        while pending:
            node = pending.pop()
            if type(node) is Exit or type(node) is Raise:
                continue
            if type(node) is Branch:
                self._test(node, loop_started)
                pending += (node.then + node.otherwise)[::-1]
            elif type(node) is Block:
                pending += node.body[::-1]
            elif type(node) is Try:
                parts = node.body + node.otherwise
                for handler in node.handlers:
                    parts += handler.body
                if node.final:
                    self._visit(parts, loop_started, is_repeated)
                    self._repeated(node, node.final, loop_started, is_repeated)
                else:
                    pending += parts[::-1]
            elif type(node) is Loop:
                self._repeated(node, node.body, max(node.started, loop_started or 0), is_repeated)
            elif type(node) is Detached:
                earlier = self._actions
                self._visit(node.body, loop_started, is_repeated)
                if self._actions == earlier:
                    self.idle.add(id(node))
            else:
                self._action(node, is_repeated)

    def _repeated(self, node: Node, body: Program, loop_started: int | None, nested: bool) -> None:
        if not nested:
            self.stages.append(node)
        self._visit(body, loop_started, is_repeated=True)

    def _test(self, branch: Branch, loop_started: int | None) -> None:
        subjects = set()
        for subject, _, _ in branch.condition.when_true + branch.condition.when_false:
            subjects.add(subject.identity)
            if loop_started is not None and subject.birth <= loop_started:
                self.retested.add(subject.identity)
        self.retested |= subjects & self._tested
        self._tested |= subjects

    def _action(self, node: Node, is_repeated: bool) -> None:
        self._actions += 1
        if type(node) is Command:
            if not is_repeated:
                self.stages.append(node)
            if node not in self.words:
                self.words[node] = parse(node.name, node.arguments)
            if (words := self.words[node]) is not None:
                self.reads_unnamed_keys |= words.row.effect in _ON_UNNAMED_KEYS
                for key in words.keys:
                    self.last_stage[key.text] = len(self.stages) - 1
        elif type(node) is Decode:
            self.decoded.add(node.command)
        elif type(node) is Start or type(node) is Declare:
            self.reads_unnamed_keys = True
