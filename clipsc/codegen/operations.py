"""Follows the calls that can fail into the Python text, so that an error can point at one.

The code of such a call is put between two marks, which no text of the user's can hold, since
literals escape them. They come out again once the unit is rendered, and leave only their offsets.
"""

from __future__ import annotations

import ast
import re
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Final

_OPEN: Final = "\x04{}\x05"  # with the number of the operation
_CLOSE: Final = "\x06"
_MARKS: Final = re.compile("\x04(\\d+)\x05|\x06")

Stretch = tuple[int, int, int]  # offsets in a unit's text, from and to, and the operation there
_Point = tuple[int, int]  # a line from 0, and a column in bytes, as Python counts it


def marked(text: str, operation: int) -> str:
    return f"{_OPEN.format(operation)}{text}{_CLOSE}"


def unmarked(text: str) -> str:
    return _MARKS.sub("", text) if _CLOSE in text else text


def take_marks(text: str) -> tuple[str, list[Stretch]]:
    """The plain text, and its stretches, each after those inside it."""
    stretches: list[Stretch] = []
    opened: list[tuple[int, int]] = []
    pieces = _MARKS.split(text)
    for offset, number in zip(accumulate(map(len, pieces[::2])), pieces[1::2], strict=False):
        if number:
            opened.append((offset, int(number)))
            continue
        start, operation = opened.pop()
        if not opened or opened[-1][1] != operation:
            stretches.append((start, offset, operation))
    return "".join(pieces[::2]), stretches


def extents(stretches: Sequence[Stretch], python: str, laid_out: str) -> list[list[int]]:
    """For each stretch of a text, its lines and columns in another layout, and its operation."""
    lines = python.split("\n")
    starts = list(accumulate((len(line) + 1 for line in lines), initial=0))

    def point(offset: int) -> _Point:
        line = bisect_left(starts, offset + 1) - 1
        return line, len(python[starts[line] : offset].encode("utf-8", "surrogatepass"))

    found = [(point(start), point(end), operation) for start, end, operation in stretches]
    if laid_out == python or not found:
        return [[*start, *end, operation] for start, end, operation in found]
    # The two texts have one syntax tree. A stretch may be several nodes, as of an `and`.
    nodes = sorted(zip(_expressions(python), _expressions(laid_out), strict=True))
    firsts, moved = [old[0] for old, _ in nodes], []
    for start, end, operation in found:
        begun = nodes[bisect_left(firsts, start) : bisect_left(firsts, end)]
        inside = [point for old, new in begun if old[1] <= end for point in new]
        moved.append([*min(inside), *max(inside), operation])
    return moved


def _expressions(python: str) -> Iterator[tuple[_Point, _Point]]:
    for node in ast.walk(ast.parse(python)):
        if isinstance(node, ast.expr):
            end = (node.end_lineno or 0) - 1, node.end_col_offset or 0
            yield (node.lineno - 1, node.col_offset), end
