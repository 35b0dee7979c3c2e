"""Reads a table as people save it: finds its separator and its header, and tidies its cells."""

from __future__ import annotations

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Final

from ..constructs.definitions import Template
from ..language.errors import ClipsError
from . import headers, incoming
from .csv_text import NO_SEPARATOR, SEPARATORS, Row, split_rows, with_line_feeds
from .fields import Field
from .numerals import Ambiguous, Numerals
from .sources import Reading, suffix

if TYPE_CHECKING:
    from ..engine.engine import Engine

_TITLE_ROWS: Final = 30  # how far down a header is looked for
_STRIDE: Final = 4096  # rows between two reports of progress


class Table:
    """The rows of a table's text, for the template that was named, or else the one that fits."""

    def __init__(
        self, env: Engine, name: str, text: str, template: Template | None, reading: Reading
    ) -> None:
        self._env, self._name, self._reading = env, name, reading
        self._text = with_line_feeds(text)
        self._start = 0, 1  # the offset and the line of the first row that is still to read
        self._lines = array("q")  # of each record
        separators = "\t,;|" if suffix(name) == ".tsv" else SEPARATORS
        if declared := re.match(r'(?i)"?sep=(.)"?\n', self._text):  # Excel's own hint
            separators, self._start = declared[1], (declared.end(), 2)
        self._slots: list[str | None] = []
        self._header: list[str] = []
        if template is not None and template.implied:
            self._template, self._separator = template, self._separator_of_fields(separators)
        else:
            self._read_header(template, separators)

    def _rows(self, separator: str) -> Iterator[Row]:
        return split_rows(self._text, self._name, separator, *self._start)

    def _opening(self, separator: str) -> list[Row]:
        rows: list[Row] = []
        with suppress(ClipsError):  # With the wrong separator, quotes seem to be misplaced.
            rows.extend(islice(self._rows(separator), _TITLE_ROWS))
        return rows

    def _at(self, line: int) -> str:
        return f"`{self._name}`, line {line}"

    def _separator_of_fields(self, separators: str) -> str:
        """Ordered facts have no header. Beside another separator, a comma is a decimal one."""
        others = (one for one in separators if one != "," or len(separators) == 1)
        used = (one for one in others if any(cells[1:] for _, _, cells in self._opening(one)))
        return next(used, separators[0])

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
        for above, _, cells in openings[separator][:position]:
            if sum(map(bool, cells)) >= max(3, len(header)):
                problem = f"this row is too full for a title, but the header is on line {line}"
                raise ClipsError("TABLE3", f"{self._at(above)}: {problem}; remove one of them")
        self._template = named or headers.fitting_template(
            templates, header, self._at(line), self._reading.ignore_extra
        )
        self._header, self._slots = header, headers.slots_named(self._template, header)
        self._separator = separator if header[1:] else NO_SEPARATOR
        self._start = offset, self._text.count("\n", 0, offset) + 1
        self._check_header(line)

    def _check_header(self, line: int) -> None:
        for column, slot in zip(self._header, self._slots, strict=True):
            if slot is None and column and not self._reading.ignore_extra:
                problem = headers.unknown_column(self._template, column)
                raise ClipsError("TABLE3", f"{self._at(line)}: {problem}")
            if slot is not None and self._slots.count(slot) > 1:
                raise ClipsError("TABLE3", f"{self._at(line)}: two columns are for slot `{slot}`")

    def prepare(self, progress: Callable[[float], None]) -> incoming.Batch:
        """Convert and check every row."""
        rows = self._counted(progress)
        records = self._fields(rows) if self._template.implied else self._records(rows)
        return incoming.prepare(
            self._env,
            self._template,
            records,
            cells=True,
            where=lambda index: self._at(self._lines[index]),
        )

    def _counted(self, progress: Callable[[float], None]) -> Iterator[list[str]]:
        lines, pulse = self._lines, self._env.pulse
        for line, offset, cells in self._rows(self._separator):
            lines.append(line)
            if not len(lines) % _STRIDE:
                progress(offset / len(self._text))
                if pulse.due:
                    pulse.check()
            yield cells

    def _numerals(self, columns: Sequence[int] | None) -> Callable[[str, Field], str]:
        def candidates() -> Iterator[str]:
            for _, _, cells in self._rows(self._separator):
                yield from cells if columns is None else (cells[n] for n in columns if cells[n:])

        numerals = Numerals(self._separator, self._reading.decimal_mark, candidates)

        def respell(cell: str, field: Field) -> str:
            try:
                return numerals.respell(cell, field)
            except Ambiguous as doubt:
                advice = "`--decimal comma` or `--decimal point` says which"
                problem = f"`{cell}` in column `{field.slot.name}` {doubt}"
                raise self._bad_row(f"{problem}; {advice}", "TABLE4") from None

        return respell

    def _bad_row(self, problem: str, code: str = "TABLE2") -> ClipsError:
        return ClipsError(code, f"{self._at(self._lines[-1])}: {problem}")

    def _fields(self, rows: Iterator[list[str]]) -> Iterator[list[str]]:
        respell, field_at = (
            self._numerals(None),
            partial(incoming.field_of, self._env, self._template),
        )
        for cells in rows:
            while cells and not cells[-1]:
                cells.pop()
            yield [
                cell if cell.isdigit() else respell(cell, field_at(at))
                for at, cell in enumerate(cells)
            ]

    def _records(self, rows: Iterator[list[str]]) -> Iterator[dict[str, str]]:
        template, width = self._template, len(self._header)
        used = [(column, slot) for column, slot in enumerate(self._slots) if slot is not None]
        numeric = {
            column: field
            for column, name in used
            if (field := incoming.field_of(self._env, template, template.positions[name]))
            and field.reads_numerals[0]
            and not field.slot.multifield
        }
        respell = self._numerals(list(numeric))
        unnamed = [column for column, name in enumerate(self._header) if not name]
        for cells in rows:
            if len(cells) != width:
                cells = self._fitted(cells)
            for column in () if self._reading.ignore_extra else unnamed:
                if cells[column]:
                    problem = f"column {column + 1} holds `{cells[column][:40]}`, but has no name"
                    raise self._bad_row(f"{problem}; name it, or skip it with `--ignore-extra`")
            for column, field in numeric.items():
                if not (cell := cells[column]).isdigit():
                    cells[column] = respell(cell, field)
            yield {slot: cells[column] for column, slot in used}

    def _fitted(self, cells: list[str]) -> list[str]:
        """Some programs leave out the empty cells at the end of a row, and others add some."""
        width = len(self._header)
        if any(cells[width:]):
            problem = f"the row has {len(cells)} cells, but the header has {width}"
            raise self._bad_row(f"{problem}; put quotes around a cell with {self._separator!r}")
        if len(cells) == 1 and width > 2 and not cells[0].isalnum():
            problem = f"`{cells[0][:40]}` is one cell, but the header has {width}"
            raise self._bad_row(f"{problem}; remove a note, or separate with {self._separator!r}")
        return (cells + [""] * width)[:width]


def _likeliest_header(rows: list[Row], templates: Sequence[Template]) -> tuple[int, int, int]:
    """How many slots it names, its width, and its position among the rows."""
    best = 0, len(rows[0][2]), 0
    for position, (_, _, cells) in enumerate(rows):
        known = max((headers.known_count(template, cells) for template in templates), default=0)
        if known > best[0]:
            best = known, len(cells), position
        if known > 1 and known == sum(map(bool, cells)):
            break
    return best
