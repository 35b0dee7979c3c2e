"""The values that a field or a variable may still have, as constraints on it pile up."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache
from typing import Final, cast

from clipsc_runtime.language.constraints import Constraint
from clipsc_runtime.language.values import (
    MULTIFIELD,
    NUMBER,
    SINGLE,
    Value,
    Values,
    describe_types,
    quote,
    type_of,
)

from ..syntax.records import record, replace
from . import tree

Intervals = tuple[tuple[float, float], ...]
_UNBOUNDED: Final[Intervals] = ((-math.inf, math.inf),)


def _overlap(first: Intervals, second: Intervals) -> Intervals:
    if first is second is _UNBOUNDED:
        return _UNBOUNDED
    pairs = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return tuple(dict.fromkeys((low, high) for low, high in pairs if low <= high))


def _between(low: float | None, high: float | None) -> Intervals:
    if low is None and high is None:
        return _UNBOUNDED
    return ((-math.inf if low is None else low, math.inf if high is None else high),)


@record
class Domain:
    """`sizes` is SINGLE, MULTIFIELD or both. The rest describes each field, and `counts` how many.

    A value of one of the `restricted` types must be among `allowed`.
    """

    sizes: int = SINGLE
    types: int = SINGLE
    restricted: int = 0
    allowed: Values = ()
    ranges: Intervals = _UNBOUNDED
    counts: Intervals = _UNBOUNDED

    @staticmethod
    def of_slot(constraint: Constraint) -> Domain:
        """For one field of a slot."""
        ranges = _between(constraint.low, constraint.high)
        return Domain(SINGLE, constraint.types, constraint.restricted, constraint.allowed, ranges)

    @staticmethod
    @cache
    def of_types(types: int) -> Domain:
        """For an argument or a result of a function."""
        sizes = SINGLE * bool(types & SINGLE) | types & MULTIFIELD
        return Domain(sizes, types & SINGLE)

    @staticmethod
    def of_constant(value: Value) -> Domain:
        return Domain(SINGLE, type_of(value), type_of(value), (value,))

    def run(self, fewest: int | None = None, most: int | None = None) -> Domain:
        """For a multifield of such fields."""
        return replace(self, sizes=MULTIFIELD, counts=_between(fewest, most))

    @property
    def is_empty(self) -> bool:
        return not (self.sizes & MULTIFIELD or (self.sizes and self.types))

    def _lists(self, value: Value) -> bool:
        return not type_of(value) & self.restricted or value in self.allowed

    def admits(self, value: Value) -> bool:
        kind = type_of(value)
        in_range = not kind & NUMBER or any(
            low <= cast(float, value) <= high for low, high in self.ranges
        )
        return bool(kind & self.types) and self._lists(value) and in_range

    def takes(self, node: tree.Constant) -> bool:
        """Whether it admits a constant. Of a blank, it asks the same for every value."""
        if type(node) is not tree.Hole:
            return self.admits(node.value)
        if self.restricted or self.ranges != _UNBOUNDED:
            return node.blank.demand(self)
        return bool(node.blank.types & self.types)

    def _pruned(self) -> Domain:
        """Without the types of which no value is left."""
        if not self.restricted and self.ranges and self.counts:
            return self
        listed = sum(set(map(type_of, self.allowed)))
        # CLIPS does not go by type for `allowed-values`, nor where no type has been declared.
        lenient = bool(listed) if self.restricted == SINGLE else self.types == SINGLE
        gone = (0 if lenient else self.restricted & ~listed) | (0 if self.ranges else NUMBER)
        if self.counts and not self.types & gone:
            return self
        return replace(self, types=self.types & ~gone, sizes=self.sizes if self.counts else 0)

    def __and__(self, other: Domain) -> Domain:
        if both := self.allowed + other.allowed:
            both = tuple(filter(other._lists, filter(self._lists, dict.fromkeys(both))))
        return Domain(
            self.sizes & other.sizes,
            self.types & other.types,
            self.restricted | other.restricted,
            both,
            _overlap(self.ranges, other.ranges),
            _overlap(self.counts, other.counts),
        )._pruned()

    def __or__(self, other: Domain) -> Domain:
        if self.is_empty or other.is_empty:
            return other if self.is_empty else self
        return Domain(
            self.sizes | other.sizes,
            self.types | other.types,
            self.restricted & other.restricted,
            tuple(dict.fromkeys(self.allowed + other.allowed)),
            tuple(dict.fromkeys(self.ranges + other.ranges)),
            tuple(dict.fromkeys(self.counts + other.counts)),
        )

    def without(self, values: Iterable[Value]) -> Domain:
        gone = list(values)
        if not gone:
            return self._pruned()
        kept = tuple(value for value in self.allowed if value not in gone)
        return replace(self, allowed=kept)._pruned()

    def __str__(self) -> str:
        """In the words of a message."""
        if self.sizes == MULTIFIELD:
            return "a multifield"
        free = self.types & ~self.restricted
        words = [describe_types(free) if free != SINGLE else "a single value"] * bool(free)
        if free & NUMBER and self.ranges != _UNBOUNDED:
            spans = " or ".join(f"{low:g} to {high:g}" for low, high in self.ranges)
            words[0] += f" ({spans})"
        words += [f"`{quote(value)}`" for value in self.allowed if type_of(value) & self.types]
        return " or ".join(words) or "nothing"


EVERYTHING: Final = Domain(SINGLE | MULTIFIELD)
