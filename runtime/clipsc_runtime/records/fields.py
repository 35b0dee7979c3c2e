"""What a Python value or the text of a cell becomes in one slot."""

from __future__ import annotations

import sys
from collections.abc import Callable
from enum import Enum
from functools import cached_property
from typing import Any, Final

from ..constructs.definitions import Slot
from ..language.errors import UNSET
from ..language.suggestions import did_you_mean
from ..language.values import (
    EXTERNAL_ADDRESS,
    FLOAT,
    INSTANCE_NAME,
    INTEGER,
    LEXEME,
    MAX_INTEGER,
    MIN_INTEGER,
    NUMBER,
    SINGLE,
    STRING,
    SYMBOL,
    ExternalAddress,
    InstanceName,
    Value,
    describe_types,
    real,
    string,
    text_of,
    type_of,
)
from .cells import TRUTHS, Misfit, items, numeral
from .evidence import NUMERIC, TRUTH_AS_STRING, WHOLE_FLOAT, declared
from .times import offset_of
from .usage import Booleans

_TEXT: Final = LEXEME | INSTANCE_NAME
_REMEMBERED: Final = 1024  # texts for each slot, so that a column's repeats share one value
_ONE_VALUE: Final = "give one value, or make it a `multislot`"


class Undecided(Exception):
    """Text is given for a slot in which the program has both symbols and strings."""


def _is(value: object, module: str, *classes: str) -> bool:
    """`isinstance`, without importing what the host has not."""
    home = sys.modules.get(module)
    return home is not None and isinstance(value, tuple(getattr(home, one) for one in classes))


def is_missing(value: object) -> bool:
    if value is None or (isinstance(value, float) and value != value):
        return True
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def _from_numpy(value: Any) -> Any:
    if not _is(value, "numpy", "generic", "ndarray"):
        return value
    if value.dtype.kind == "M":  # in nanoseconds it would come out as an integer
        value = value if value.dtype.name.endswith("[D]") else value.astype("datetime64[us]")
    return value if value.dtype.kind == "m" else value.tolist()


