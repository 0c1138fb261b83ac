"""What a pipeline holds, on the path that is being followed."""

from __future__ import annotations

from edislint.resolve.domain.values import FALSE, TRUE, Client, Pipeline, Queued, Seq, Value
from edislint.resolve.state.machine import Machine
from edislint.typestate.terms.keys import Hole
from edislint.typestate.terms.program import Gap, Program

QUEUE, REPLIES, WATCHING = "<queue>", "<replies>", "<watching>"


def new_pipeline(machine: Machine, client: Client) -> Pipeline:
    hole = machine.hole("pipeline")
    machine.pipelines[hole.identity] = hole
    machine.own_pipelines.add(hole.identity)
    machine.slots[hole.identity, QUEUE] = Queued(())
    machine.slots[hole.identity, REPLIES] = Seq(())
    machine.slots[hole.identity, WATCHING] = FALSE
    return Pipeline(client, hole, False, client.namespace)


def state_of(machine: Machine, pipeline: Hole, part: str) -> Value | None:
    if pipeline.identity not in machine.pipelines:
        machine.pipelines[pipeline.identity] = pipeline
        machine.slots[pipeline.identity, QUEUE] = Queued((Gap(pipeline, False),))
    return machine.slots.get((pipeline.identity, part))


def set_state(machine: Machine, pipeline: Hole, part: str, value: Value) -> None:
    state_of(machine, pipeline, part)
    machine.write((pipeline.identity, part), value)


def queued(machine: Machine, pipeline: Hole) -> Program:
    held = state_of(machine, pipeline, QUEUE)
    return held.nodes if isinstance(held, Queued) else ()


def is_watching(machine: Machine, pipeline: Pipeline) -> bool:
    """Between `watch` and `multi`, its commands are sent at once."""
    known = state_of(machine, pipeline.hole, WATCHING)
    return pipeline.is_watching if known is None else known == TRUE
