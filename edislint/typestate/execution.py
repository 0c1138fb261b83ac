"""Runs one command, decoder or directive on a state."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from edislint.typestate import checks, conformance, contents
from edislint.typestate import possibilities as lattice
from edislint.typestate.aliasing import bits
from edislint.typestate.assumptions import any_of
from edislint.typestate.calls import Call
from edislint.typestate.checks import Objection
from edislint.typestate.commands import parse
from edislint.typestate.commands.rows import Effect, Reply
from edislint.typestate.conditions import Fact
from edislint.typestate.conformance import Declarations, declared_value
from edislint.typestate.dictionary import Cell, Dictionary, State
from edislint.typestate.facts import Cause, Fault, Violation
from edislint.typestate.keys import Store, Template, shape
from edislint.typestate.keyspace import change_keyspace, pause
from edislint.typestate.ledger import Entry, Ledger, meets_entry_state
from edislint.typestate.plans import Step, plan
from edislint.typestate.possibilities import UNKNOWN, UNPROVEN, Possibilities, Possibility
from edislint.typestate.program import Argument, Command, Declare, Decode
from edislint.typestate.replies import observe
from edislint.typestate.survey import Survey
from edislint.typestate.transfers import Transfer
from edislint.typestate.types import UNKNOWN_VALUE, KeyType, ValueType


class Executor:
    def __init__(self, found: Survey, schema: Sequence[Declare], *, runs_once: bool) -> None:
        self.survey = found
        self.dictionary = Dictionary(found.retested)
        self.declarations = Declarations(schema)
        self.ledger = Ledger(runs_once=runs_once)
        self.intended = False  # a handler expects errors
        self.written = 0  # the keys that commands have changed
        self.unsettled = False  # a command has changed keys that it does not name
        self._calls: dict[Command, Call | None] = {}
        self._read: dict[tuple[Command, int], Possibilities] = {}  # for decoders
        self._by_shape: dict[tuple[str | None, ...], list[int]] = {}
        self._shapes_known = 0

    def command(self, command: Command, state: State) -> State:
        call = self._call(command)
        if call is None:
            return state
        if command.reply.identity in state.assumptions:
            earlier = state.assumptions.items()
            state = state._replace(
                assumptions={s: f for s, f in earlier if f.subject != command.reply}
            )
        dictionary, before = self.dictionary, state

        def look(store: Store, template: Template) -> Possibilities:
            return dictionary.options(before, dictionary.index.number(store, template))

        judged = []
        earlier_keys: list[Possibility] = []
        fails = False
        for step in plan(call.transfers, look):
            key = dictionary.index.number(step.store, step.key.text)
            entry = self.ledger.visit(call, step, key, state.assumptions, self.intended)
            if fails:
                step = step._replace(reached=False)
            options = dictionary.options(state, key)
            failing, conforms = self._judge(entry, step, options, earlier_keys, state)
            fails |= len(failing) == len(options) and _is_surely_checked(step)
            judged.append((entry, step, failing, conforms))
            if len(earlier_keys) < lattice.MAX_POSSIBILITIES:
                earlier_keys += options
        for entry, step, failing, conforms in judged:
            state = self._mark(entry, step, failing, state, fails)
            if not fails and step.reached is not False:
                state = self._apply(entry, step, failing, state, conforms)
        if call.waits:
            state = pause(dictionary, state)
        changed = change_keyspace(call, dictionary, self.ledger, state)
        self.unsettled |= changed is not state
        return changed

    def _call(self, command: Command) -> Call | None:
        if command not in self._calls:
            words = parse(command.name, command.arguments)
            is_heard = command.reply.identity in self.survey.retested
            self._calls[command] = Call(command, words, is_heard=is_heard) if words else None
        return self._calls[command]

    def _declaration(self, key: Template, state: State) -> Declare | None:
        directive = self.declarations.directive_for(key, state.declared)
        return directive or self.declarations.schema_for(key)

    def _judge(
        self,
        entry: Entry,
        step: Step,
        options: Possibilities,
        earlier_keys: Sequence[Possibility],
        state: State,
    ) -> tuple[list[Possibility], bool]:
        """Records the visit; gives the possibilities that fail, and whether the use conforms."""
        call, key = entry.call, step.key
        is_reached = step.reached is not False
        objections = list(checks.failures(call, step, options)) if is_reached else []
        failing = [one for objection in objections for one, _ in objection.offenders]
        declaration = self._declaration(key.text, state)
        breach = declaration and _breach(call, step, declaration)
        is_claimed = self.declarations.directive_for(key.text, state.claimed) is not None
        if meets_entry_state(options) and is_reached:
            entry.exposed |= not breach
            if not self.intended and not is_claimed:
                entry.is_requirement = True
                entry.needs_key |= lattice.presence(options) is None
        if self.intended:
            return failing, not breach
        if breach:
            entry.verdicts.visit([breach])
            return failing, False
        if is_reached:
            objections += checks.mixtures(call, step, options, earlier_keys)
            if not (step.is_result or is_claimed or self.declarations.schema_for(key.text)):
                objections += checks.absences(call, options)
        if declaration is not None:
            objections = [each for each in objections if not _is_settled_by(declaration, each)]
        entry.verdicts.visit(self._violations(objections, call.command, step, options))
        return failing, True

    def _violations(
        self,
        objections: Iterable[Objection],
        at: Command | Decode,
        step: Step,
        options: Possibilities,
    ) -> Iterator[Violation]:
        for fault, offenders, wanted, field in objections:
            certain = len(offenders) == len(options) and _is_surely_checked(step)
            causes = [
                cause for one, cause in offenders if certain or self.dictionary.is_proven(one)
            ]
            if fault is not Fault.WRONG_TYPE and any(cause.value.inferred for cause in causes):
                certain = False
            if causes:
                accepts = step.accepts or frozenset()
                yield Violation(fault, certain, at, step.key, tuple(causes), accepts, wanted, field)

    def _mark(
        self, entry: Entry, step: Step, failing: list[Possibility], state: State, fails: bool
    ) -> State:
        """Notes the use in the key's history, and what a failure means for the path."""
        options, writers, users, cleared = state.cell(entry.key)
        if self.intended and step.accepts is not None:
            # What fails goes to the handler; what does not has been tested.
            current = self.dictionary.options(state, entry.key)
            passing = [one._replace(inherited=False) for one in current if one not in failing]
            options = tuple(passing) or (UNKNOWN,)
        elif failing and not fails:
            # Such a path has been reported, and would have ended here.
            current = self.dictionary.options(state, entry.key)
            options = tuple(lattice.guarded(o, [UNPROVEN]) if o in failing else o for o in current)
        return state.put(entry.key, Cell(options, writers, users | entry.bit, cleared))

    def _apply(
        self, entry: Entry, step: Step, failing: list[Possibility], state: State, conforms: bool
    ) -> State:
        call, key, dictionary = entry.call, entry.key, self.dictionary
        command = call.command
        observes = call.reply is Reply.TYPE or call.transfers.is_heard
        observes = observes and not step.is_result and _is_surely_checked(step)
        is_decoded = command in self.survey.decoded
        if step.transfer is None and not observes and not is_decoded:
            return state
        failed = [one[:3] for one in failing]
        options = dictionary.options(state, key)
        stuck = [one for one in options if one[:3] in failed]
        passing = [_unanswered(one, command) for one in options if one[:3] not in failed]
        if observes:
            passing = [p for one in passing for p in observe(one, command, call.words, call.reply)]
        if is_decoded:
            self._read[command, step.position] = tuple(passing)
        if step.transfer is not None:
            weaken = _as_alias(step, step.transfer)
            transfer = step.transfer if not step.key.repeated else lambda one: [weaken(one)]
            passing = [after for one in passing for after in transfer(one)]
            state = dictionary.weaken_aliases(state, key, weaken)
            self.written |= 1 << key
        if call.transfers.is_heard and passing:
            answers = [_answer(one, command) for one in passing]
            if (narrowed := any_of(answers)) is not None:
                state = dictionary.assume(state, [narrowed]) or state
            if not stuck and len(set(answers)) == 1:
                passing = [_unanswered(one, command) for one in passing]
        after = lattice.normalized((*passing, *stuck))
        cell = state.cell(key)
        if step.transfer is None:
            return state if after == options else state.holding(key, after)
        cell = self.ledger.after_write(entry, step, Cell(after, *cell[1:]), conforms)
        if state.claimed and call.effect in (Effect.DELETE, Effect.RENAME) and not step.is_result:
            state = state._replace(
                claimed=state.claimed & ~self.declarations.same_key(step.key.text)
            )
        return state.put(key, cell)

    def decode(self, decode: Decode, state: State) -> None:
        entry = self.ledger.entries.get((decode.command, decode.key_index))
        if entry is None:
            return
        if decode not in entry.decodes:
            entry.decodes.append(decode)
        if self.intended:
            return
        call, step = entry.call, entry.step
        verdicts = self.ledger.verdicts_at(decode)
        field, wanted = checks.decoded_field(call, decode), checks.decoded_type(decode)
        declaration = self._declaration(step.key.text, state)
        if declaration is not None:
            if _breach(call, step, declaration):
                return
            if (value := declared_value(declaration.declared, field)) is not None:
                breach = _against(declaration, decode, step, wanted, field)
                verdicts.visit([breach] if conformance.breaks_read(value, wanted) else [])
                return
        read = self._read.get((decode.command, decode.key_index), ())
        options = lattice.feasible(read, state.assumptions)
        tested = state.assumptions.get(decode.command.reply.identity)

        def is_possible(value: ValueType) -> bool:
            if tested is None or value.literal is None:
                return True
            return not tested.excludes(Fact(tested.subject, frozenset({value.literal}), True))

        objections = checks.misreadings(call, decode, options, is_possible)
        verdicts.visit(self._violations(objections, decode, step, options))

    def declare(self, directive: Declare, state: State) -> State:
        bit = self.declarations.bit(directive)
        same = self.declarations.same_key(directive.key)
        earlier = self.declarations.among(same & state.claimed & state.declared & ~bit)
        causes = [Cause(other.declared.key_type, other) for other in earlier]
        for key in () if causes else self._keys_shaped_like(directive.key):
            held = [checks.held(one) for one in self.dictionary.options(state, key)]
            if all(held):
                causes += filter(None, held)
        redeclared = Violation(
            Fault.REDECLARED, True, directive, Argument(directive.key), tuple(causes)
        )
        self.ledger.verdicts_at(directive).visit([redeclared] if causes else [])
        return state._replace(
            declared=state.declared & ~same | bit, claimed=state.claimed & ~same | bit
        )

    def _keys_shaped_like(self, template: Template) -> Sequence[int]:
        keys = self.dictionary.index.keys
        for key in range(self._shapes_known, len(keys)):
            self._by_shape.setdefault(shape(keys[key][1]), []).append(key)
        self._shapes_known = len(keys)
        return self._by_shape.get(shape(template), ())

    def keep_writes(self, state: State) -> None:
        """The state is one in which the entry point leaves the store."""
        for key in bits(state.listed):
            self.ledger.survivors |= state.cell(key).writers


