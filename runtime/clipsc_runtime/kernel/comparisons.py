"""The tests that need no generated code: those that compare fields, constants and lengths."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from ..language.values import Value
from .matches import ancestor
from .stand_in import cython

if TYPE_CHECKING:
    from .facts import Item
    from .matches import Match, View


@cython.final
@cython.no_gc
@cython.cclass
class Field:
    """Where one value lies: in the item that is tested, or in that of an earlier `pattern`.

    Patterns count from 1. Without a `slot` the value is in an ordered fact. `at` is its place in a
    multifield: from the start, from the end if it is negative, or from the cut `after_cut`.
    `has_cuts` says that the item's values come with cuts.
    """

    pattern: int
    slot: int | str | None
    number: int  # of a fact's slot, or else -1
    subscript: int  # of a fact's values, if that alone gives the value; or else -1
    is_part: bool
    at: int
    after_cut: int
    has_cuts: bool
    address: bool  # whether it is the item itself

    def __init__(
        self,
        pattern: int = 0,
        slot: int | str | None = None,
        at: int | None = None,
        after_cut: int = 0,
        has_cuts: bool = False,
        address: bool = False,
    ) -> None:
        self.pattern, self.slot, self.address = pattern, slot, address
        self.number = slot if isinstance(slot, int) else -1
        self.is_part, self.at = at is not None, at or 0
        self.after_cut, self.has_cuts = after_cut, has_cuts or after_cut > 0
        only = at if slot is None else slot if at is None else None
        self.subscript = only if isinstance(only, int) and not self.has_cuts else -1


@cython.cfunc
@cython.inline
def whole_slot(field: Field, view: View) -> Any:
    values = view[0] if field.has_cuts else view
    if field.number >= 0:
        slots: tuple[Value, ...] = values
        return slots[field.number]
    return values if field.slot is None else values[field.slot]


@cython.cfunc
@cython.inline
def position_of(field: Field, view: View) -> int:
    if field.after_cut == 0:
        return field.at
    cuts: tuple[Any, ...] = view
    cut_at: int = cuts[field.after_cut]
    return cut_at + field.at


@cython.cfunc
def read_in(field: Field, item: Item | None, view: View) -> Any:
    if field.address:
        return item
    if not field.is_part:
        return whole_slot(field, view)
    slot: tuple[Value, ...] = whole_slot(field, view)
    return slot[position_of(field, view)]


@cython.cfunc
@cython.inline
def read(field: Field, item: Item | None, view: View, match: Match | None, depth: int) -> Any:
    """A field's value, from an item or from a match of `depth` conditions."""
    values: tuple[Value, ...]
    if field.pattern == 0:
        if field.subscript < 0:
            return read_in(field, item, view)
        values = view
    else:
        up = depth - field.pattern
        entry = match.entry if up == 0 else ancestor(match.parent, up - 1).entry
        if field.subscript < 0:
            return read_in(field, entry.item, entry.values)
        values = entry.values
    return values[field.subscript]


@cython.cfunc
def read_key(
    fields: tuple[Field, ...], item: Item | None, view: View, match: Match | None, depth: int
) -> object:
    """The value of one field, or a tuple of those of several."""
    first = read(fields[0], item, view, match, depth)
    if len(fields) == 1:
        return first
    second = read(fields[1], item, view, match, depth)
    if len(fields) == 2:
        return first, second
    third = read(fields[2], item, view, match, depth)
    if len(fields) == 3:
        return first, second, third
    return tuple([read(field, item, view, match, depth) for field in fields])


@cython.final
@cython.cclass
class Comparison:
    """A field against another or a constant, by `eq`, `neq` or an operator for numbers.

    `in` and `not in` look for it in a multislot. With `ends at` and `reaches`, the place of the
    field is compared with its multifield's length.
    """

    left: Field
    operator: str
    right: Field | None
    value: Value  # the constant, or what `prepare` has read
    of_length: bool
    of_numbers: bool
    of_members: bool
    # Whether it holds, if the left is so against the right. Unequal symbols count as less.
    if_less: bool
    if_equal: bool
    if_greater: bool
    subscript: int  # that of `left`, if this and its alternatives are the simplest kind
    alternative: Comparison | None  # to try if this one does not hold

    def __init__(self, left: Field, operator: str, right: Field | Value = None) -> None:
        self.left, self.operator, self.alternative = left, operator, None
        self.right, self.value = (right, None) if isinstance(right, Field) else (None, right)
        self.of_length = operator in ("ends at", "reaches")
        self.of_numbers = operator in ("<", "<=", "=", "<>", ">=", ">")
        self.of_members = operator in ("in", "not in")
        self.if_less = operator in ("<", "<=", "<>", "neq", "reaches")
        self.if_equal = operator in ("<=", "=", ">=", "eq", "in", "ends at", "reaches")
        self.if_greater = operator in (">", ">=", "<>")
        is_own = left.pattern == 0 and (self.right is None or self.right.pattern > 0)
        self.subscript = left.subscript if is_own and operator in ("eq", "neq") else -1


