"""Where a finding points, and the places that explain it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from edislint.base.location import Span
from edislint.diagnostics.wording import command_name
from edislint.model.results import Failure, Finding, Related
from edislint.typestate.terms import keys
from edislint.typestate.terms.facts import Use
from edislint.typestate.terms.program import Argument, Caller, Command


class Spot(NamedTuple):
    """One argument of one command, as one entry point reaches it."""

    command: Command
    argument: Argument

    @classmethod
    def of(cls, use: Use) -> Spot:
        return cls(use.command, use.key)

    @classmethod
    def of_key(cls, command: Command, key: keys.Template) -> Spot:
        """Where another command names this key. One like `flushdb` does not."""
        for likeness in (tuple, keys.shape):
            for argument in command.arguments:
                if likeness(argument.text) == likeness(key):
                    return cls(command, argument)
        return cls(command, Argument(key))

    @property
    def supplier(self) -> Caller:
        """The call that chose the argument, which is the line to change."""
        stack = self.command.site.stack
        return stack[max(0, len(stack) - 1 - self.argument.passed_down)]

    @property
    def line(self) -> tuple[Span, Span | None]:
        return self.command.site.span, self.command.site.script_line

    def names(self) -> list[Hashable]:
        """What this spot is known by from any entry point: its supplier, and its whole route."""
        return [self._by_supplier(), self._by_route(0)]

    def aliases(self) -> list[Hashable]:
        """Its names, and those that it has when a function on its route is the entry point."""
        return [self._by_supplier(), *map(self._by_route, range(len(self.command.site.stack)))]

    def _by_supplier(self) -> Hashable:
        return self.line, self.supplier.span, keys.shape(self.argument.text)

    def _by_route(self, start: int) -> Hashable:
        texts = [argument.text for argument in self.command.arguments]
        position = texts.index(self.argument.text) if self.argument.text in texts else None
        return self.line, tuple(call.span for call in self.command.site.stack[start:]), position

    def trail(self, note: str = "") -> Iterator[Related]:
        """The way from the entry point to the command."""
        site = self.command.site
        for caller, callee in zip(site.stack, site.stack[1:], strict=False):
            yield Related(caller.span, f"`{caller.function}` calls `{callee.function}`", "call")
        if site.script_line:
            yield Related(site.span, "the script runs here", "call")
        message = note or f"{command_name(self.command)} runs here"
        yield Related(site.script_line or site.span, message, "command")

    def as_cause(self, message: str) -> Iterator[Related]:
        return (Related(span, text, "cause") for span, text in self._mentions(message))

    def as_also(self, label: str, message: str = "", advice: str = "") -> Iterator[Related]:
        """`message` and `advice` are those of a finding that would point here."""
        failures = (self.failure(message, advice),)
        return (Related(span, text, "also", failures) for span, text in self._mentions(label))

    def failure(self, message: str = "", advice: str = "") -> Failure:
        spans = filter(None, (self.supplier.span, *self.line))
        return Failure(tuple(dict.fromkeys(spans)), message, advice)

    def _mentions(self, message: str) -> Iterator[tuple[Span, str]]:
        site = self.command.site
        yield site.script_line or site.span, message
        if site.script_line:
            yield site.span, f"the script with that {command_name(self.command)} runs here"
        if self.supplier.span != site.span:
            yield self.supplier.span, f"this call leads to that {command_name(self.command)}"


def relate(finding: Finding, *groups: Iterable[Related]) -> Finding:
    """The finding with more related places. A place is listed once, as it first came."""
    by_span: dict[Span, list[Related]] = {place.span: [place] for place in finding.related}
    for group in groups:
        for place in group:
            if place.span != finding.span:
                by_span.setdefault(place.span, []).append(place)
    return finding._replace(related=tuple(map(_as_one, by_span.values())))


def _as_one(mentions: list[Related]) -> Related:
    first = mentions[0]
    if first.role != "also":
        return first
    failures = dict.fromkeys(failure for place in mentions for failure in place.failures)
    return first._replace(failures=tuple(failures))