def _is_surely_checked(step: Step) -> bool:
    return step.reached is True and not step.key.repeated


def _answer(one: Possibility, command: Command) -> Fact | None:
    return next((fact for fact in one.guard if fact.subject == command.reply), None)


def _unanswered(one: Possibility, command: Command) -> Possibility:
    answer = _answer(one, command) if one.guard else None
    return one if answer is None else one._replace(guard=one.guard - {answer})


def _as_alias(step: Step, transfer: Transfer) -> Callable[[Possibility], Possibility]:
    """The step's effect on a key that may be its key, or may be another."""

    def weaken(one: Possibility) -> Possibility:
        if checks.rejects(step.accepts, one):
            return one
        outcomes = transfer(one)
        if one.key_type is None:
            stays = one.exists and all(after.exists for after in outcomes)
            return one._replace(origin=None, content=one.content if stays else contents.ANYTHING)
        if any(after.key_type is not one.key_type for after in outcomes):
            return lattice.obscured(one)
        blended = lattice.blend([one, *outcomes])
        if one.key_type is KeyType.STRING:
            return blended
        # What it may have added is no cause of a finding.
        return blended._replace(content=blended.content._replace(values=one.content.values))

    return weaken


def _against(
    declaration: Declare,
    at: Command | Decode,
    step: Step,
    wanted: ValueType = UNKNOWN_VALUE,
    field: str | None = None,
) -> Violation:
    declared = declaration.declared
    cause = Cause(declared.key_type, declaration, declared_value(declared, field) or UNKNOWN_VALUE)
    accepts = step.accepts or frozenset()
    return Violation(
        Fault.AGAINST_DECLARATION, True, at, step.key, (cause,), accepts, wanted, field
    )


def _breach(call: Call, step: Step, declaration: Declare) -> Violation | None:
    declared, counts = declaration.declared, call.counts
    if conformance.breaks_type(declared.key_type, step.accepts, step.creates):
        return _against(declaration, call.command, step)
    for field, written in call.stores(step):
        value = declared_value(declared, field)
        if value is not None and (
            conformance.breaks_count(value, counts)
            if counts
            else conformance.breaks_write(value, written)
        ):
            return _against(declaration, call.command, step, written, field)
    return None


def _is_settled_by(declaration: Declare, objection: Objection) -> bool:
    """Whether the write that caused the fault has been reported, as against the declaration."""
    if objection.fault is Fault.WRONG_TYPE:
        return True
    has_value = declared_value(declaration.declared, objection.field) is not None
    return has_value and objection.fault is not Fault.MISSING_KEY
