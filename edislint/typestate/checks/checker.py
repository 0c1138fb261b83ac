"""Holds commands, decoders and directives against a state, and tells the ledger what is wrong."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from edislint.typestate.checks import conformance
from edislint.typestate.checks import objections as checks
from edislint.typestate.checks.conformance import Declarations, declared_value
from edislint.typestate.checks.objections import Objection
from edislint.typestate.checks.use_log import Entry, Ledger
from edislint.typestate.commands.errors import is_handled
from edislint.typestate.domain import possibilities as lattice
from edislint.typestate.domain.aliasing import Shape
from edislint.typestate.domain.dictionary import Dictionary
from edislint.typestate.domain.possibilities import Possibilities, Possibility
from edislint.typestate.domain.states import State
from edislint.typestate.terms.conditions import Fact
from edislint.typestate.terms.facts import Cause, Fault, Violation
from edislint.typestate.terms.keys import Template, shape
from edislint.typestate.terms.program import Argument, Command, Declare, Decode
from edislint.typestate.terms.types import UNKNOWN_VALUE, ValueType
from edislint.typestate.transfer.parsed_command import Call
from edislint.typestate.transfer.steps import Step, is_surely_checked


class Examiner:
    def __init__(self, dictionary: Dictionary, declarations: Declarations, ledger: Ledger) -> None:
        self.dictionary = dictionary
        self.declarations = declarations
        self.ledger = ledger
        self.awaiting: list[tuple[str, ...]] = []  # what each handler that expects errors seeks
        self.read: dict[tuple[Command, int], Possibilities] = {}  # for decoders
        self._by_shape: dict[Shape, list[int]] = {}
        self._shapes_known = 0

    def intends(self, command: Command) -> bool:
        """Whether a handler expects its failure."""
        return any(is_handled(command.name, sought) for sought in self.awaiting)

    def judge(
        self,
        entry: Entry,
        step: Step,
        options: Possibilities,
        earlier_keys: Sequence[Possibility],
        state: State,
    ) -> tuple[list[Possibility], bool]:
        """Records the visit; gives the possibilities that fail, and whether the use conforms."""
        call, key = entry.call, step.key
        is_reached, is_intended = step.reached is not False, self.intends(call.command)
        is_typed = meets_entry_state = False
        for one in options:
            is_typed |= one.key_type is not None
            meets_entry_state |= one.inherited and not one.is_concrete
        objections: list[Objection] = []
        if is_reached and is_typed:
            objections += checks.failures(call, step, options, state.assumptions.values())
        failing = [one for objection in objections for one, _ in objection.offenders]
        entry.is_blind |= is_reached and not (is_typed or meets_entry_state)
        declaration = self._declaration(key.text, state)
        breach = declaration and _breach(call, step, declaration)
        is_claimed = self.declarations.directive_for(key.text, state.claimed) is not None
        if meets_entry_state and is_reached:
            entry.exposed |= not breach
            if not is_intended and not is_claimed:
                entry.is_requirement = True
                entry.needs_key |= lattice.presence(options) is None
        if is_intended:
            return failing, not breach
        if breach:
            entry.verdicts.visit([breach])
            return failing, False
        if is_reached:
            objections += checks.mixtures(call, step, options, earlier_keys)
            is_vouched_for = step.is_result or is_claimed or self.declarations.schema_for(key.text)
            if is_typed and not is_vouched_for:
                objections += checks.absences(call, options)
        if declaration is not None:
            objections = [each for each in objections if not _is_settled_by(declaration, each)]
        violations = self._violations(objections, call.command, step, options) if objections else ()
        entry.verdicts.visit(violations)
        return failing, True

    def decode(self, decode: Decode, state: State) -> None:
        entry = self.ledger.entries.get((decode.command, decode.key_index))
        if entry is None:
            return
        if decode not in entry.decodes:
            entry.decodes.append(decode)
        if self.awaiting:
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
        read = self.read.get((decode.command, decode.key_index), ())
        options = lattice.feasible(read, state.assumptions)
        tested = state.assumptions.get(decode.command.reply.identity)

        def is_possible(value: ValueType) -> bool:
            if decode.skips(value):
                return False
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

    def _declaration(self, key: Template, state: State) -> Declare | None:
        directive = self.declarations.directive_for(key, state.declared)
        return directive or self.declarations.schema_for(key)

    def _violations(
        self,
        objections: Iterable[Objection],
        at: Command | Decode,
        step: Step,
        options: Possibilities,
    ) -> Iterator[Violation]:
        for fault, offenders, wanted, field in objections:
            certain = len(offenders) == len(options) and is_surely_checked(step)
            causes = [
                cause for one, cause in offenders if certain or self.dictionary.is_proven(one)
            ]
            if fault is not Fault.WRONG_TYPE and any(cause.value.inferred for cause in causes):
                certain = False
            if causes:
                accepts = step.accepts or frozenset()
                yield Violation(fault, certain, at, step.key, tuple(causes), accepts, wanted, field)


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
