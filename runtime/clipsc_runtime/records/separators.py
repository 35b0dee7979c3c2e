"""Chooses the separator of a table that has no header to show it."""

from __future__ import annotations

import re
from typing import Final, NamedTuple

from .csv_text import SEPARATORS, quoted_cells

_OPENING_ROWS: Final = 30
_QUOTED: Final = "\0"  # stands for a quoted cell
_NUMBER_WITH_COMMAS: Final = re.compile(
    r"[+-]?(?:\d[\d. ]*+)?,\d++(?:[eE][+-]?\d+)?|[+-]?[1-9]\d{0,2}(?:,\d{3})++(?:\.\d+)?"
)


class Choice(NamedTuple):
    separator: str
    rival: str | None = None  # another that the rows would bear as well


def choose_separator(text: str, is_tsv: bool) -> Choice:
    """The separator that splits all rows evenly, outside quotes.

    If none or several do, it is the one beside the quoted cells. Failing that it is the first that
    the opening rows have, and a comma only as a last resort, since that may be a decimal one.
    """
    bare = quoted_cells(SEPARATORS).sub(_QUOTED, text.replace(_QUOTED, "0"))
    if is_tsv and "\t" in bare:
        return Choice("\t")
    rows = [row for row in bare.split("\n") if row.strip(SEPARATORS + " ") or _is_mixed(row)]
    present = [one for one in SEPARATORS if one in bare]
    even = [one for one in present if _splits_evenly(rows, one)]
    opening = "\n".join(rows[:_OPENING_ROWS])
    usual = next((one for one in ";\t|" if one in opening), "\t" if is_tsv else ",")
    is_plausible = usual != "," and (is_tsv or all(usual in row for row in rows))
    if is_plausible and "," in present and _has_commas_only_in_numbers(rows, usual):
        present.remove(",")
        even = [one for one in even if one != ","]
    if len(even) == 1:
        return Choice(even[0], "\t" if is_tsv else None)
    quoting = [one for one in present if one + _QUOTED in bare or _QUOTED + one in bare]
    if len(quoting) == 1:
        return Choice(quoting[0])
    return Choice(usual, next((one for one in even or present if one != usual), None))


def _is_mixed(row: str) -> bool:
    """Whether a row of nothing but separators has two kinds, of which one must be data."""
    return len(set(row) - {" "}) > 1


def _splits_evenly(rows: list[str], separator: str) -> bool:
    counts = {row.count(separator) for row in rows}
    return len(counts) == 1 and 0 not in counts


def _has_commas_only_in_numbers(rows: list[str], separator: str) -> bool:
    cells = (cell for row in rows for cell in row.split(separator) if "," in cell)
    return all(_NUMBER_WITH_COMMAS.fullmatch(cell.strip()) for cell in cells)
