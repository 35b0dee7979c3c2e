"""The keys and the values of one row become the values of a fact."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Final

from ..language.errors import UNSET
from ..language.values import Value, Values
from .cells import Misfit
from .fields import Undecided
from .layouts import Layout, Plan
from .names import match_names, meanings, names_below
from .objects import OpenedRow
from .refusals import Refusal, extra_key, no_slots, shown
from .rows import is_object

if TYPE_CHECKING:
    from ..engine.engine import Engine

_MOST_PLANS: Final = 256


class Deferred:
    """A value that is computed once, as its row is asserted: a dynamic default that rows share."""

    def __init__(self, compute: Callable[[], Value]) -> None:
        self._compute = compute

    @cached_property
    def value(self) -> Value:
        return self._compute()


class _HasObjects(Exception):
    """A row is to be opened before it is converted."""


def _open(value: object) -> Value:
    raise _HasObjects


def _open_or_skip(value: object) -> Value:
    if type(value) is not str and is_object(value):
        raise _HasObjects
    return UNSET


def _plan(layout: Layout, keys: tuple[Any, ...], values: Any, lax: bool, cells: bool) -> Plan:
    template, plan = layout.template, Plan()
    slots = template.positions
    names, clash = match_names(keys, slots)
    if clash:
        raise Refusal("RECORDS3", clash)
    opens = [
        name is None and bool(names_below(key, slots)) and not meanings(key, slots)
        for key, name in zip(keys, names, strict=True)
    ]
    has_slots = any(names)
    if keys and lax and not (has_slots or any(opens)):
        raise no_slots(template, keys)
    for key, name, value, may_open in zip(keys, names, values, opens, strict=True):
        if name is not None:
            field = layout.fields[at := slots[name]]
            plan.append((at, field.from_cell if cells else field.from_value))
        elif may_open:
            plan.append((0, _open_or_skip if lax and has_slots else _open))
        elif lax:
            plan.append(None)
        else:
            raise extra_key(template, key, value, has_slots or any(opens))
    if len(layout.plans) < _MOST_PLANS:
        layout.plans[keys, lax, cells] = plan
    return plan


def slot_values(
    layout: Layout,
    keys: tuple[Any, ...] | None,
    values: Any,
    lax: bool,
    cells: bool,
    start: list[Any] | None = None,
) -> Values:
    """`lax` skips the keys that are no slots. `start` stands in for the template's defaults."""
    if keys is None:
        raise no_keys(values)
    try:
        plan = layout.plans.get((keys, lax, cells))
    except TypeError:  # A key cannot be hashed.
        keys, plan = tuple(key if isinstance(key, str) else shown(key) for key in keys), None
    row = start or layout.defaults.copy()
    # Without `strict`, which is a tenth of a row's time.
    for step, value in zip(plan or _plan(layout, keys, values, lax, cells), values):  # noqa: B905
        if step is not None:
            at, convert = step
            try:
                found = convert(value)
            except (Misfit, Undecided) as error:
                raise _slot_objection(layout, keys, at, value, error) from None
            except _HasObjects:
                layout.doubts.clear()
                opened = OpenedRow(layout, keys, values, lax)
                return slot_values(layout, tuple(opened.keys), opened.values, lax, cells)
            if found is not UNSET:
                row[at] = found
    for at in layout.required:
        if row[at] is UNSET:
            problem = f"slot `{layout.fields[at].slot.name}` has no value and no default"
            raise Refusal("RECORDS4", f"{problem}; give it a value")
    return tuple(row)


def no_keys(value: object) -> Refusal:
    problem = f"a row needs the names of its slots, but this is {shown(value)}"
    return Refusal("RECORDS2", f"{problem}; give a dict, a dataclass or a named tuple")


def ordered_values(
    layout: Layout, keys: tuple[Any, ...] | None, values: Any, lax: bool, cells: bool
) -> Values:
    if not isinstance(values, list | tuple):
        given = shown(values if keys is None else dict(zip(keys, values, strict=True)))
        problem = f"`{layout.template.name}` has no slots, so a row is a list, but this is {given}"
        raise Refusal("RECORDS2", f"{problem}; list its values, or write a `deftemplate`")
    row = []
    for field, value in zip(layout.ordered(len(values)), values, strict=False):
        try:
            found = field.from_cell(value) if cells else field.from_value(value)
        except (Misfit, Undecided) as error:
            raise objection(f"field {field.slot.name}", value, error, ordered=True) from None
        row.append("nil" if found is UNSET else found)
    return tuple(row)


def _slot_objection(
    layout: Layout, keys: tuple[Any, ...], at: int, value: object, error: Exception
) -> Refusal:
    name = layout.fields[at].slot.name
    refusal = objection(f"slot `{name}`", value, error)
    key = keys[match_names(keys, layout.template.positions).names.index(name)]
    note = ", since a key that names a slot is not opened" * is_object(value)
    return Refusal(refusal.code, refusal.message + note, key, value)


def objection(place: str, value: object, error: Exception, ordered: bool = False) -> Refusal:
    if isinstance(error, Misfit):
        problem = f"{place} takes {error.wanted}, but is given {shown(value)}"
        return Refusal("RECORDS4", f"{problem}; {error.fix}")
    problem = f"the program has both symbols and strings in {place}, so {shown(value)} could be"
    fix = "write a `deftemplate`, and give the slot" if ordered else "give the slot"
    return Refusal("RECORDS5", f"{problem} either; {fix} `(type SYMBOL)` or `(type STRING)`")


def check_classes(env: Engine, layout: Layout, row: Values) -> None:
    for at in layout.with_classes:
        slot, value = layout.fields[at].slot, row[at]
        if value is not layout.defaults[at] and not isinstance(value, Deferred):
            fields: Any = value if slot.multifield else (value,)
            if wanted := env.objects.schema.objection(slot.constraint.classes, fields):
                misfit = Misfit(wanted, "make the instance first")
                raise objection(f"slot `{slot.name}`", value, misfit)
