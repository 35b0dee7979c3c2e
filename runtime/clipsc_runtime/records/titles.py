"""Tells a title above a table's header from data that would be lost by skipping it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Final, NamedTuple

from .csv_text import Row

_SHAPES: Final = re.compile(
    r"(?P<date>\d{1,4}([-./])\d\d?\2\d{1,4}(?:[ T][\d:.+Z-]++)?)"
    r"|(?P<number>[+-]?[.,]?\d[\d.,]*+(?:[eE][+-]?\d+)?)|(?P<word>\S++)"
)
_REMARK: Final = re.compile(r"[#(\[]|.*:\Z")


class Suspect(NamedTuple):
    """Rows above the header that look like data."""

    line: int  # of the first
    rows: int
    is_sure: bool


def data_above(rows: Sequence[Row], position: int) -> Suspect | None:
    """Compare the rows above the header, which is at `position`, with those below it."""
    above, (_, _, header), below = rows[:position], rows[position], rows[position + 1 :]
    width = _filled(header)
    crowded = [line for line, _, cells in above if _filled(cells) >= max(3, len(header))]
    if crowded:
        return Suspect(crowded[0], len(crowded), True)
    shapes = {(at, _shape(cell)) for _, _, cells in below for at, cell in enumerate(cells) if cell}
    known = {at for at, _ in shapes}
    full, alike, numeric = [], [], False
    for line, _, cells in above:
        own = {(at, _shape(cell)) for at, cell in enumerate(cells) if cell}
        if not own or _REMARK.match(next(filter(None, cells))):
            continue
        has_number = any(shape == "number" for _, shape in own)
        if len(own) >= width:
            full.append(line)
        fits = all(one in shapes or one[0] not in known for one in own)
        if fits and (len(own) >= min(2, width) or has_number):
            alike.append(line)
            numeric = numeric or has_number
    adjoins = position > 0 and rows[position][0] == above[-1][0] + 1
    if alike:
        is_table = alike == full and len(alike) == position
        return Suspect(alike[0], len(alike), adjoins and is_table and (numeric or position > 1))
    return Suspect(full[0], len(full), False) if adjoins and full[1:] else None


def _filled(cells: Sequence[str]) -> int:
    return sum(map(bool, cells))


def _shape(cell: str) -> str | None:
    found = _SHAPES.fullmatch(cell)
    return found.lastgroup if found else "phrase"