class SlotConverter:
    """Converts Python values and the text of cells to values of one slot.

    `find_use` gives the program's evidence, and is asked only if the declaration leaves a choice.
    A value that is missing becomes UNSET, and one that does not fit raises Misfit.
    The converter adds itself to `doubts` for each boolean that the program may spell otherwise.
    """

    def __init__(
        self,
        slot: Slot,
        find_use: Callable[[], int],
        find_booleans: Callable[[], Booleans],
        doubts: list[SlotConverter],
    ) -> None:
        self.slot, self._find_use = slot, find_use
        self._find_booleans, self._doubts = find_booleans, doubts
        self.has_times = False  # whether any text so far was a time
        constraint = self._constraint = slot.constraint
        self._types = constraint.types
        self._is_limited = bool(constraint.restricted) or not (
            constraint.low is None and constraint.high is None
        )
        self._texts: dict[str, Value] = {}
        self._cells: dict[str, Value] = {}
        self.from_value = self._list if slot.multifield else self._single

    @cached_property
    def _use(self) -> int:
        return self._find_use()

    @cached_property
    def _booleans(self) -> Booleans:
        return self._find_booleans()

    @cached_property
    def _has_only_numbers(self) -> bool:
        """Whether the program has nothing but numbers in a slot that could also take text."""
        if not self._types & NUMBER or not self._types & _TEXT:
            return False
        return bool(self._use & (NUMBER | NUMERIC)) and not self._use & _TEXT

    @cached_property
    def _text_type(self) -> int:
        """The type that text gets, unless it is an allowed value. LEXEME if that is unclear."""
        types, restricted = self._types & _TEXT, self._constraint.restricted
        if types & LEXEME != LEXEME:
            return types & LEXEME or types
        if self._types != SINGLE and restricted & LEXEME in (SYMBOL, STRING):
            return LEXEME & ~restricted
        listed = declared(self.slot) & LEXEME
        if listed or restricted & LEXEME == LEXEME:
            return listed if listed != LEXEME and listed else STRING
        if {"TRUE", "FALSE"} & set(self._constraint.allowed):
            return SYMBOL
        return self._use & LEXEME or self._use & types & INSTANCE_NAME or STRING

    @cached_property
    def _whole_type(self) -> int:
        """The type that a whole number gets. NUMBER if it stays as it is."""
        if self._types & NUMBER != NUMBER:
            return self._types & NUMBER
        use = declared(self.slot) & ~NUMERIC if self._constraint.restricted & NUMBER else 0
        use = use or (self._use if self._types == SINGLE else 0)
        if use & NUMBER == INTEGER:
            return INTEGER
        return FLOAT if use & WHOLE_FLOAT and not use & INTEGER else NUMBER

    def _checked(self, value: Any) -> Value:
        if not self._is_limited and type_of(value) & self._types:
            return value  # type: ignore[no-any-return]
        wanted = self._constraint.objection(value)
        if wanted is None:
            return value  # type: ignore[no-any-return]
        kind = type_of(value)
        if kind & _TEXT and kind & self._types:
            near = did_you_mean(text_of(value), map(text_of, self._constraint.allowed))
            raise Misfit(wanted, near[0] if near else "use one of those, or allow it in the slot")
        if kind & self._types:
            raise Misfit(wanted, "correct the value, or widen what the slot allows")
        if kind == FLOAT and self._types & INTEGER:
            raise Misfit(wanted, "round it, or give the slot `(type NUMBER)`")
        if self._types & LEXEME and kind & (NUMBER | SYMBOL):
            raise Misfit(wanted, "give it as text, or widen the slot's `type`")
        raise Misfit(wanted, f"give {wanted}, or widen the slot's `type`")

    def _number(self, value: float) -> Value:
        if type(value) is int:
            if self._whole_type == FLOAT and abs(value) < 1e308:
                return self._checked(real(float(value)))
            if not MIN_INTEGER <= value <= MAX_INTEGER:
                raise Misfit("integers of at most 64 bits", "give it as a float, or as text")
            return self._checked(value)
        if value.is_integer() and self._whole_type == INTEGER and abs(value) < 2.0**63:
            return self._checked(int(value))
        return self._checked(real(value))

    def _boolean(self, is_true: bool) -> Value:
        if self._booleans is Booleans.LOWER:
            return self._checked("true" if is_true else "false")
        if self._booleans is Booleans.MIXED:
            self._doubts.append(self)
        return self._checked("TRUE" if is_true else "FALSE")

    def _given_text(self, text: str) -> Value:
        """Convert text from Python or JSON. Only the slot's use makes it a number or boolean."""
        known = self._texts.get(text)
        if known is None:
            if (spelt := numeral(text.strip(), True)) is not None and self._has_only_numbers:
                known = self._number(spelt)
            elif text.lower() in TRUTHS and self._booleans is Booleans.LOWER:
                known = self._checked(text.lower())
            else:
                known = self._text(text)
            if len(self._texts) < _REMEMBERED:
                self._texts[text] = known
        return known

    def _text(self, text: str) -> Value:
        self.has_times = self.has_times or offset_of(text) is not None
        try:
            as_string = string(text)
        except UnicodeEncodeError:
            raise Misfit("valid Unicode", "remove the lone surrogate") from None
        if allowed := self._constraint.allowed:
            listed = [one for one in (text, as_string) if one in allowed]
            if len(listed) == 1:
                return self._checked(listed[0])
            if listed:
                raise Undecided
        kind = self._text_type
        if kind == LEXEME:
            raise Undecided
        if not kind and (spelt := numeral(text.strip())) is not None:
            return self._number(spelt)
        if kind == INSTANCE_NAME:
            return self._checked(InstanceName(text))
        return self._checked(text if kind == SYMBOL else as_string)

    def _single(self, value: Any) -> Value:
        kind = type(value)
        if kind is str:
            return self._given_text(value)
        if kind is int:
            return self._number(value)
        if kind is bool:
            return self._boolean(value)
        if kind is float:
            return self._number(value) if value == value else UNSET
        return UNSET if is_missing(value) else self._unusual(value)

    def _unusual(self, value: Any) -> Value:
        if self._types == EXTERNAL_ADDRESS:
            return ExternalAddress(value)
        if isinstance(value, Enum):
            by_value = isinstance(value.value, str) or (
                isinstance(value.value, int | float) and not self._is_for_text()
            )
            return self._single(value.value if by_value else value.name)
        if isinstance(value, str):
            text, kind = str.__str__(value), getattr(value, "_clips_type", 0)
            if not kind & self._types:
                return self._given_text(text)
            return self._checked(text if kind == SYMBOL else InstanceName(text))
        if (plain := _from_numpy(value)) is not value and type(plain) is not type(value):
            return self._single(plain)
        if isinstance(value, int | float):
            return self._single(int(value) if isinstance(value, int) else float(value))
        if _is(value, "decimal", "Decimal"):
            return self._decimal(value)
        if _is(value, "datetime", "date", "time"):
            return self._text(value.isoformat())
        if _is(value, "uuid", "UUID"):
            return self._text(str(value))
        if isinstance(value, list | tuple):
            raise Misfit("no list", "flatten it" if self.slot.multifield else _ONE_VALUE)
        if self._types != SINGLE and self._types & EXTERNAL_ADDRESS:
            return ExternalAddress(value)
        wanted = "plain values" if self._types == SINGLE else describe_types(self._types)
        raise Misfit(wanted, f"turn the `{type(value).__name__}` into text or a number")

    def _decimal(self, value: Any) -> Value:
        if value.is_nan():
            return UNSET
        if not self._types & NUMBER:
            return self._text(str(value))
        if not value.is_finite() or value != value.to_integral():
            return self._number(float(value))
        if not MIN_INTEGER <= value <= MAX_INTEGER:
            fix = "give it as a float, or give the slot `(type STRING)`"
            raise Misfit("integers of at most 64 bits", fix)
        whole = int(value)
        has_places = value.as_tuple().exponent < 0
        is_float = has_places and self._whole_type != INTEGER and float(whole) == whole
        return self._number(float(value) if is_float else whole)

    def _is_for_text(self) -> bool:
        if not self._types & NUMBER or not self._types & _TEXT:
            return not self._types & NUMBER
        return bool(self._use & _TEXT) and not self._use & (NUMBER | NUMERIC)

    def item(self, value: Any) -> Value:
        """Convert one item of a list, in which a missing value has no default."""
        found = self._single(value)
        return self._checked("nil") if found is UNSET else found

    def _list(self, value: Any) -> Value:
        if not isinstance(value, list | tuple):
            value = _from_numpy(value)
            if is_missing(value):
                return UNSET
            if not isinstance(value, list):
                raise Misfit("a list", "put the values in a list, even if there is only one")
        return self._counted(tuple(map(self.item, value)))

    def _counted(self, values: tuple[Any, ...]) -> Value:
        if wanted := self._constraint.count_objection(len(values), len(values)):
            raise Misfit(wanted, "change their number, or the slot's `cardinality`")
        return values

    def from_cell(self, text: Any) -> Value:
        if type(text) is not str:
            return self.from_value(text)
        known = self._cells.get(text)
        if known is None:
            if not text:
                return UNSET
            if self.slot.multifield:
                known = self._counted(tuple(self._listed(*one) for one in items(text)))
            else:
                known = self._word(text)
            if len(self._cells) < _REMEMBERED and not self._doubts:
                self._cells[text] = known
        return known

    def _listed(self, text: str, is_quoted: bool) -> Value:
        if is_quoted:
            return self._text(text)
        return self._checked(text) if text == "nil" and self._types & SYMBOL else self._word(text)

    @cached_property
    def reads_numerals(self) -> tuple[bool, bool]:
        """Whether the ordinary numerals of a cell are numbers, and whether all are."""
        if self._types != SINGLE:
            numeric = bool(self._types & NUMBER)
            return numeric, numeric and not self._types & STRING
        numeric, strings = bool(self._use & (NUMBER | NUMERIC)), bool(self._use & STRING)
        return numeric or not strings, numeric and not strings

    def _word(self, text: str) -> Value:
        ordinary, every = self.reads_numerals
        if ordinary and (spelt := numeral(text, not every)) is not None:
            return self._number(spelt)
        truth = TRUTHS.get(text.lower()) if len(text) < 6 else None
        if truth and self._types & SYMBOL and not self._spells_truth(text, truth):
            return self._boolean(truth == "TRUE")
        return self._text(text)

    def _spells_truth(self, text: str, truth: str) -> bool:
        """Whether the program has a `true` or `"true"` that is no boolean, but text."""
        if self._booleans is Booleans.LOWER:
            return False
        allowed = self._constraint.allowed
        if truth not in allowed and (text in allowed or string(text) in allowed):
            return True
        return bool(self._types & STRING and self._use & TRUTH_AS_STRING)
