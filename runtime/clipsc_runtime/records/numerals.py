"""Numbers as tables spell them: with a decimal comma or point, and perhaps in groups of three."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Final

from ..language.values import FLOAT
from .fields import SlotConverter

_OTHER: Final = {".": ",", ",": "."}
_WHOLE: Final = re.compile(r"[+-]?\d+")
_EITHER: Final = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FRACTION: Final = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_GROUPED: Final = re.compile(
    r"([+-]?[1-9]\d{0,2}([., '\u2019\xa0\u202f])\d{3}(?:\2\d{3})*+)(?:(?!\2)([.,])(\d+))?"
)


class Ambiguous(Exception):
    """A cell can be read in two ways."""


class _Marks:
    """What some cells show of how their numbers are spelt."""

    def __init__(self) -> None:
        self.decimal: set[str] = set()
        self.grouping: set[str] = set()  # between thousands
        self.doubtful: set[str] = set()  # as in 1.500
        self.whole: set[str] = set()  # as in 1.250.000, which may also be an address or a version
        self.has_whole = self.has_text = False

    def see(self, cell: str) -> None:
        if _WHOLE.fullmatch(cell):
            self.has_whole = True
        elif found := _EITHER.fullmatch(cell):
            self.doubtful.add(found[1])
        elif found := _FRACTION.fullmatch(cell):
            self.decimal.add(found[1])
        elif (found := _GROUPED.fullmatch(cell)) and found[3]:
            self.decimal.add(found[3])
            self.grouping.add(found[2])
        elif found:
            self.whole.add(found[2])
        elif cell:
            self.has_text = True

    def settle(self, takes_text: bool) -> None:
        """Decide which marks group digits. In a slot for text, 1.250.000 needs other numbers."""
        is_numeric = not takes_text or (self.has_whole and not self.has_text)
        self.grouping |= self.whole if is_numeric else self.whole & self.doubtful

    def readings(self, mark: str) -> tuple[bool, bool]:
        """Whether anything says that this mark is a decimal one, and that it is not."""
        as_decimal = mark in self.decimal or _OTHER[mark] in self.grouping
        return as_decimal, mark in self.grouping or (mark == "," and "." in self.decimal)


class Numerals:
    """Respells a table's numbers, each as its column and else its file shows them to be spelt.

    `cells` gives the column and the text of each possible number, and is called only in doubt.
    """

    def __init__(
        self,
        separator: str,
        mark: str | None,
        field_at: Callable[[int], SlotConverter],
        cells: Callable[[], Iterable[tuple[int, str]]],
    ) -> None:
        self._separator, self._mark = separator, mark
        self._field_at, self._cells = field_at, cells

    @cached_property
    def _columns(self) -> dict[int, _Marks]:
        columns: defaultdict[int, _Marks] = defaultdict(_Marks)
        for column, cell in self._cells():
            columns[column].see(cell.strip().replace("\u2212", "-"))
        for column, marks in columns.items():
            marks.settle(takes_text=not self._field_at(column).reads_numerals[1])
        return columns

    @cached_property
    def _file(self) -> _Marks:
        marks = _Marks()
        for column in self._columns.values():
            marks.decimal |= column.decimal
            marks.grouping |= column.grouping
        return marks

    def respell(self, cell: str, column: int) -> str:
        """The cell as CLIPS spells it, if it is a number."""
        field = self._field_at(column)
        ordinary, every = field.reads_numerals
        if not ordinary:
            return cell
        takes_text = not every
        if not takes_text:
            cell = cell.strip().replace("\u2212", "-")
            if cell.lower() == "nan":  # a missing value, as in a data frame
                return ""
        if found := _EITHER.fullmatch(cell):
            mark = found[1]
            fraction, whole = cell.replace(mark, "."), cell.replace(mark, "")
            is_decimal = self._is_decimal(mark, column, bool(field.slot.constraint.types & FLOAT))
            if is_decimal is None:
                raise Ambiguous(f"may be {fraction} or {whole}")
            return fraction if is_decimal else whole
        if found := _FRACTION.fullmatch(cell):
            if found[1] == "." or (takes_text and self._mark == "."):
                return cell
            if takes_text and self._separator == "," and not self._mark:
                raise Ambiguous("may be a number or text; give the slot a `type`")
            return cell.replace(",", ".")
        found = _GROUPED.fullmatch(cell)
        if found and (found[3] or not takes_text or self._groups(found[2], column)):
            return found[1].replace(found[2], "") + (f".{found[4]}" if found[3] else "")
        return cell

    def _groups(self, mark: str, column: int) -> bool:
        return mark in _OTHER and mark != self._mark and mark in self._columns[column].grouping

    def _is_decimal(self, mark: str, column: int, takes_fractions: bool) -> bool | None:
        """Whether the mark of `1.500` or `1,500` is a decimal one. None if that cannot be told."""
        if self._mark:
            return mark == self._mark
        own, every = self._columns[column], self._file
        for marks in own, every:
            as_decimal, as_grouping = marks.readings(mark)
            if as_decimal and as_grouping and marks is own:
                return None
            if as_decimal and mark == "." and self._separator == ",":
                return True
            if as_decimal != as_grouping and not (as_decimal and _OTHER[mark] in marks.decimal):
                return as_decimal
        is_silent = not every.decimal and mark not in every.grouping
        return True if mark == "." and is_silent and takes_fractions else None
