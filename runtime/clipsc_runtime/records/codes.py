"""Columns of codes such as `01234`, where the program says nothing of their slots.

One such cell makes text of its whole column, and of each column that the program joins to it.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, Final

from ..constructs.definitions import Template
from ..language.values import ANY, SINGLE, Values
from . import incoming
from .evidence import NUMERIC
from .warnings import Warnings

if TYPE_CHECKING:
    from ..engine.engine import Engine

Column = tuple[Template, int]  # with the position of a slot, or of an ordered fact's field

CODE: Final = re.compile(r"0[0-9]++")
_CODE_IN_FILE: Final = re.compile(rb"0(?<![\w.:/-]0)[0-9]++(?![\w.:/-])")


class Text(str):
    """A cell that is text, whatever it spells."""

    __slots__ = ()


def may_have_codes(content: bytes) -> bool:
    """Whether a file may hold a code, which spares most a second reading. NULs are UTF-16's."""
    return _CODE_IN_FILE.search(content.replace(b"\0", b"")) is not None


def _place(column: Column) -> str | int:
    template, position = column
    return position if template.implied else template.slots[position].name


def is_open(env: Engine, column: Column) -> bool:
    """Whether the program says nothing of the type of a column's values."""
    template, position = column
    if template.implied:
        return not incoming.usage_of(env, template).of_field(template, position) & (ANY | NUMERIC)
    slot = template.slots[position]
    return slot.constraint.types == SINGLE and not (
        incoming.usage_of(env, template).of_slot(template, slot.name) & (ANY | NUMERIC)
    )


def _links(env: Engine, column: Column) -> set[Hashable]:
    """A column and all that it is compared with. Columns that share a link are typed alike."""
    return {column, *incoming.usage_of(env, column[0]).joins(column[0], _place(column))}


def _cells(template: Template, rows: Iterable[Values]) -> Iterator[tuple[Column, Any]]:
    for row in rows:
        for position, value in enumerate(row):
            for one in value if type(value) is tuple else (value,):
                yield (template, position), one


class CodeColumns:
    """The columns that have codes, in all the files of one run."""

    def __init__(self, env: Engine) -> None:
        self._env = env
        self._links: set[Hashable] = set()

    @cached_property
    def _neighbours(self) -> dict[Hashable, list[set[Hashable]]]:
        """For each link, the sets of `_links` that include it, among columns without a type."""
        found = defaultdict(list)
        for template in self._env.catalog.every(Template):
            lengths = incoming.usage_of(self._env, template).lengths
            for position in range(lengths.get(template, 0) or len(template.positions)):
                if is_open(self._env, (template, position)):
                    for link in (links := _links(self._env, (template, position))):
                        found[link].append(links)
        return dict(found)

    def add(self, columns: Iterable[Column]) -> None:
        """Note columns in which a code was seen."""
        env = self._env
        waiting = [_links(env, column) for column in columns if is_open(env, column)]
        while waiting:
            for link in waiting.pop() - self._links:
                self._links.add(link)
                waiting += self._neighbours.get(link, ())

    def add_batch(self, batch: incoming.Batch) -> None:
        """Note the codes among values that are converted already."""
        cells = _cells(batch.template, batch.rows)
        self.add({at for at, one in cells if type(one) is bytes and _CODE_IN_FILE.fullmatch(one)})

    def __bool__(self) -> bool:
        return bool(self._links)

    def __contains__(self, column: Column) -> bool:
        env = self._env
        return bool(self) and is_open(env, column) and bool(self._links & _links(env, column))


def warn_of_missed_joins(env: Engine, warnings: Warnings) -> None:
    """Warn where the files have left `12` and `"12"` in slots that the program compares."""
    groups: defaultdict[Hashable, list[Column]] = defaultdict(list)
    for template in env.catalog.every(Template):
        width = max((len(fact.values) for fact in template.facts), default=0)
        for column in ((template, position) for position in range(width)):
            for link in _links(env, column) - {column} if is_open(env, column) else ():
                groups[link].append(column)
    for columns in dict.fromkeys(map(tuple, groups.values())):
        numbers: dict[int, Column] = {}
        texts: dict[bytes, Column] = {}
        wanted = set(columns)
        for template in dict.fromkeys(template for template, _ in columns):
            rows = (fact.values for fact in template.facts if fact.alive)
            for column, value in _cells(template, rows):
                if type(value) is int and column in wanted:
                    numbers.setdefault(value, column)
                elif type(value) is bytes and value.isdigit() and column in wanted:
                    texts.setdefault(value, column)
        missed = [text for text in texts if len(text) < 100 and int(text) in numbers]
        if missed:
            text, number = missed[0], int(missed[0])
            message = (
                f'{_named(texts[text])} has the text "{text.decode()}", which does not match the '
                f"number {number} in {_named(numbers[number])}; give both the same `type`"
            )
            warnings.note("TABLE8", message, count=len(missed), unit="value")


def _named(column: Column) -> str:
    template, position = column
    place = f"field {position + 1}" if template.implied else f"slot `{_place(column)}`"
    return f"{place} of `{template.name}`"
