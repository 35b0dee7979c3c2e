"""Matches a pattern against the values of a fact, which need not be in working memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import takewhile
from typing import TypeAlias

from clipsc_runtime.language.values import Multifield, Value, Values
from clipsc_runtime.stack.backtracking import outcomes

from ..semantics import tree
from ..semantics.patterns import CheckedTerm, Pattern, PatternField, SlotPattern
from .formulas import Bindings, Formulas

# The values that a fact must have at some positions, in the order of those.
Demand: TypeAlias = tuple[tuple[int, Value], ...]
# How many values some fields have taken, how many are left for `$?`s, and what is bound by then.
_Way: TypeAlias = tuple[int, int, Bindings]


def demand_of(pattern: Pattern, known: Bindings) -> Demand:
    """What is certain of a pattern's single slots, or of its leading ordered fields."""
    places: list[tuple[int, PatternField]] = []
    for slot in pattern.slots:
        if slot.position is None:
            places += enumerate(takewhile(lambda field: not field.multifield, slot.fields))
        elif not slot.multifield:
            places.append((int(slot.position), slot.fields[0]))
    demand = {}
    for position, field in places:
        if field.binds and field.binds.var in known:
            demand[position] = known[field.binds.var]
        for term in field.alternatives[0] if len(field.alternatives) == 1 else ():
            if isinstance(term.value, tree.Constant) and not term.negated:
                demand[position] = term.value.value
    return tuple(sorted(demand.items()))


def meets(values: Values, demand: Demand) -> bool:
    return all(at < len(values) and values[at] == value for at, value in demand)


def matches(
    slots: Sequence[SlotPattern], values: Values, bindings: Bindings, formulas: Formulas
) -> Iterator[Bindings]:
    """The bindings for each way in which the values fit."""
    return outcomes(bindings, [partial(_slot, slot, values, formulas) for slot in slots])


def _slot(
    slot: SlotPattern, values: Values, formulas: Formulas, bindings: Bindings
) -> Iterator[Bindings]:
    held = values if slot.position is None else values[int(slot.position)]
    fields: Multifield = held if slot.multifield else (held,)  # type: ignore[assignment]
    runs = sum(field.multifield for field in slot.fields)
    spare = len(fields) - len(slot.fields) + runs
    if spare < 0 or (spare and not runs):
        return
    steps = []
    for field in slot.fields:
        runs -= field.multifield
        steps.append(partial(_field, field, not runs, fields, formulas))
    for way in outcomes((0, spare, bindings), steps):
        yield way[2]


def _field(
    field: PatternField, takes_rest: bool, values: Multifield, formulas: Formulas, way: _Way
) -> Iterator[_Way]:
    at, spare, bindings = way
    if field.multifield and formulas.pulse.due:
        formulas.pulse.check()
    for size in range(spare if takes_rest else 0, spare + 1) if field.multifield else (1,):
        value, bound = values[at : at + size] if field.multifield else values[at], bindings
        if field.binds:
            bound = dict(bindings)
            if bound.setdefault(field.binds.var, value) != value:
                continue
        if not field.alternatives or any(
            all(_holds(term, value, bound, formulas) for term in terms)
            for terms in field.alternatives
        ):
            yield at + size, spare - size * field.multifield, bound


def _holds(term: CheckedTerm, value: Value, bindings: Bindings, formulas: Formulas) -> bool:
    result = formulas.value(term.value, bindings)
    return bool(result != "FALSE" if term.operator == ":" else result == value) != term.negated
