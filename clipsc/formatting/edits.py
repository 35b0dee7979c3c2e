"""Lists the changes that format a text."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable
from typing import Final, NamedTuple
from unicodedata import combining, east_asian_width

from clipsc_runtime.language.scanner import Token

from ..syntax.source import CompileError, Source, error
from .indentation import OpenList
from .pieces import COMMENT, PROSE, read_pieces, spellings
from .spacing import WILDCARDS, is_spaced

_TAB: Final = 4  # columns, in working out where the author saw a comment
_DEEPEST: Final = 200  # columns; with no limit, deep nesting would square the size of a text
_NOTHING: Final = Token("", "", 0, 0)
# Each edit touches one of these, and none is the second byte of a character in a usual code page.
_LANDMARK: Final = re.compile(r'\r\n|[ \t\r\n()";<]')


class Edit(NamedTuple):
    """The spaces and tabs from `start` up to `end`, all on one line, become `text`."""

    start: int
    end: int
    text: str


def edits_of(source: Source) -> list[Edit]:
    """The changes, in order. Raises CompileError if the text is not balanced."""
    edits = _Layout(source.text, read_pieces(source)).edits()
    if edits and spellings(edited(source.text, edits)) != spellings(source.text):
        raise would_change(source.name)
    return edits


def edited(text: str, edits: Iterable[Edit]) -> str:
    parts: list[str] = []
    position = 0
    for start, end, new in edits:
        parts += text[position:start], new
        position = end
    return "".join(parts) + text[position:]


def carried(edits: Iterable[Edit], text: str, saved: str) -> dict[Edit, Edit]:
    """Each edit of a text, with its place in the form that the text was saved in.

    That may have other line ends, a byte-order mark, and several bytes for a character.
    """
    here = [found.start() for found in _LANDMARK.finditer(text)]
    there = [found.span() for found in _LANDMARK.finditer(saved)]
    moved = {}
    for edit in edits:
        following = bisect_left(here, edit.start)
        is_at_mark = _LANDMARK.match(text, edit.start)
        start = there[following][0] if is_at_mark else there[following - 1][1]
        end = start + edit.end - edit.start
        if saved[start - 1 : start] + saved[end : end + 1] != "\r\n":  # two line ends would be one
            moved[edit] = Edit(start, end, edit.text)
    return moved


def would_change(name: str, *notes: str) -> CompileError:
    message = f"`{name}` is left alone, since formatting might change more than its spaces"
    return error("FORMAT1", message, None, *notes)


def _after(column: int, text: str) -> int:
    """The column that is reached by showing a text from a column on."""
    if "\n" in text:
        column, text = 0, text.rpartition("\n")[2]
    if text.isascii() and "\t" not in text:
        return column + len(text)
    for character in text:
        if character == "\t":
            column += _TAB - column % _TAB
        elif not combining(character):
            column += 2 if east_asian_width(character) in "WF" else 1
    return column


class _Layout:
    """One pass over the pieces of a text, which settles the gap before each."""

    def __init__(self, text: str, pieces: list[Token]) -> None:
        self._text, self._pieces = text, pieces
        self._edits: list[Edit] = []
        self._open: list[OpenList] = []
        self._column = 0  # in the formatted text
        self._remark: tuple[int, int] | None = None  # the last trailing comment's index and column

    def edits(self) -> list[Edit]:
        text, before, left = self._text, _NOTHING, _NOTHING
        for index, piece in enumerate(self._pieces):
            line_start = self._end_lines(left, piece.start)
            if line_start is not None:
                self._column = 0
                width = None if piece.kind == PROSE else min(self._margin(index), _DEEPEST)
            elif PROSE in (left.kind, piece.kind):
                width = None
            elif piece.kind == COMMENT:
                width = self._before_comment(index)
            else:
                width = int(is_spaced(before, left, piece, self._open[-1] if self._open else None))
            start = left.end if line_start is None else line_start
            self._column = _after(self._column, self._set(start, piece.start, width))
            self._enter(index, line_start is not None)
            self._column = _after(self._column, text[piece.start : piece.end])
            before, left = left, piece
        line_start = self._end_lines(left, len(text))
        if line_start is not None or left.kind != PROSE:
            self._set(left.end if line_start is None else line_start, len(text), 0)
        return self._edits

    def _set(self, start: int, end: int, width: int | None) -> str:
        """Make a gap so wide, unless that is None or it has a form feed. Give its new text."""
        old = self._text[start:end]
        if width is None or old.strip(" \t"):
            return old
        new = " " * width
        if new != old:
            self._edits.append(Edit(start, end, new))
        return new

    def _end_lines(self, left: Token, stop: int) -> int | None:
        """Trim the lines that end between a piece and an offset. Give the start of the next."""
        start = left.end
        while (end := self._text.find("\n", start, stop)) >= 0:
            if start > left.end or left.kind != PROSE:
                self._set(start, end, 0)
            start = end + 1
        return start if start > left.end or left is _NOTHING else None

    def _enter(self, index: int, begins_line: bool) -> None:
        piece = self._pieces[index]
        if piece.kind == COMMENT:
            if not begins_line or self._continues_remark(index):
                self._remark = index, self._column
        elif piece.kind == ")":
            self._open.pop()
        else:
            if self._open:
                self._open[-1].add(piece, self._column, begins_line)
            if piece.kind == "(":
                self._open.append(OpenList(self._column, self._column + 1))

    def _margin(self, index: int) -> int:
        """The column of a piece that begins a line."""
        pieces, piece = self._pieces, self._pieces[index]
        if self._remark and self._continues_remark(index):
            return self._remark[1]
        if not self._open:
            return 0
        if piece.kind != ")":
            return self._open[-1].column_of(piece)
        closed = 1  # Several `)` stand under the `(` of the last.
        while closed < len(self._open) and pieces[index + closed].kind == ")":
            if "\n" in self._text[pieces[index + closed - 1].end : pieces[index + closed].start]:
                break
            closed += 1
        return self._open[-closed].column

    def _written_column(self, offset: int) -> int:
        return _after(0, self._text[self._text.rfind("\n", 0, offset) + 1 : offset])

    def _continues_remark(self, index: int) -> bool:
        """Whether a piece is a comment that was written right under a trailing one."""
        piece = self._pieces[index]
        if piece.kind != COMMENT or self._remark is None or self._remark[0] != index - 1:
            return False
        above = self._pieces[index - 1]
        is_next = self._text.count("\n", above.end, piece.start) == 1
        return is_next and self._written_column(piece.start) == self._written_column(above.start)

    def _before_comment(self, index: int) -> int | None:
        """The gap before a trailing comment. One that was set apart keeps its column."""
        left, comment = self._pieces[index - 1 : index + 1]
        gap = self._text[left.end : comment.start]
        if not gap and left.kind in WILDCARDS:
            return None
        column = self._written_column(comment.start)
        if gap in ("", " ") and column not in map(self._written_column, self._neighbours(index)):
            return 1
        return max(1, column - self._column)

    def _neighbours(self, index: int) -> list[int]:
        """The offsets of the comments on the lines above and below a comment."""
        text, pieces, found = self._text, self._pieces, []
        line_start = text.rfind("\n", 0, pieces[index].start) + 1
        if self._remark and pieces[self._remark[0]].end + 1 == line_start:
            found.append(pieces[self._remark[0]].start)
        stop = text.find("\n", pieces[index].end + 1) % (len(text) + 1)  # -1 gives the text's end
        while (index := index + 1) < len(pieces) and pieces[index].start < stop:
            if pieces[index].kind == COMMENT:
                found.append(pieces[index].start)
        return found
