"""Source texts, stretches of them, and the diagnostics that point at those."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from clipsc_runtime.language.errors import Place, format_message
from clipsc_runtime.language.suggestions import Suggestion


class Source:
    """The text of a file, or of a string that was given in place of one.

    A text that is cut from a file begins at that file's `first_line`.
    """

    def __init__(self, name: str, text: str, first_line: int = 1) -> None:
        self.first_line = first_line
        self.name = name
        self.text = text
        self.nesting = 0  # of the deepest parentheses that have been parsed

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text))]

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def by_name(self) -> dict[str, str]:
        """The source as code maps take it: its text under its name, padded to its first line."""
        return {self.name: "\n" * (self.first_line - 1) + self.text}

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, from 1."""
        line = bisect_right(self._line_starts, offset)
        return line + self.first_line - 1, offset - self._line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        return self._lines[number - self.first_line]


class Span(NamedTuple):
    """The characters of a source from `start` up to `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def place(self) -> Place:
        line, column = self.source.position(self.start)
        return Place(self.source.name, line, column, self.source.line(line), self.end - self.start)

    def to(self, last: Span) -> Span:
        return Span(self.source, self.start, last.end)


class Edit(NamedTuple):
    """New text for a span."""

    span: Span
    text: str


@dataclass(frozen=True, slots=True)
class Diagnostic:
    """An error, a warning or a note about the source."""

    severity: str
    code: str
    message: str
    span: Span | None
    notes: tuple[str, ...] = ()
    lacks: tuple[str, str] | None = None  # the kind and name of a construct that is not defined
    fails_in_classic: bool = False  # 6.3 accepts this mistake, and fails when it comes to run
    edit: Edit | None = field(default=None, compare=False)  # that does what it advises

    @property
    def fix(self) -> Edit | None:
        """The edit that it advises, if that is definite: its own, or that of a suggested name."""
        span = self.span
        note = next((one for one in self.notes if isinstance(one, Suggestion)), None)
        if self.edit is not None or span is None or note is None:
            return self.edit
        if note.written is None:
            return Edit(span, note.meant)
        word = re.escape(note.written)
        found = list(re.finditer(rf"(?<![^\s(?*:\[]){word}(?![^\s()*&|:\]])", span.text))
        if len(found) != 1:
            return None
        start, end = found[0].span()
        return Edit(Span(span.source, span.start + start, span.start + end), note.meant)

    def text(self, colour: bool = False) -> str:
        place = self.span and self.span.place
        return format_message(self.severity, self.code, self.message, place, self.notes, colour)

    def __str__(self) -> str:
        return self.text()


class CompileError(Exception):
    """The source cannot be compiled, for the reasons in `diagnostics`."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "".join(map(str, self.diagnostics))


def error(
    code: str, message: str, span: Span | None, *notes: str, lacks: tuple[str, str] | None = None
) -> CompileError:
    """One error, to raise."""
    return CompileError(Diagnostic("error", code, message, span, notes, lacks))


def syntax_error(message: str, span: Span, *notes: str) -> CompileError:
    """An error under CLIPS's code for bad syntax."""
    return error("PRNTUTIL2", message, span, *notes)


def warning(
    code: str, message: str, span: Span, *notes: str, edit: Edit | None = None
) -> Diagnostic:
    return Diagnostic("warning", code, message, span, notes, edit=edit)
