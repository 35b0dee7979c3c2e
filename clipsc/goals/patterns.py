"""Matches a pattern against the values of a fact, which need not be in working memory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import TypeAlias

from clipsc_runtime.language.values import Multifield, Value, Values

from ..semantics import tree
from ..semantics.patterns import Field, Pattern, SlotPattern, Term
from .formulas import Bindings, Formulas

# The values that a fact must have at some positions, in the order of those.
Demand: TypeAlias = tuple[tuple[int, Value], ...]


def demand_of(pattern: Pattern, known: Bindings) -> Demand:
    """What is certain of a pattern's single slots, or of its leading ordered fields."""
    places: list[tuple[int, Field]] = []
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
    if not slots:
        yield bindings
        return
    slot = slots[0]
    held = values if slot.position is None else values[int(slot.position)]
    fields: Multifield = held if slot.multifield else (held,)  # type: ignore[assignment]
    for bound in _fields(slot.fields, fields, bindings, formulas):
        yield from matches(slots[1:], values, bound, formulas)


def _fields(
    fields: Sequence[Field], values: Multifield, bindings: Bindings, formulas: Formulas
) -> Iterator[Bindings]:
    spare = len(values) - sum(not field.multifield for field in fields)
    runs = sum(field.multifield for field in fields)
    if spare < 0 or (spare and not runs):
        return
    if not fields:
        yield bindings
        return
    field = fields[0]
    for size in range(spare if runs == 1 else 0, spare + 1) if field.multifield else (1,):
        value, bound = values[:size] if field.multifield else values[0], bindings
        if field.binds:
            bound = dict(bindings)
            if bound.setdefault(field.binds.var, value) != value:
                continue
        if not field.alternatives or any(
            all(_holds(term, value, bound, formulas) for term in terms)
            for terms in field.alternatives
        ):
            yield from _fields(fields[1:], values[size:], bound, formulas)


def _holds(term: Term, value: Value, bindings: Bindings, formulas: Formulas) -> bool:
    result = formulas.value(term.value, bindings)
    return bool(result != "FALSE" if term.operator == ":" else result == value) != term.negated
