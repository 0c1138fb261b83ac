"""The report for people: each finding with its code, underlined."""

from collections.abc import Iterator
from io import StringIO
from typing import NamedTuple

from rich.text import Text

from edislint.base.location import Span
from edislint.model.results import Finding
from edislint.report.console import make_console
from edislint.report.excerpt import Line, Sources
from edislint.report.model import Report, position
from edislint.report.plain import counted, printable

_SEVERITY_STYLES = {"error": "bold red", "warning": "bold yellow"}
_FRAME = "bold blue"
_RELATED = "bold cyan"
_SHOWN_OF_A_ROLE = 5  # further related places are listed without their code
_LISTED = 10
_LINES_OF_A_SPAN = 4


class _Mark(NamedTuple):
    span: Span
    label: str
    symbol: str
    style: str


def render(report: Report) -> str:
    sources, output = Sources(report.contents), StringIO()
    console = make_console(output, color=report.color)
    for finding in report.findings:
        console.print(Text("\n").join(_Layout(finding, sources).lines()), end="\n\n")
    return output.getvalue()


class _Layout:
    def __init__(self, finding: Finding, sources: Sources) -> None:
        self._finding = finding
        self._sources = sources
        self._style = _SEVERITY_STYLES[finding.severity]
        self._marks = [_Mark(finding.span, finding.label, "^", self._style)]
        self._notes: list[_Mark] = []
        roles: list[str] = []
        for place in dict.fromkeys(finding.related):
            roles.append(place.role)
            shown = roles.count(place.role) <= _SHOWN_OF_A_ROLE and self._has_code(place.span)
            mark = _Mark(place.span, place.message, "-", _RELATED)
            (self._marks if shown else self._notes).append(mark)
        self._width = max(len(str(mark.span.end_line)) for mark in self._marks)

    def lines(self) -> Iterator[Text]:
        finding = self._finding
        yield Text.assemble(
            (f"{finding.severity}[{finding.code}]", self._style),
            (f": {printable(finding.message)}", "bold"),
        )
        by_path: dict[str, list[_Mark]] = {}
        for mark in self._marks:
            by_path.setdefault(mark.span.path, []).append(mark)
        for path, marks in by_path.items():
            arrow = "-->" if path == finding.span.path else ":::"
            where = printable(position(marks[0].span))
            yield Text.assemble((f"{'':{self._width}}{arrow} ", _FRAME), where)
            if marks := [mark for mark in marks if self._has_code(mark.span)]:
                yield self._gutter()
                yield from self._excerpt(path, marks)
                yield self._gutter()
        for note in self._notes[:_LISTED]:
            yield self._footer("note", f"{position(note.span)}: {note.label}")
        if rest := len(self._notes[_LISTED:]):
            yield self._footer("note", f"{counted(rest, 'more place')}; `--format json` has all")
        if finding.advice:
            yield self._footer("help", finding.advice)
        if fix := finding.fix:
            yield self._footer("fix" if fix.is_safe else "unsafe fix", fix.title)

    def _has_code(self, span: Span) -> bool:
        return self._sources.line(span.path, span.line) is not None

    def _excerpt(self, path: str, marks: list[_Mark]) -> Iterator[Text]:
        underlined: dict[int, list[_Mark]] = {}
        for mark in sorted(marks, key=lambda mark: mark.span.column):
            span = mark.span
            for number in range(span.line - span.lines_before, span.line)[:1]:
                underlined.setdefault(number, [])  # the receiver of a chained call
            numbers = self._numbers(span)
            for number in numbers:
                label = mark.label if number == numbers[-1] else ""
                underlined.setdefault(number, []).append(mark._replace(label=label))
        previous = min(underlined) - 1
        for number in sorted(underlined):
            if number - previous == 2:
                yield from self._line(path, number - 1, [])
            elif number - previous > 2:
                yield Text("...", _FRAME)
            yield from self._line(path, number, underlined[number])
            previous = number

    def _numbers(self, span: Span) -> list[int]:
        """The lines of a span that are shown: of a long one, the first two and the last."""
        numbers = range(span.line, max(span.line, span.end_line) + 1)
        return list(numbers) if len(numbers) <= _LINES_OF_A_SPAN else [*numbers[:2], numbers[-1]]

    def _line(self, path: str, number: int, marks: list[_Mark]) -> Iterator[Text]:
        source = self._sources.line(path, number) or ""
        shown = None
        if not marks:
            yield self._gutter(Line.around(source, 1).shown(), number)
        for mark in marks:
            line = Line.around(source, mark.span.column if mark.span.line == number else 1)
            if line != shown:
                yield self._gutter(line.shown(), number)
                shown = line
            left, length = line.cells(mark.span, number)
            underline = f"{' ' * left}{mark.symbol * length} {printable(mark.label)}".rstrip()
            yield self._gutter(underline, style=mark.style)

    def _gutter(self, text: str = "", number: int | str = "", style: str = "") -> Text:
        return Text.assemble((f"{number:>{self._width}} |", _FRAME), (text and f" {text}", style))

    def _footer(self, kind: str, message: str) -> Text:
        return Text.assemble(
            (f"{'':{self._width}} = ", _FRAME), (f"{kind}: ", "bold"), printable(message)
        )
