"""The text of a table's cell: its numerals, its truth values, and the items of a list.

A list is its items with spaces between them. Text that would read as anything else is in double
quotes, with a backslash before a quote or a backslash. The empty list is `()`, and None is `nil`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from ..language.values import MAX_INTEGER, MIN_INTEGER

TRUTHS: Final = {"true": "TRUE", "false": "FALSE"}
_EMPTY_LIST: Final = "()"
# Not `007`, `+4912` or `12E3`, which are more often codes.
_ORDINARY: Final = re.compile(
    r"-?(?:(0|[1-9]\d{0,18})|(?:0|[1-9]\d*)?\.\d+(?:[eE][+-]?\d+)?|[1-9][eE][+-]\d+)", re.ASCII
)
_ANY: Final = re.compile(
    r"[+-]?(?:(\d{1,400})|(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|inf)", re.ASCII
)
_WORD: Final = re.compile(r'[^\s",;()\[\]]+')
_ITEM: Final = re.compile(r'\s*+(?:"((?:[^"\\]++|\\.)*+)"|([^\s",;()\[\]]++))(?=\s|\Z)', re.DOTALL)
_ESCAPE: Final = re.compile(r'\\(["\\])')


class Misfit(Exception):
    """A value that its slot cannot take: what the slot takes, and the likely fix."""

    def __init__(self, wanted: str, fix: str = "") -> None:
        self.wanted, self.fix = wanted, fix


def numeral(text: str, only_ordinary: bool = False) -> int | float | None:
    """The number that a text spells, if any."""
    found = (_ORDINARY if only_ordinary else _ANY).fullmatch(text)
    if found is None:
        return None
    if found[1] is None:
        return float(text)
    whole = int(text)
    return None if only_ordinary and not MIN_INTEGER <= whole <= MAX_INTEGER else whole


def items(text: str) -> Iterator[tuple[str, bool]]:
    """The items of a list, each with whether it was in quotes."""
    text, position = text.strip(), 0
    while position < len(text) and text != _EMPTY_LIST:
        found = _ITEM.match(text, position)
        if found is None:
            fix = 'put spaces between the items, and quotes around one such as "red, dark"'
            raise Misfit("a list", fix)
        position = found.end()
        yield (_ESCAPE.sub(r"\1", found[1]), True) if found[2] is None else (found[2], False)


def _item(value: object) -> str:
    if not isinstance(value, str):
        return "nil" if value is None else write_cell(value)
    is_other = value == "nil" or value.lower() in TRUTHS or numeral(value) is not None
    if _WORD.fullmatch(value) and not is_other:
        return value
    return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'


def write_cell(value: object) -> str:
    """A value of a record, as the text of a cell."""
    if isinstance(value, list):
        return " ".join(map(_item, value)) or _EMPTY_LIST
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return "" if value is None else str(value)
