"""Ties a nested row to the rows around it: a line's slot `order` gets the `id` of its order."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from ..constructs.definitions import DERIVED, Template
from ..language.errors import UNSET, ClipsError
from ..language.values import Value, text_of
from .cells import Misfit
from .fields import SlotConverter, Undecided
from .names import meanings
from .refusals import Refusal
from .row_values import Deferred, objection


def _positions(template: Template, *names: str) -> list[int]:
    slots = template.positions
    return [slots[meant[0]] for name in names if (meant := meanings(name, slots, paths=False))]


def id_positions(template: Template) -> list[int]:
    """The slots that may have a row's id, the likelier first."""
    return _positions(template, f"{template.name}-id", "id")


def link_positions(child: Template, parent: Template) -> list[int]:
    """The slots of a child that take the id of such a parent. Its own id is never one."""
    own = id_positions(child)[:1] if child is parent else []
    return [at for at in _positions(child, parent.name, f"{parent.name}-id") if at not in own]


def id_of(template: Template, positions: list[int], row: list[Any]) -> Any:
    """A row's id, or UNSET. A dynamic default is replaced in the row by what its children share."""
    for at in positions:
        slot = template.slots[at]
        if row[at] is UNSET:
            row[at] = Deferred(slot.default_value)
        if row[at] != "nil" and not (row[at] in (b"", ()) and slot.default_kind == DERIVED):
            return row[at]
    return UNSET


def linked(field: SlotConverter, parent: Template, value: Any) -> Value:
    """A parent's id for a child's slot: the very same value if it fits, so that the two join."""
    slot = field.slot
    values = value if type(value) is tuple else (value,)
    if (slot.multifield or values is not value) and not any(map(slot.constraint.objection, values)):
        return values if slot.multifield else value
    plain = [text_of(one) if isinstance(one, str | bytes) else one for one in values]
    given = plain if slot.multifield or values is value else plain[0]
    try:
        return field.from_value(given)
    except (Misfit, Undecided) as error:
        if isinstance(error, Misfit):
            error.fix = f"that is the id of its `{parent.name}`, so give both slots one type"
        refusal = objection(f"slot `{slot.name}`", given, error)
        raise Refusal(refusal.code, refusal.message, slot.name) from None


def linked_later(
    field: SlotConverter, parent: Template, value: Deferred, place: Callable[[], str]
) -> Deferred:
    """As `linked`, for an id that is not yet known. `place()` names the child."""
    return Deferred(partial(_linked_now, field, parent, value, place))


def _linked_now(
    field: SlotConverter, parent: Template, value: Deferred, place: Callable[[], str]
) -> Value:
    try:
        return linked(field, parent, value.value)
    except Refusal as refusal:
        raise ClipsError(refusal.code, f"{place()}.{refusal.path}: {refusal.message}") from None
