"""From Python's keyword arguments to the values of a fact, with clipspy's checks and defaults."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..constructs.definitions import DERIVED, REQUIRED, Slot, Template
from ..language.errors import UNSET
from ..language.values import LEXEME, NUMBER, Value, Values, describe, type_of
from .calls import raising
from .conversion import to_clips

if TYPE_CHECKING:
    from ..engine.engine import Engine


class TemplateDefaults:
    """What is worked out once for a template, so that each fact of it is quick to fill in.

    `slots` has each slot's position, and the types that it takes without a further check.
    `computed` has the positions of the defaults that are evaluated for each fact.
    """

    __slots__ = ("computed", "defaults", "slots")

    def __init__(self, template: Template) -> None:
        self.slots = {
            slot.name: (position, _unchecked_types(slot))
            for position, slot in enumerate(template.slots)
        }
        self.defaults = list(map(_constant_default, template.slots))
        self.computed = [at for at, default in enumerate(self.defaults) if default is UNSET]

    def compute(self, env: Engine, template: Template, values: list[Value]) -> None:
        """Evaluate the defaults that are still missing."""
        for position in self.computed:
            if values[position] is UNSET:
                with raising(env):
                    values[position] = template.slots[position].default_value()


def _unchecked_types(slot: Slot) -> int:
    constraint = slot.constraint
    bounded = constraint.low is not None or constraint.high is not None
    simple = 0 if slot.multifield else LEXEME if bounded else LEXEME | NUMBER
    return simple & constraint.types & ~constraint.restricted


def _constant_default(slot: Slot) -> Value:
    if slot.default_kind == REQUIRED:  # CLIPS's fact builder does not insist
        return () if slot.multifield else "nil"
    return slot.default_value() if slot.default_kind == DERIVED else slot.default


def no_such_slot(template: Template, name: object) -> KeyError:
    return KeyError(f"template `{template.name}` has no slot `{name}`")


def slot_value(env: Engine, slot: Slot, given: Any) -> Value:
    """The CLIPS value for a slot. As in clipspy, the length of a multifield is not checked."""
    value, constraint = to_clips(env, given), slot.constraint
    if slot.multifield != (type(value) is tuple):
        shape = "a list or a tuple" if slot.multifield else "one value"
        raise IndexError(f"slot `{slot.name}` takes {shape}, but is given {describe(value)}")
    fields: Values = value if type(value) is tuple else (value,)
    for field in fields:
        if wanted := constraint.objection(field):
            kind = ValueError if type_of(field) & constraint.types else TypeError
            raise kind(f"slot `{slot.name}` takes {wanted}, but is given {describe(field)}")
    if constraint.classes and (wanted := env.objects.schema.objection(constraint.classes, fields)):
        raise ValueError(f"slot `{slot.name}` takes {wanted}, but is given {describe(value)}")
    return value
