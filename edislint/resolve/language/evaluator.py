"""The machine, with the rules of Python plugged in."""

from __future__ import annotations

from edislint.resolve.domain.values import Arguments, Function, Instance, Value
from edislint.resolve.language import dispatch, statements
from edislint.resolve.language.expressions import EXPRESSIONS
from edislint.resolve.language.skipping import run_planned
from edislint.resolve.objects import definitions, names
from edislint.resolve.objects.attributes import stored_attribute
from edislint.resolve.objects.parameters import parameter_value
from edislint.resolve.state.machine import Machine
from edislint.syntax import tree

MAX_WEIGHT = 20_000  # `x = [x, x]` doubles it


class Evaluator(Machine):
    def evaluate(self, expression: tree.Expr) -> Value:
        if type(expression) is tree.Name:  # half of all expressions
            value = names.look_up(self, expression.name)
        else:
            value = EXPRESSIONS[type(expression)](self, expression)
        return self.unknown() if getattr(value, "weight", 1) > MAX_WEIGHT else value

    def execute(self, body: tree.Body) -> None:
        for statement in body:
            if self.left_by is not None:
                return
            self.spend(1)
            self.looked_at = []
            if self.plan is None:
                statements.STATEMENTS[type(statement)](self, statement)
            else:
                run_planned(self, self.plan, statement)

    def call(self, callee: Value, arguments: Arguments) -> Value:
        return dispatch.call(self, callee, arguments)

    def attribute(self, owner: Value, name: str) -> Value:
        return dispatch.attribute(self, owner, name)

    def stored(self, owner: Value, name: str) -> tuple[Value | None, bool]:
        if isinstance(owner, Instance):
            return stored_attribute(self, owner, name)
        return names.captured(self, owner, name) if isinstance(owner, Function) else None, False

    def assign(self, target: tree.Expr, value: Value) -> None:
        statements.assign(self, target, value)

    def bind(self, name: str, value: Value) -> None:
        names.bind(self, name, value)

    def parameter(self, name: str) -> Value | None:
        return parameter_value(self, name)

    def decorate(self, function: Function, node: tree.Function) -> Value:
        return definitions.decorate(self, function, node)

    def enter(self, callee: Value, *given: Value) -> Value:
        return dispatch.enter(self, callee, *given)
