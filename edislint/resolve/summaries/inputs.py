"""The callee's side: reading what the caller supplies, and noting that it did."""

from __future__ import annotations

from collections.abc import Callable

from edislint.base.records import replace
from edislint.resolve.domain.rewriting import holes_within
from edislint.resolve.domain.summary import Input
from edislint.resolve.domain.values import Choice, Instance, Option, Pipeline, Symbol, Value
from edislint.resolve.state.machine import Machine
from edislint.resolve.summaries.forms import opened
from edislint.typestate.terms.keys import BORN_GLOBAL


def given(
    machine: Machine,
    parent: str,
    step: str,
    usual: Callable[[], Value],
    default: Value | None = None,
) -> Value:
    """The input as the context has it, or else as it usually is."""
    path = f"{parent}.{step}" if parent else step
    if path not in machine.inputs:
        form = machine.forms.get(path)
        assumed = _marked(usual(), path) if form is None else opened(machine, form)
        machine.inputs[path] = Input(path, parent, step, assumed, default)
        if type(assumed) not in (Symbol, Instance):
            machine.within_inputs.update(dict.fromkeys(holes_within(assumed), path))
    return machine.inputs[path].assumed


def _marked(value: Value, path: str) -> Value:
    if isinstance(value, Choice):
        marked = (
            Option(guard, each if isinstance(each, Symbol) else _marked(each, path))
            for guard, each in value.options
        )
        return Choice(tuple(marked))
    if isinstance(value, (Symbol, Instance, Pipeline)) and value.hole.birth != BORN_GLOBAL:
        return replace(value, hole=replace(value.hole, input=path))
    return value
