"""Comparisons, logic, and tests of a value's type."""

from __future__ import annotations

import operator
from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import (
    EXTERNAL_ADDRESS,
    FACT_ADDRESS,
    INSTANCE_ADDRESS,
    INSTANCE_NAME,
    TYPE_NAMES,
    VOID,
    Value,
    is_false,
    type_of,
)
from .arithmetic import holds

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("predicates")


def _never(relation: Callable[[float, float], bool], numbers: tuple[float, ...]) -> bool:
    """Whether no number has this relation to the next. CLIPS asks it so, which lets a NaN pass."""
    return not any(holds(relation, left, right) for left, right in pairwise(numbers))


@builtin("=", "number number number*", "boolean", total=True)
def equal(first: float, *rest: float) -> bool:
    """Whether the first number has the same value as each of the others."""
    return all(holds(operator.eq, first, other) for other in rest)


@builtin("!=", "number number number*", "boolean", total=True)
@builtin("<>", "number number number*", "boolean", total=True)
def unequal(first: float, *rest: float) -> bool:
    """Whether the first number differs in value from each of the others."""
    return all(holds(operator.ne, first, other) for other in rest)


@builtin("<", "number number number*", "boolean", total=True)
def less(*numbers: float) -> bool:
    """Whether each number is less than the next."""
    return _never(operator.ge, numbers)


@builtin("<=", "number number number*", "boolean", total=True)
def at_most(*numbers: float) -> bool:
    """Whether each number is at most the next."""
    return _never(operator.gt, numbers)


@builtin(">", "number number number*", "boolean", total=True)
def greater(*numbers: float) -> bool:
    """Whether each number is greater than the next."""
    return _never(operator.le, numbers)


@builtin(">=", "number number number*", "boolean", total=True)
def at_least(*numbers: float) -> bool:
    """Whether each number is at least the next."""
    return _never(operator.lt, numbers)


@builtin("eq", "any any any*", "boolean", total=True)
def eq(first: Value, *rest: Value) -> bool:
    """Whether the first value has the same type and content as each of the others."""
    return rest.count(first) == len(rest)


@builtin("neq", "any any any*", "boolean", total=True)
def neq(first: Value, *rest: Value) -> bool:
    """Whether the first value differs in type or content from each of the others."""
    return first not in rest


@builtin("not", "any", "boolean", inline='(not {0} != "FALSE")', total=True)
def negation(value: Value) -> bool:
    """Whether the value is FALSE."""
    return is_false(value)


@builtin("and", "any any any*", "boolean", total=True)
def conjunction(*values: Value) -> bool:
    """Whether none of the values is FALSE."""
    return not any(map(is_false, values))


@builtin("or", "any any any*", "boolean", total=True)
def disjunction(*values: Value) -> bool:
    """Whether some value is not FALSE."""
    return any(value != "FALSE" for value in values)


@builtin("numberp", "any", "boolean", inline="isinstance({0}, (int, float))", total=True)
def numberp(value: Value) -> bool:
    """Whether the value is an integer or a float."""
    return isinstance(value, (int, float))


@builtin("integerp", "any", "boolean", inline="(type({0}) is int)", total=True)
def integerp(value: Value) -> bool:
    """Whether the value is an integer."""
    return type(value) is int


@builtin("floatp", "any", "boolean", inline="isinstance({0}, float)", total=True)
def floatp(value: Value) -> bool:
    """Whether the value is a float."""
    return isinstance(value, float)


@builtin("lexemep", "any", "boolean", inline="(type({0}) in (str, bytes))", total=True)
def lexemep(value: Value) -> bool:
    """Whether the value is a symbol or a string."""
    return type(value) in (str, bytes)


@builtin("stringp", "any", "boolean", inline="(type({0}) is bytes)", total=True)
def stringp(value: Value) -> bool:
    """Whether the value is a string."""
    return type(value) is bytes


@builtin("symbolp", "any", "boolean", inline="(type({0}) is str)", total=True)
def symbolp(value: Value) -> bool:
    """Whether the value is a symbol."""
    return type(value) is str


@builtin("multifieldp", "any", "boolean", inline="(type({0}) is tuple)", total=True)
def multifieldp(value: Value) -> bool:
    """Whether the value is a multifield."""
    return type(value) is tuple


@builtin("pointerp", "any", "boolean", total=True)
@builtin("external-addressp", "any", "boolean", total=True)
def external_addressp(value: Value) -> bool:
    """Whether the value is an external address."""
    return type_of(value) == EXTERNAL_ADDRESS


@builtin("fact-addressp", "any", "boolean", total=True)
def fact_addressp(value: Value) -> bool:
    """Whether the value is a fact address."""
    return type_of(value) == FACT_ADDRESS


@builtin("evenp", "integer", "boolean", inline="(({0}) % 2 == 0)", total=True)
def evenp(value: int) -> bool:
    """Whether the integer is even."""
    return value % 2 == 0


@builtin("oddp", "integer", "boolean", inline="(({0}) % 2 == 1)", total=True)
def oddp(value: int) -> bool:
    """Whether the integer is odd."""
    return value % 2 == 1


@builtin("type", "any", "any")
def type_name(env: Engine, value: Value) -> str:
    """The name of the value's type, or of its class if it is an instance."""
    kind = type_of(value)
    if kind == VOID:
        raise ClipsError("INSCOM1", "`type` is given no value, which has no type")
    if kind in (INSTANCE_NAME, INSTANCE_ADDRESS):
        return env.objects.store.resolve(value, "type").cls.name
    return TYPE_NAMES[kind]


@builtin("void", inline="None", total=True)
def void() -> None:
    """No value."""
