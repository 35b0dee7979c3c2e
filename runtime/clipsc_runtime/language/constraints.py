"""What a slot may hold: the constraint attributes, the check on a value, and derived defaults."""

from __future__ import annotations

from typing import Final, NamedTuple

from .values import (
    FLOAT,
    INTEGER,
    NUMBER,
    PLACEHOLDERS,
    SINGLE,
    Multifield,
    Value,
    describe_types,
    quote,
    real,
    show,
    type_of,
)


class Constraint(NamedTuple):
    """A value of one of the `restricted` types must be among `allowed`. None is no bound."""

    types: int = SINGLE
    restricted: int = 0
    allowed: Multifield = ()
    classes: tuple[str, ...] = ()
    low: float | None = None
    high: float | None = None
    fewest: int = 0
    most: int | None = None

    def objection(self, value: Value) -> str | None:
        """What the slot takes, in words, if it does not take this single value."""
        kind = type_of(value)
        if not kind & self.types:
            return describe_types(self.types)
        if kind & self.restricted and value not in self.allowed:
            return "one of " + ", ".join(map(quote, self.allowed))
        if kind & NUMBER and not _within(value, self.low, self.high):  # type: ignore[arg-type]
            return _bounds(self.low, self.high)
        return None

    def count_objection(self, fewest: int, most: int | None) -> str | None:
        """How many values the slot takes, in words, if no count in this range will do."""
        if (self.most is None or fewest <= self.most) and (most is None or most >= self.fewest):
            return None
        return _bounds(self.fewest or None, self.most) + " values"

    def derived_default(self, multifield: bool) -> Value:
        """The value of a slot that has no default of its own."""
        kind = next(bit for bit in PLACEHOLDERS if bit & self.types)
        listed = [value for value in self.allowed if type_of(value) == kind]
        bound = self.low if self.low is not None else self.high
        if listed:
            value = listed[0]
        elif bound is not None and kind == INTEGER:
            value = int(bound)
        elif bound is not None and kind == FLOAT:
            value = real(float(bound))
        else:
            value = PLACEHOLDERS[kind]  # type: ignore[assignment]
        return (value,) * self.fewest if multifield else value


UNCONSTRAINED: Final = Constraint()


def instance_of(classes: tuple[str, ...]) -> str:
    """What `allowed-classes` asks for, in the words of a message."""
    return "an existing instance of " + " or ".join(f"`{name}`" for name in classes)


def _within(value: float, low: float | None, high: float | None) -> bool:
    return (low is None or value >= low) and (high is None or value <= high)


def _bounds(low: float | None, high: float | None) -> str:
    if low is None:
        return f"at most {show(high)}"
    if high is None:
        return f"at least {show(low)}"
    return f"exactly {show(low)}" if low == high else f"{show(low)} to {show(high)}"
