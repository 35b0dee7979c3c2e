"""Numbers as tables spell them: with a decimal comma or point, and perhaps in groups of three."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import islice
from typing import Final

from ..language.values import FLOAT
from .fields import Field

_ENOUGH: Final = 1000  # numbers that show their decimal mark
_EITHER: Final = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FRACTION: Final = re.compile(r"[+-]?\d*([.,])\d+(?:[eE][+-]?\d+)?")
_GROUPED: Final = re.compile(
    r"([+-]?[1-9]\d{0,2}([., '\u2019\xa0\u202f])\d{3}(?:\2\d{3})*+)(?:(?!\2)([.,])(\d+))?"
)


class Ambiguous(Exception):
    """A cell can be read in two ways."""


class Numerals:
    """Respells a table's numbers. `cells` gives all that could be one, in case of doubt."""

    def __init__(
        self, separator: str, mark: str | None, cells: Callable[[], Iterable[str]]
    ) -> None:
        self._separator, self._mark, self._cells = separator, mark, cells

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks of the numbers that can be read in only one way."""
        return set(islice(filter(None, map(_decimal_mark, self._cells())), _ENOUGH))

    def respell(self, cell: str, field: Field) -> str:
        """The cell as CLIPS spells it, if it is a number."""
        ordinary, every = field.reads_numerals
        if not ordinary:
            return cell
        takes_text = not every
        if not takes_text:
            cell = cell.strip().replace("\u2212", "-")
            if cell.lower() == "nan":  # a missing value, as in a data frame
                return ""
        if found := _EITHER.fullmatch(cell):
            return self._either(cell, found[1], bool(field.slot.constraint.types & FLOAT))
        if found := _FRACTION.fullmatch(cell):
            if found[1] == "." or (takes_text and self._mark == "."):
                return cell
            if takes_text and self._separator == "," and not self._mark:
                raise Ambiguous("may be a number or text; give the slot a `type`")
            return cell.replace(",", ".")
        found = _GROUPED.fullmatch(cell)
        if found and (found[3] or not takes_text):  # 192.168.100.200 is text where it can be
            return found[1].replace(found[2], "") + (f".{found[4]}" if found[3] else "")
        return cell

    def _either(self, cell: str, mark: str, takes_fractions: bool) -> str:
        fraction, whole = cell.replace(mark, "."), cell.replace(mark, "")
        if self._mark:
            return fraction if mark == self._mark else whole
        marks = self._marks
        if marks == {mark} or (mark == "." and not marks and takes_fractions):
            return fraction
        if mark == "." and self._separator == "," and "." in marks:
            return fraction
        if mark == "," and marks == {"."}:
            return whole
        raise Ambiguous(f"may be {fraction} or {whole}")


def _decimal_mark(cell: str) -> str | None:
    if _EITHER.fullmatch(cell):
        return None
    if found := _FRACTION.fullmatch(cell):
        return found[1]
    return found[3] if (found := _GROUPED.fullmatch(cell)) else None
