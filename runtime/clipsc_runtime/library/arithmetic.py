"""Arithmetic as C does it: integers of 64 bits, division that truncates, doubles."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable

from ..language.declarations import Family
from ..language.dialects import CLASSIC, MODERN
from ..language.errors import ClipsError
from ..language.values import MIN_INTEGER, Value, WholeFloat, describe, number, real, truncate

builtin = Family("arithmetic")


def holds(relation: Callable[[float, float], bool], left: float, right: float) -> bool:
    """Compare two numbers by value. Beside a float, an integer is rounded to a float."""
    if type(left) is int and type(right) is int:
        return relation(left, right)
    return relation(float(left), float(right))


def _fold(operation: Callable[[float, float], float], total: float, rest: Iterable[float]) -> float:
    for operand in rest:
        total = number(operation(total, operand))
    return total


def _division_by_zero(function: str, dividend: float, result: Value) -> ClipsError:
    return ClipsError("PRNTUTIL7", f"`{function}` divides {describe(dividend)} by zero", result)


def _overflow(function: str, result: int) -> ClipsError:
    message = f"`{function}` divides {MIN_INTEGER} by -1, and the quotient does not fit 64 bits"
    return ClipsError("PRNTUTIL17", message, result)


@builtin("+", "number number number*", "number", total=True)
def add(first: float, *rest: float) -> float:
    """The sum of the numbers."""
    return _fold(operator.add, 0 + first, rest)  # CLIPS starts from 0, so no sum is -0.0


@builtin("-", "number number number*", "number", total=True)
def subtract(first: float, *rest: float) -> float:
    """The first number minus each of the others."""
    return _fold(operator.sub, first, rest)


@builtin("*", "number number number*", "number", total=True)
def multiply(first: float, *rest: float) -> float:
    """The product of the numbers."""
    return _fold(operator.mul, first, rest)


@builtin("/", "number number number*", "float")
def divide(quotient: float, *divisors: float) -> float:
    """The first number divided by each of the others, as a float."""
    for divisor in divisors:
        if not divisor:
            raise _division_by_zero("/", quotient, WholeFloat(1))
        quotient = real(float(quotient) / divisor)
    return quotient


@builtin("div", "number number number*", "integer")
def div(dividend: float, divisor: float, *rest: float) -> int:
    """The first number divided by each of the others, all truncated to integers."""
    if type(dividend) is int and type(divisor) is int and dividend >= 0 < divisor and not rest:
        return dividend // divisor
    quotient = truncate(dividend)
    for whole in map(truncate, (divisor, *rest)):
        if not whole:
            raise _division_by_zero("div", quotient, 1)
        if quotient == MIN_INTEGER and whole == -1:
            raise _overflow("div", 1)
        quotient = quotient // whole if (quotient < 0) == (whole < 0) else -(-quotient // whole)
    return quotient


@builtin("mod", "number number", "number")
def mod(dividend: float, divisor: float) -> float:
    """The remainder of a division, with the sign of the dividend."""
    if type(dividend) is int and type(divisor) is int:
        if dividend >= 0 < divisor:
            return dividend % divisor
        if dividend == MIN_INTEGER and divisor == -1:
            raise _overflow("mod", 0)
        if divisor:
            return -(-dividend % abs(divisor)) if dividend < 0 else dividend % -divisor
    if not divisor:
        raise _division_by_zero("mod", dividend, 0)
    # Not fmod, which is exact: CLIPS multiplies back, and so loses digits.
    return real(dividend - math.modf(dividend / divisor)[1] * divisor)


@builtin("abs", "number", "number", total=True)
def absolute(value: float) -> float:
    """The number without its sign; -0.0 stays as it is."""
    return number(-value) if value < 0 else value


@builtin("min", "number number*", "number", total=True)
def minimum(least: float, *rest: float) -> float:
    """The least of the numbers; among equals, the first."""
    for value in rest:
        if value < least if type(value) is type(least) else float(value) < float(least):
            least = value
    return least


@builtin("max", "number number*", "number", total=True)
def maximum(greatest: float, *rest: float) -> float:
    """The greatest of the numbers; among equals, the first."""
    for value in rest:
        if value > greatest if type(value) is type(greatest) else float(value) > float(greatest):
            greatest = value
    return greatest


@builtin("integer", "number", "integer", total=True)
def to_integer(value: float) -> int:
    """The number as an integer, without its fraction."""
    return value if type(value) is int else truncate(value)


@builtin("float", "number", "float", total=True)
def to_float(value: float) -> float:
    """The number as a float."""
    return real(float(value))


@builtin("round", "number", "integer", total=True, dialects=[MODERN.name])
def round_half_away(value: float) -> int:
    """The nearest integer; a half goes away from zero."""
    if type(value) is int:
        return value
    fraction, whole = math.modf(value)
    return truncate(whole + (fraction >= 0.5) - (fraction <= -0.5))


@builtin("round", "number", "integer", total=True, dialects=[CLASSIC.name])
def round_half_down(value: float) -> int:
    """The nearest integer; a half goes down."""
    if type(value) is int:
        return value
    fraction, whole = math.modf(value - 0.5)
    return truncate(whole + (fraction > 0))
