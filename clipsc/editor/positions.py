"""Turns offsets in a text into an editor's lines and columns, and back."""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import Final

from lsprotocol import types

_LINE_END: Final = re.compile(r"\r\n?|\n")
_UNIT_BYTES: Final = {"utf-8": 1, "utf-16": 2, "utf-32": 4}


class Positions:
    """Columns count the code units of an `encoding`.

    The editor's text has `skipped` characters before this one: the marks of its start.
    """

    def __init__(self, text: str, encoding: str, skipped: str = "") -> None:
        self._text, self._unit = text, _UNIT_BYTES[encoding]
        self._codec = encoding if self._unit == 1 else f"{encoding}-le"
        self._starts = [0, *(found.end() for found in _LINE_END.finditer(text))]
        self._margin = self._units(skipped)

    def _units(self, text: str) -> int:
        if text.isascii():
            return len(text)
        return len(text.encode(self._codec, "surrogatepass")) // self._unit

    def position(self, offset: int) -> types.Position:
        line = bisect_right(self._starts, offset) - 1
        column = self._units(self._text[self._starts[line] : offset])
        return types.Position(line, column + self._margin * (line == 0))

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def offset(self, position: types.Position) -> int:
        """One beyond its line is at that line's end, and one inside a character is before it."""
        if position.line >= len(self._starts):
            return len(self._text)
        start = self._starts[position.line]
        found = _LINE_END.search(self._text, start)
        line = self._text[start : found.start() if found else None]
        column = max(0, position.character - self._margin * (position.line == 0))
        if line.isascii():
            return start + min(column, len(line))
        fitting = bisect_right(range(len(line) + 1), column, key=lambda n: self._units(line[:n]))
        return start + fitting - 1
