"""Which calls are followed into the function's body."""

from __future__ import annotations

import re
from typing import NamedTuple

from edislint.resolve.domain.unknowns import holes_in
from edislint.resolve.domain.values import (
    Arguments,
    Class,
    Const,
    Function,
    Instance,
    Symbol,
    Text,
    Value,
)
from edislint.resolve.objects.classes import extends_client
from edislint.resolve.reading.focus import PROMISING_NAME
from edislint.resolve.sending.stores import clients_among
from edislint.resolve.state.machine import Frame, Machine
from edislint.resolve.state.profiles import Profile, Subject, builds_text, form_of, is_text
from edislint.resolve.state.project import CHEAP_STEPS
from edislint.typestate.terms.keys import Lifetime, lineage

MAX_DEPTH = 100
MAX_STEPS = 6_000  # statements and calls, for one entry point
SHALLOW = 8  # deeper than this, even a little project follows only what is cheap or new
MAX_REENTRY = 3
MAX_FORMS = 200  # of one function's arguments
MAX_KEY_BUILDER_STEPS = 200
# Code that seems to have nothing to do with Redis may still build a key, if it is short.
TINY_TEXT, SHORT_TEXT = 400, 2000
MAX_ASIDE_DEPTH, MAX_ASIDE_STEPS = 6, 400


_BUILDS_TEXT = re.compile(r"""return .*(["'%+]|\bself\b|[A-Z]{3}|\.join\(|\.format\()""")


def subject_of(function: Function, arguments: Arguments) -> Subject:
    first = arguments.get(0) if function.home else None
    cls = first.cls if isinstance(first, Instance) else first
    is_receiver = isinstance(cls, Class) and function.home in cls.ancestors
    return function, cls if is_receiver and isinstance(cls, Class) else function.home


def is_warm(machine: Machine, function: Function, arguments: Arguments) -> bool:
    """Whether the call may lead to a command."""
    first = arguments.get(0)
    return (
        machine.frame.is_script
        or function is machine.entry
        or (function.scope is not None and not machine.frame.asides)
        or machine.project.focus.is_relevant(function.text, function.module.path or "")
        or (not machine.frame.asides and _has_callback(arguments))
        or bool(clients_among(machine, arguments))
        or (isinstance(first, Instance) and extends_client(first.cls))
    )


def _has_callback(arguments: Arguments) -> bool:
    return any(isinstance(value, Function) and value.scope for value in arguments.values())


def may_build_key(machine: Machine, function: Function, arguments: Arguments) -> bool:
    caller, first, size = machine.frame, arguments.get(0), len(function.text)
    is_in_budget = machine.aside_steps <= MAX_ASIDE_STEPS
    if isinstance(first, Instance) and not first.is_built:
        is_ours = first.is_typical or first.cls.node.name in machine.project.focus.hot
        return is_ours or (size <= SHORT_TEXT and is_in_budget)
    if caller.asides > MAX_ASIDE_DEPTH:
        return False
    if caller.is_discarding:  # it may still end the path, or change an attribute
        return size <= TINY_TEXT and ("raise " in function.text or isinstance(first, Instance))
    if PROMISING_NAME.search(function.name) or machine.project.focus.is_dense(function.module.path):
        return size <= (SHORT_TEXT if is_in_budget else TINY_TEXT)
    return size <= TINY_TEXT and is_in_budget and _BUILDS_TEXT.search(function.text) is not None


def excess(machine: Machine, function: Function, arguments: Arguments) -> str | None:
    """The budget that following the call would pass."""
    if machine.frame.depth >= MAX_DEPTH:
        return f"calls are nested {MAX_DEPTH} deep"
    profile = machine.project.profiles.get(subject_of(function, arguments))
    is_tiny = len(function.text) <= TINY_TEXT and (profile is None or profile.cost < 10)
    if machine.steps > MAX_STEPS and not (is_tiny and machine.frame.depth < 6):
        return "its entry point has used up its budget"
    active = []
    frame: Frame | None = machine.frame
    while frame is not None:
        if frame.function is function:
            active.append(frame)
        frame = frame.caller
    if not active:
        return None
    # Recursion is followed while it visibly goes somewhere: to another object or number.
    before = [value for _, value in active[0].arguments]
    moves_on = any(
        isinstance(new, (Const, Class, Instance)) and type(new) is type(old) and new != old
        for new, old in zip(arguments.values(), before, strict=False)
    )
    return None if moves_on and len(active) <= MAX_REENTRY else "it is recursive"


class StandIn(NamedTuple):
    profile: Profile
    keys: dict[str, Text | Symbol]  # for a replay; without any, its own entry point is enough


def stand_in(machine: Machine, function: Function, arguments: Arguments) -> StandIn | None:
    """What takes the place of a run that would add too little for its cost."""
    project, subject = machine.project, subject_of(function, arguments)
    first = arguments.get(0)
    if function is machine.entry or function in project.insisted or function.scope is not None:
        return None
    if (isinstance(first, Instance) and not first.is_built) or _has_callback(arguments):
        return None
    if subject not in project.profiles and len(function.text) > TINY_TEXT:
        project.resolve_early(subject)
    profile = project.profiles.get(subject)
    cheap_steps = project.cheap_steps if machine.frame.depth < SHALLOW else min(CHEAP_STEPS)
    if profile is None or profile.cost <= cheap_steps:
        return None
    # Without arguments, a function builds the text that it built before.
    is_new = arguments.values() or not is_text(profile.result)
    if is_new and builds_text(profile.result) and profile.cost <= MAX_KEY_BUILDER_STEPS:
        return None
    given = _decisive_arguments(function, arguments, profile)
    keys = _replayable(machine, profile, given, first)
    forms = ((name, form_of(value)) for name, value in given if name not in keys)
    form = frozenset(pair for pair in forms if pair[1] is not None)
    if form not in profile.forms and len(profile.forms) < MAX_FORMS:
        if machine.birth is None and not project.sources.is_test(machine.origin.path):
            profile.forms.add(form)
            machine.trace.firsts.append((profile, form))
        return None
    machine.trace.skipped.add(function)
    # What the function's commands depend on, its caller's do too.
    passed = (hole for _, value in given for hole in holes_in(value))
    machine.trace.asked.update(root.origin for hole in passed for root in lineage(hole))
    return StandIn(profile, keys)


def _decisive_arguments(
    function: Function, arguments: Arguments, profile: Profile
) -> list[tuple[str, Value]]:
    names = [each.name for each in function.node.parameters] if function.node else []
    last = len(names) - 1
    given = [(names[min(i, last)], v) for i, (v, _) in enumerate(arguments.positional) if names]
    return [
        (name, value)
        for name, value in (*given, *arguments.keywords)
        if profile.decisive is None
        or name in profile.decisive
        or (name not in names and "**" in profile.decisive)
    ]


def _replayable(
    machine: Machine, profile: Profile, given: list[tuple[str, Value]], receiver: Value | None
) -> dict[str, Text | Symbol]:
    is_particular = isinstance(receiver, Instance) and not (receiver.is_view or receiver.is_typical)
    if (
        profile.recording is None
        or machine.is_exacting
        or (is_particular and machine.project.focus.is_small)
    ):
        return {}
    keys = {name: value for name, value in given if name in profile.recording.key_parameters}
    plain = {name: value for name, value in keys.items() if isinstance(value, (Text, Symbol))}
    is_news = any(
        form_of(value) or any(hole.lifetime is Lifetime.PARAMETER for hole in holes_in(value))
        for value in plain.values()
    )
    return plain if is_news and len(plain) == len(keys) else {}
