"""Constant facts as data: the tables in which generated code has the long runs of a deffacts.

A table has a line for each fact, with tabs between its cells. The first cell is the fact's line and
column in the source, and the others are its slots or fields, spelt as in CLIPS. A line whose first
cell is empty names the template and the slots of the lines below it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, Final, NamedTuple
from weakref import WeakKeyDictionary

from ..language.scanner import scan
from ..language.state import not_state
from ..language.values import Value, Values, quote
from .definitions import Template

BETWEEN_FACTS: Final = "\n   "  # in the pretty-printed form of a deffacts
_UNSAFE: Final = re.compile("[\t\n%]")
_ESCAPED: Final = re.compile("%(09|0A|25)")


def cell_of(value: Value) -> str:
    """The text of a constant in a table. Unlike its printed form, it has all of a float."""
    if type(value) is tuple:
        return f"({' '.join(map(cell_of, value))})"
    if isinstance(value, float):
        return repr(+value).replace("inf", "1e999")
    return _UNSAFE.sub(lambda found: f"%{ord(found[0]):02X}", quote(value))


class _Cells(dict[str, Any]):
    """The value of each cell, which is read once and shared by the facts that have it."""

    def __missing__(self, cell: str) -> Value:
        text = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), cell) if "%" in cell else cell
        values = [token.value for token in scan(text)]
        value = self[cell] = tuple(values[1:-1]) if cell[0] == "(" else values[0]
        return value


class _Section(NamedTuple):
    """Facts in a row that have one template, and give the same slots in the same order."""

    relation: str
    slots: Sequence[str]  # none for ordered facts
    places: list[str]
    rows: list[Values]


def _slot_text(name: str, value: Value) -> str:
    fields = value if type(value) is tuple else (value,)
    return f"({' '.join([name, *map(quote, fields)])})"


@not_state
class Rows:
    """The content of a table, which belongs to no environment."""

    def __init__(self, table: str) -> None:
        self.sections: list[_Section] = []
        read = _Cells().__getitem__
        for line in table.split("\n")[:-1]:
            place, *cells = line.split("\t")
            if place:
                self.sections[-1].places.append(place)
                self.sections[-1].rows.append(tuple(map(read, cells)))
            else:
                self.sections.append(_Section(cells[0], cells[1:], [], []))

    @cached_property
    def text(self) -> str:
        """The facts as `ppdeffacts` prints them."""
        facts = []
        for relation, slots, _, rows in self.sections:
            for row in rows:
                parts = map(_slot_text, slots, row) if slots else map(quote, row)
                facts.append(f"({' '.join([relation, *parts])})")
        return BETWEEN_FACTS.join(facts)


# The tables of each linking function, so that all environments of a program share their values.
_READ: Final[WeakKeyDictionary[Callable[..., None], dict[str, Rows]]] = WeakKeyDictionary()


def _completed(template: Template, section: _Section) -> list[Values]:
    """The rows with their slots in the template's order, and defaults for those left out."""
    given = list(section.slots)
    if template.implied or given == list(template.positions):
        return section.rows
    missing = [slot for slot in template.slots if slot.name not in given]
    defaults = tuple(slot.default_value() for slot in missing)
    if not given:
        return [defaults] * len(section.rows)
    arrange = itemgetter(*map([*given, *(slot.name for slot in missing)].index, template.positions))
    return [arrange(row + defaults) for row in section.rows]


@not_state
class ConstantFacts:
    """A table in one environment. It gives the place, the template and the values of each fact."""

    def __init__(self, link: Callable[..., None], templates: Iterable[Template], text: str) -> None:
        read = _READ.setdefault(link, {})
        if text not in read:
            read[text] = Rows(text)
        self._rows = read[text]
        by_name = {template.name: template for template in templates}
        self._places: list[str] = []
        self._templates: list[Template] = []
        self._values: list[Values] = []
        for section in self._rows.sections:
            template = by_name[section.relation]
            self._places += section.places
            self._templates += [template] * len(section.rows)
            self._values += _completed(template, section)

    def __iter__(self) -> Iterator[tuple[str, Template, Values]]:
        return zip(self._places, self._templates, self._values, strict=True)

    def __str__(self) -> str:
        return self._rows.text
