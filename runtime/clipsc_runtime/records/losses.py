"""The warnings about rows' values: missing numbers, doubtful booleans, times that do not sort."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice

from ..language.errors import UNSET
from ..language.values import Values, show
from .fields import SlotConverter
from .layouts import Layout
from .times import offsets_in
from .warnings import Warnings

Where = Callable[[int], str]  # names the row of an index


def _subject(layout: Layout, field: SlotConverter) -> str:
    return f"{layout.name_of(field)} of `{layout.template.name}`"


def fill_numbers(
    layout: Layout, row: Values, where: Where, index: int, warnings: Warnings
) -> Values:
    """The row with each missing number that has no written default, as CLIPS derives it."""
    missing = [(at, number) for at, number in layout.derived_numbers if row[at] is UNSET]

    def message() -> str:
        slot, number = layout.name_of(layout.fields[missing[0][0]]), show(missing[0][1])
        problem = f"{slot} has no value and no written default, so it becomes {number}"
        advice = f"write `(default {number})` if that is meant, or `(default ?NONE)` to refuse it"
        return f"{where(index)}: {problem}; {advice}"

    values = list(row)
    for at, number in missing:
        values[at], subject = number, _subject(layout, layout.fields[at])
        warnings.note("RECORDS7", message, count=at == missing[0][0], subject=subject)
    return tuple(values)


def note_booleans(layout: Layout, where: Where, index: int, warnings: Warnings) -> None:
    """Warn of a row whose booleans the program may spell otherwise, and clear `layout.doubts`."""
    doubts = layout.doubts

    def message() -> str:
        problem = (
            f"a boolean becomes TRUE or FALSE in {layout.name_of(doubts[0])}, which never matches"
            " the `true` or `false` that the program has there"
        )
        advice = "write TRUE and FALSE, or else only `true` and `false`, and never as a condition"
        return f"{where(index)}: {problem}; {advice}"

    for at, field in enumerate(doubts):
        warnings.note("RECORDS12", message, count=at == 0, subject=_subject(layout, field))
    doubts.clear()


def note_offsets(
    layout: Layout, at: int, rows: list[Values], where: Where, warnings: Warnings
) -> None:
    """Warn of the rows whose time has another offset than the first time in that slot."""
    field, firsts = layout.fields[at], warnings.offsets
    for fact in islice(layout.template.facts, 1):
        for offset in offsets_in(fact.values[at]) if at < len(fact.values) else ():
            firsts.setdefault(field, offset)
    odd = {
        index: offset
        for index, row in enumerate(rows)
        if at < len(row)
        for offset in offsets_in(row[at])
        if offset != firsts.setdefault(field, offset)
    }
    if odd:
        index, offset = next(iter(odd.items()))
        offsets = f"{firsts[field] or 'none'} and {offset or 'none'}"
        problem = f"the times in {layout.name_of(field)} have different offsets, {offsets}"
        message = f"{where(index)}: {problem}, so their text does not sort; give them all in UTC"
        warnings.note("RECORDS9", message, count=len(odd), subject=_subject(layout, field))
