"""Evidence of what a slot holds: a mask of the bits of CLIPS's types, and of the bits here."""

from __future__ import annotations

from typing import Final

from ..constructs.definitions import Slot
from ..language.values import (
    ANY,
    FLOAT,
    INSTANCE_NAME,
    INTEGER,
    LEXEME,
    NUMBER,
    SINGLE,
    STRING,
    SYMBOL,
    Value,
    WholeFloat,
    type_of,
)
from .cells import TRUTHS

NUMERIC: Final = ANY + 1  # some number, such as an operand
WHOLE_FLOAT: Final = NUMERIC << 1
TRUTH_AS_STRING: Final = NUMERIC << 2  # such as "true"
OF_TYPES: Final = (TRUTH_AS_STRING << 1) - 1
# These tell only how the program writes booleans.
LOWER: Final = NUMERIC << 3  # `true` or `false`
UPPER: Final = NUMERIC << 4  # `TRUE` or `FALSE`, the result of a predicate, or a condition
ODD: Final = NUMERIC << 5  # another spelling, such as `True` or "true"
OTHER: Final = NUMERIC << 6  # any other value but `nil`
SPELLINGS: Final = LOWER | UPPER | ODD


def evidence_of(value: Value) -> int:
    if value in ("TRUE", "FALSE", "nil"):
        return 0 if value == "nil" else UPPER
    if type(value) is str and value.lower() in TRUTHS:
        return SYMBOL | (LOWER if value in TRUTHS else ODD)
    if type(value) is bytes and value.decode("latin-1").lower() in TRUTHS:
        return STRING | TRUTH_AS_STRING | ODD
    return OTHER | (FLOAT | WHOLE_FLOAT if type(value) is WholeFloat else type_of(value))


def allowed(slot: Slot) -> int:
    """The evidence of the values that a slot's declaration lists."""
    found = 0
    for value in slot.constraint.allowed:
        found |= evidence_of(value)
    return found


def declared(slot: Slot) -> int:
    """The evidence of types in a slot's own declaration."""
    types, listed = slot.constraint.types, allowed(slot) & OF_TYPES
    if types == SINGLE:
        bounded = slot.constraint.low is not None or slot.constraint.high is not None
        return listed | NUMERIC * bounded
    text = listed & LEXEME if types & LEXEME == LEXEME else types & LEXEME
    numbers = {NUMBER: NUMERIC, INTEGER: INTEGER, FLOAT: FLOAT | WHOLE_FLOAT, 0: 0}[types & NUMBER]
    return text | numbers | types & INSTANCE_NAME
