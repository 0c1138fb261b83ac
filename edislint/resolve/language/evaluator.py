"""The machine, with the rules of Python plugged in."""

from __future__ import annotations

from edislint.resolve.domain.values import Arguments, Function, Value
from edislint.resolve.language import dispatch, statements
from edislint.resolve.language.expressions import EXPRESSIONS
from edislint.resolve.objects import definitions
from edislint.resolve.objects.names import look_up
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree

MAX_WEIGHT = 20_000  # `x = [x, x]` doubles it


class Evaluator(Machine):
    def evaluate(self, expression: tree.Expr) -> Value:
        if type(expression) is tree.Name:  # half of all expressions
            value = look_up(self, expression.name)
        else:
            value = EXPRESSIONS[type(expression)](self, expression)
        return self.unknown() if getattr(value, "weight", 1) > MAX_WEIGHT else value

    def execute(self, body: tree.Body) -> None:
        for statement in body:
            if self.left_by is not None:
                return
            self.steps += 1
            statements.STATEMENTS[type(statement)](self, statement)

    def call(self, callee: Value, arguments: Arguments) -> Value:
        return dispatch.call(self, callee, arguments)

    def attribute(self, owner: Value, name: str) -> Value:
        return dispatch.attribute(self, owner, name)

    def assign(self, target: tree.Expr, value: Value) -> None:
        statements.assign(self, target, value)

    def decorate(self, function: Function) -> Value:
        return definitions.decorate(self, function)

    def enter(self, callee: Value, *given: Value) -> Value:
        return dispatch.enter(self, callee, *given)