def any_of(*comparisons: Comparison) -> Comparison:
    for one, alternative in pairwise(comparisons):
        one.alternative = alternative
    if any([one.subscript < 0 for one in comparisons]):  # noqa: C419
        comparisons[0].subscript = -1
    return comparisons[0]


@cython.cfunc
@cython.inline
def as_float(value: Any) -> float:
    """NaN for what is no number, and for an integer that a float would round."""
    if type(value) is int:
        whole: int = value
        number: float = whole
        if -9e15 < number < 9e15:
            return number
    elif isinstance(value, float):
        return value
    return float("nan")


@cython.cfunc
@cython.inline
def are_eq(left: Value, right: Value) -> bool:
    if left is right:
        return type(left) is not float or left == right
    if type(left) is int and type(right) is int:
        whole: int = left
        other: int = right
        return whole == other
    if type(left) is str and type(right) is str:
        first: str = left
        second: str = right
        last = len(first) - 1  # Compiled, these two need no call.
        if last != len(second) - 1 or (last >= 0 and first[last] != second[last]):
            return False
    return left == right


@cython.cfunc
def is_member(value: Value, fields: tuple[Value, ...]) -> bool:
    for field in fields:  # noqa: SIM110
        if field is value or are_eq(field, value):
            return True
    return False


@cython.cfunc
@cython.inline
def verdict(one: Comparison, left: Value, right: Value) -> int:
    """1 if a comparison holds and 0 if not. -1 leaves it to code, which has CLIPS's errors."""
    if one.of_members:
        return is_member(left, right) == one.if_equal  # type: ignore[arg-type]
    if not one.of_numbers:
        return are_eq(left, right) == one.if_equal
    first, second = as_float(left), as_float(right)
    if first < second:
        return one.if_less
    return one.if_greater if first > second else one.if_equal if first <= second else -1


@cython.final
@cython.cclass
class Test:
    """All that one node tests: some `comparisons`, and what only generated `code` can.

    That is run if the comparisons hold and `then` more is to be tested, or `otherwise` if an
    operand is no number; so it has the comparisons of numbers again. In an alpha node it is given
    the item and its values, and in a join the match and the entry.
    """

    comparisons: tuple[Comparison, ...] | None
    code: Callable[[Any, Any], object] | None
    has_more: bool
    match: Match | None  # for which it has been prepared

    def __init__(
        self,
        *comparisons: Comparison,
        then: Callable[[Any, Any], object] | None = None,
        otherwise: Callable[[Any, Any], object] | None = None,
    ) -> None:
        self.comparisons, self.code = comparisons or None, then or otherwise
        self.has_more, self.match = then is not None, None


@cython.cfunc
@cython.inline
def compare(test: Test, item: Item | None, view: View, match: Match | None, depth: int) -> int:
    """The `verdict` of a test's comparisons, for all of the test."""
    prepared: bool = match is test.match
    one: Comparison
    for one in test.comparisons:
        if one.subscript < 0:
            outcome = choose(one, item, view, match, depth, prepared)
            if outcome != 1:
                return outcome
            continue
        values: tuple[Value, ...] = view
        while True:
            if prepared or one.right is None:
                same = are_eq(values[one.subscript], one.value)
            else:
                same = are_eq(values[one.subscript], read(one.right, None, None, match, depth))
            if same == one.if_equal:
                break
            if one.alternative is None:
                return 0
            one = one.alternative
    return -1 if test.has_more else 1


@cython.cfunc
def choose(
    one: Comparison, item: Item | None, view: View, match: Match | None, depth: int, prepared: bool
) -> int:
    """The `verdict` of a comparison, or of the first of its alternatives that is not 0."""
    outcome: int
    if one.of_length:
        spare = len(whole_slot(one.left, view)) - position_of(one.left, view)
        return one.if_equal if spare == 0 else spare > 0 and one.if_less
    while True:
        left = read(one.left, item, view, match, depth)
        if one.right is None or (prepared and one.right.pattern > 0):
            outcome = verdict(one, left, one.value)
        else:
            outcome = verdict(one, left, read(one.right, item, view, match, depth))
        if outcome != 0 or one.alternative is None:
            return outcome
        one = one.alternative


@cython.cfunc
def prepare(test: Test, match: Match, depth: int) -> None:
    """Read a match's side of the comparisons once, for all the entries that it is to meet."""
    one: Comparison | None
    for one in test.comparisons:
        while one is not None:
            if one.right is not None and one.right.pattern > 0:
                one.value = read(one.right, None, None, match, depth)
            one = one.alternative
    test.match = match
