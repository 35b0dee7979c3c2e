"""The rows and cells of a table's text, in both directions.

The `csv` module tells neither which cells were quoted nor where an unclosed quote began.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final

from ..language.errors import ClipsError

SEPARATORS: Final = ",;\t|"
NO_SEPARATOR: Final = "\n"  # for a table of one column
# Apostrophes may come first, so that a guard can be told from one that is part of the text.
_FORMULA: Final = re.compile(r"'*+(?:[\t\r]|\s*+[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NEEDS_QUOTES: Final = re.compile(r'[",;|\x00-\x1f\ufeff]|^[\s({\[]|\s$')

Row = tuple[int, int, list[str]]  # its line, the offset after it, and its cells


def quoted_cells(separators: str) -> re.Pattern[str]:
    """A pattern for the cells in quotes, in a table with any of these separators."""
    ends = rf"\r\n{re.escape(separators)}"
    blanks = rf"[^\S{ends}]*+"
    return re.compile(rf'(?<![^{ends}])({blanks}"(?:[^"]++|"")*+"{blanks})(?![^{ends}])')


def with_line_feeds(text: str, separators: str) -> str:
    """The text with a line feed at the end of each row. Inside quotes, a CR is data."""
    if "\r" not in text:
        return text
    parts = quoted_cells(separators).split(text) if '"' in text else [text]
    parts[::2] = map(_with_line_feeds, parts[::2])
    return "".join(parts)


def _with_line_feeds(text: str) -> str:
    if "\r\r" in text:  # as when Windows has translated each CR LF once more
        text = re.sub(r"(?<!\r)\r++\n", "\n", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def split_rows(
    text: str, name: str, separator: str, offset: int, line: int, *, loose_quotes: bool
) -> Iterator[Row]:
    """The rows that are not empty, with their cells trimmed and unguarded.

    With `loose_quotes`, a cell that is not validly quoted is text as it stands, and no error.
    """
    mark, size = re.escape(separator), len(text)
    blanks = rf"[^\S\n{mark}]*+"
    cell = re.compile(rf'({blanks})"((?:[^"]++|"")*+)"({blanks})(?={mark}|\n|\Z)|[^\n{mark}]*+')
    guarded, strip = "'" in text, str.strip
    while offset < size:
        end = text.find("\n", offset)
        end = size if end < 0 else end
        raw, first = text[offset:end], line
        if '"' in raw:
            where = None if loose_quotes else f"`{name}`, line {line}"
            cells, end = _quoted_row(text, offset, cell, where)
            line += text.count("\n", offset, end)
        else:
            cells = list(map(strip, raw.split(separator)))
        offset, line = end + 1, line + 1
        if any(cells) or raw.strip(separator) == '""':  # that is a record with no values
            yield first, offset, list(map(_unguarded, cells)) if guarded else cells


def _quoted_row(
    text: str, offset: int, cell: re.Pattern[str], where: str | None
) -> tuple[list[str], int]:
    """The cells of a row that has quotes, and the offset after it.

    Spaces inside quotes are kept, unless the row has spaces around its other cells too.
    """
    cells, padded = [], False
    while found := cell.match(text, offset):
        if found[2] is not None:
            cells.append(found[2].replace('""', '"'))
        else:
            cells.append(bare := found[0].strip())
            padded = padded or bare != found[0]
            if where and bare.startswith('"'):
                problem = f"the quote that opens `{bare[:40]}` does not close at the end of a cell"
                raise ClipsError("TABLE2", f'{where}: {problem}; double each `"` inside quotes')
        offset = found.end()
        if text[offset : offset + 1] in ("", "\n"):
            break
        offset += 1
    return [one.strip() for one in cells] if padded else cells, offset


def quotes_needlessly(text: str) -> bool:
    """Whether the table's writer quotes all text, so that its `""` is only an empty cell."""
    cells = (found[1].strip()[1:-1] for found in quoted_cells(SEPARATORS).finditer(text))
    return any(cell and not _NEEDS_QUOTES.search(cell) for cell in cells)


def _unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def text_cell(text: str) -> str:
    """Text as a cell, which a spreadsheet does not take for a formula."""
    if _FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def join_row(cells: Iterable[str], separator: str) -> str:
    line = separator.join(cells)
    return (line if line.strip(separator) else '""' + line) + "\n"
