"""Reads a table as people save it: finds its separator and its header, and tidies its cells."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Template
from ..language.errors import ClipsError
from . import headers, incoming
from .cells import Misfit, items
from .codes import CODE, CodeColumns, Column, Text, is_open
from .csv_text import (
    NO_SEPARATOR,
    SEPARATORS,
    Row,
    quotes_needlessly,
    split_rows,
    with_line_feeds,
)
from .fields import SlotConverter
from .names import match_names
from .numerals import Ambiguous, Numerals
from .separators import choose_separator
from .sources import Reading, suffix
from .titles import data_above
from .warnings import Warnings

if TYPE_CHECKING:
    from ..engine.engine import Engine

_TITLE_ROWS: Final = 30  # how far down a header is looked for
_STRIDE: Final = 4096  # rows between two reports of progress


class Table:
    """The rows of a table's text, for the template that was named, or else the one that fits."""

    def __init__(
        self,
        env: Engine,
        name: str,
        text: str,
        template: Template | None,
        reading: Reading,
        warnings: Warnings,
    ) -> None:
        self._env, self._name, self._reading, self._warnings = env, name, reading, warnings
        self._is_tsv = suffix(name) == ".tsv"
        declared = re.match(r'(?i)"?sep=([^\r\n])"?(?=[\r\n])', text)  # Excel's own hint
        separators = declared[1] if declared else "\t,;|" if self._is_tsv else SEPARATORS
        self._text = with_line_feeds(text, separators)
        # The offset and the line of the first row that is still to read.
        self._start = (declared.end() + 1, 2) if declared else (0, 1)
        self._lines = array("q")  # of each record
        self._end = 0  # the offset after the latest record
        self._slots: list[str | None] = []
        self._header: list[str] = []
        if template is not None and template.implied:
            self._template = template
            self._separator = declared[1] if declared else self._separator_of_fields()
        else:
            self._read_header(template, separators)

    def _rows(self, separator: str) -> Iterator[Row]:
        is_tabbed = separator == "\t" or (self._is_tsv and separator == NO_SEPARATOR)
        return split_rows(self._text, self._name, separator, *self._start, loose_quotes=is_tabbed)

    def _opening(self, separator: str) -> list[Row]:
        rows: list[Row] = []
        with suppress(ClipsError):  # With the wrong separator, quotes seem to be misplaced.
            rows.extend(islice(self._rows(separator), _TITLE_ROWS))
        return rows

    def _at(self, line: int) -> str:
        return f"`{self._name}`, line {line}"

    def _separator_of_fields(self) -> str:
        separator, rival = choose_separator(self._text, self._is_tsv)
        if rival:
            problem = f"`{self._name}` is split at {separator!r}, but {rival!r} may be meant"
            advice = f"a first line `sep={separator}` says which"
            self._warnings.note("TABLE7", f"{problem}; {advice}", unit="file")
        return separator

    def _read_header(self, named: Template | None, separators: str) -> None:
        every = self._env.catalog.every(Template)
        templates = [named] if named else [one for one in every if not one.implied]
        openings = {separator: self._opening(separator) for separator in separators}
        found = [
            (*_likeliest_header(rows, templates), separator)
            for separator, rows in openings.items()
            if rows
        ]
        if not found:
            next(self._rows(separators[0]), None)  # The reason may be a quote.
            raise ClipsError("TABLE3", f"`{self._name}` has no header")
        known, _, position, separator = max(found, key=lambda each: each[:2])
        line, offset, header = openings[separator][position]
        if not known:
            wanted = (
                f"`{named.name}` ({headers.listed(named.positions)})" if named else "a template"
            )
            problem = f"no row at the top is a header that names slots of {wanted}"
            raise ClipsError("TABLE3", f"{self._at(line)}: {problem}: {headers.listed(header[:8])}")
        if suspect := data_above(openings[separator], position):
            where = self._at(suspect.line)
            problem = f"{where}: this row looks like data, but the header is on line {line}"
            if suspect.is_sure:
                advice = "correct the names in the first row, or remove what is above the header"
                raise ClipsError("TABLE3", f"{problem}; {advice}")
            message = f"{problem}, so it is skipped as a title; if it is one, begin it with `#`"
            self._warnings.note("TABLE3", message, count=suspect.rows)
        opens = partial(headers.is_opened, header=header)
        self._template = named or headers.fitting_template(
            templates, header, self._at(line), self._reading.ignore_extra, opens
        )
        self._header = header
        self._slots, clash = match_names(header, self._template.positions)
        if clash:
            raise ClipsError("TABLE3", f"{self._at(line)}: {clash}")
        self._separator = separator if header[1:] else NO_SEPARATOR
        self._start = offset, self._text.count("\n", 0, offset) + 1
        self._check_header(line)

    def _check_header(self, line: int) -> None:
        for column, slot in zip(self._header, self._slots, strict=True):
            if slot is None and column and not self._reading.ignore_extra:
                if headers.is_opened(self._template, column, self._header):
                    continue  # Its cells must be empty.
                problem = headers.unknown_column(self._template, column)
                raise ClipsError("TABLE3", f"{self._at(line)}: {problem}")

    @cached_property
    def _positions(self) -> dict[int, int]:
        """The position of the slot of each column that has one."""
        positions = self._template.positions
        return {column: positions[slot] for column, slot in enumerate(self._slots) if slot}

    def _cells(self, wanted: Callable[[int], bool]) -> Iterator[tuple[int, str]]:
        """Each cell of the wanted slots or fields, with its column."""
        pulse, columns = self._env.pulse, list(filter(wanted, self._positions))
        if not (columns or self._template.implied):
            return
        for _, _, cells in self._rows(self._separator):
            if pulse.due:
                pulse.check()
            if self._template.implied:
                yield from (one for one in enumerate(cells) if wanted(one[0]))
            else:
                yield from ((column, cells[column]) for column in columns if column < len(cells))

    def _column(self, column: int) -> Column:
        return self._template, self._positions.get(column, column)

    def _field(self, column: int) -> SlotConverter:
        return incoming.field_of(self._env, *self._column(column))

    def columns_with_codes(self) -> list[Column]:
        """The columns that have a cell such as `01234`, and no type from the program."""
        slots, found = self._template.slots, set()
        lists = {column for column, at in self._positions.items() if slots[at].multifield}
        for column, cell in self._cells(cache(lambda at: is_open(self._env, self._column(at)))):
            if any(map(CODE.fullmatch, cell.split())) if column in lists else CODE.fullmatch(cell):
                found.add(column)
        return list(map(self._column, found))

    def prepare(self, codes: CodeColumns, progress: Callable[[float], None]) -> incoming.Batch:
        """Convert and check every row."""
        read = self._fields if self._template.implied else self._records
        return incoming.prepare(
            self._env,
            self._template,
            read(self._counted(progress), codes),
            cells=True,
            where=lambda index: self._at(self._lines[index]),
            warnings=self._warnings,
        )

    def _counted(self, progress: Callable[[float], None]) -> Iterator[list[str]]:
        lines, pulse, is_tabbed = self._lines, self._env.pulse, self._separator == "\t"
        for line, offset, cells in self._rows(self._separator):
            lines.append(line)
            self._end = offset
            if not len(lines) % _STRIDE:
                progress(offset / len(self._text))
                if pulse.due:
                    pulse.check()
            if is_tabbed and "\n" in "".join(cells):
                self._doubt_quotes(cells)
            yield cells

    def _doubt_quotes(self, cells: list[str]) -> None:
        """Warn if quotes join lines that could each be a row: many writers of tabs never quote."""
        tabs = {line.count("\t") for line in "\t".join(cells).split("\n")}
        if cells[1:] and tabs == {len(cells) - 1}:
            problem = "quotes make one row of several lines, though each line could be a row"
            advice = 'if they are rows, write each `"` as `""`, in a quoted cell'
            self._warnings.note("TABLE2", f"{self._at(self._lines[-1])}: {problem}; {advice}")

    def _speller(self) -> Callable[[str, int], str]:
        field_at = cache(self._field)
        candidates = partial(self._cells, lambda column: _reads_numerals(field_at(column)))
        numerals = Numerals(self._separator, self._reading.decimal_mark, field_at, candidates)

        def respell(cell: str, column: int) -> str:
            try:
                return numerals.respell(cell, column)
            except Ambiguous as doubt:
                advice = "`--decimal comma` or `--decimal point` says which"
                problem = f"`{cell}` in column `{field_at(column).slot.name}` {doubt}"
                raise self._bad_row(f"{problem}; {advice}", "TABLE4") from None

        return respell

    def _bad_row(self, problem: str, code: str = "TABLE2") -> ClipsError:
        return ClipsError(code, f"{self._at(self._lines[-1])}: {problem}")

    def _fields(self, rows: Iterator[list[str]], codes: CodeColumns) -> Iterator[list[object]]:
        respell, is_text = self._speller(), cache(lambda at: self._column(at) in codes)
        last_is_nil = self._separator + '""'
        means_nil = last_is_nil in self._text and not quotes_needlessly(self._text)
        for cells in rows:
            if not (means_nil and self._text.endswith(last_is_nil, 0, self._end - 1)):
                while cells and not cells[-1]:
                    cells.pop()
            yield [
                _text(cell) if is_text(at) else cell if cell.isdigit() else respell(cell, at)
                for at, cell in enumerate(cells)
            ]

    def _records(
        self, rows: Iterator[list[str]], codes: CodeColumns
    ) -> Iterator[dict[str, object]]:
        width, respell = len(self._header), self._speller()
        used = [(column, slot) for column, slot in enumerate(self._slots) if slot is not None]
        texts = {
            slot: _texts if self._field(column).slot.multifield else _text
            for column, slot in used
            if self._column(column) in codes
        }
        numeric = [
            at for at, slot in used if slot not in texts and _reads_numerals(self._field(at))
        ]
        unused = [column for column, slot in enumerate(self._slots) if slot is None]
        needed = max(self._positions) + 1
        for cells in rows:
            if len(cells) != width:
                cells = self._fitted(cells, needed)
            for column in () if self._reading.ignore_extra else unused:
                if column >= len(cells):
                    break
                if cells[column] and (name := self._header[column]):
                    raise self._bad_row(headers.unknown_column(self._template, name), "TABLE3")
                if cells[column]:
                    problem = f"column {column + 1} holds `{cells[column][:40]}`, but has no name"
                    raise self._bad_row(f"{problem}; name it, or skip it with `--ignore-extra`")
            for column in numeric:
                if not (cell := cells[column]).isdigit():
                    cells[column] = respell(cell, column)
            record: dict[str, Any] = {slot: cells[column] for column, slot in used}
            for slot, as_text in texts.items():
                record[slot] = as_text(record[slot])
            yield record

    def _fitted(self, cells: list[str], needed: int) -> list[str]:
        """A row with the `needed` cells. Programs leave out empty ones at the end, or add some."""
        width = len(self._header)
        if any(cells[width:]):
            problem = f"the row has {len(cells)} cells, but the header has {width}"
            raise self._bad_row(f"{problem}; put quotes around a cell with {self._separator!r}")
        if len(cells) == 1 and width > 2 and not cells[0].isalnum():
            problem = f"`{cells[0][:40]}` is one cell, but the header has {width}"
            raise self._bad_row(f"{problem}; remove a note, or separate with {self._separator!r}")
        return cells + [""] * (needed - len(cells))


def _reads_numerals(field: SlotConverter) -> bool:
    return field.reads_numerals[0] and not field.slot.multifield


def _text(cell: str) -> object:
    return Text(cell) if cell else cell


def _texts(cell: str) -> object:
    """The items of a list, all as text. A cell that is no list is left for its slot to refuse."""
    with suppress(Misfit):
        if cell:
            return [one if one != "nil" or is_quoted else None for one, is_quoted in items(cell)]
    return cell


def _likeliest_header(rows: list[Row], templates: Sequence[Template]) -> tuple[int, int, int]:
    """For the row that names the most slots: how many, its width, and its position."""
    best = 0, len(rows[0][2]), 0
    for position, (_, _, cells) in enumerate(rows):
        known = max((headers.known_count(template, cells) for template in templates), default=0)
        if known > best[0]:
            best = known, len(cells), position
        if known > 1 and known == sum(map(bool, cells)):
            break
    return best
