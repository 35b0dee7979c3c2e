"""What a template says of its slots, and whether facts are held to that."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final, Literal, TypeVar

from ..constructs.definitions import DYNAMIC, REQUIRED, Slot, Template
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import TYPE_NAMES, Multifield, Value
from .listings import named

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("templates")

_IMPLIED: Final = Slot("implied", multifield=True)
_TYPE_ORDER: Final = (
    "FLOAT", "INTEGER", "SYMBOL", "STRING", "EXTERNAL-ADDRESS", "FACT-ADDRESS", "INSTANCE-ADDRESS",
    "INSTANCE-NAME",
)  # fmt: skip

Question = Callable[[Slot], Value]
_Asks = TypeVar("_Asks", bound=Question)


def _slots(template: Template) -> dict[str, Slot]:
    return {slot.name: slot for slot in ((_IMPLIED,) if template.implied else template.slots)}


def _about_slot(name: str, returns: str, failed: Value = "FALSE") -> Callable[[_Asks], _Asks]:
    """Declare `deftemplate-slot-NAME`, which asks the decorated question of one slot."""

    def declare(question: _Asks) -> _Asks:
        def ask(env: Engine, template_name: str, slot_name: str) -> Value:
            template = named(env, Template, template_name)
            if template is None:
                return False if returns == "boolean" else failed
            slot = _slots(template).get(slot_name)
            if slot is None:
                message = f"template `{template.name}` has no slot `{slot_name}`"
                raise ClipsError("TMPLTDEF1", message, failed)
            return question(slot)

        ask.__doc__ = question.__doc__
        builtin(f"deftemplate-slot-{name}", "symbol symbol", returns, on_error=failed)(ask)
        return question

    return declare


@_about_slot("multip", "boolean")
def _is_multifield(slot: Slot) -> bool:
    """Whether a template's slot is a multislot."""
    return slot.multifield


@_about_slot("singlep", "boolean")
def _is_single(slot: Slot) -> bool:
    """Whether a template's slot holds one value."""
    return not slot.multifield


@_about_slot("defaultp", "symbol")
def _default_kind(slot: Slot) -> str:
    """Whether the default of a template's slot is `static` or `dynamic`, or FALSE for none."""
    return {REQUIRED: "FALSE", DYNAMIC: "dynamic"}.get(slot.default_kind, "static")


@_about_slot("default-value", "any")
def slot_default_value(slot: Slot) -> Value:
    """The default of a template's slot, or the symbol ?NONE."""
    return "?NONE" if slot.default_kind == REQUIRED else slot.default_value()


@_about_slot("types", "multifield", ())
def slot_types(slot: Slot) -> Multifield:
    """The types that a template's slot takes."""
    taken = {name for bit, name in TYPE_NAMES.items() if bit & slot.constraint.types}
    return tuple(name for name in _TYPE_ORDER if name in taken)


@_about_slot("range", "multifield|boolean", ())
def slot_range(slot: Slot) -> Multifield | Literal["FALSE"]:
    """The least and the greatest number that a template's slot takes, or FALSE if it takes none."""
    if not {"INTEGER", "FLOAT"}.intersection(slot_types(slot)):
        return "FALSE"
    low, high = slot.constraint.low, slot.constraint.high
    return "-oo" if low is None else low, "+oo" if high is None else high


@_about_slot("cardinality", "multifield", ())
def slot_cardinality(slot: Slot) -> Multifield:
    """The fewest and the most values that a template's multislot takes."""
    most = slot.constraint.most
    return (slot.constraint.fewest, "+oo" if most is None else most) if slot.multifield else ()


@_about_slot("allowed-values", "multifield|boolean", ())
def slot_allowed_values(slot: Slot) -> Value:
    """The values that a template's slot lists as allowed, or FALSE."""
    return slot.constraint.allowed or "FALSE"


@builtin("deftemplate-slot-names", "symbol", "multifield|boolean")
def slot_names(env: Engine, name: str) -> Value:
    """The names of a template's slots."""
    template = named(env, Template, name)
    return tuple(_slots(template)) if template else "FALSE"


@builtin("deftemplate-slot-existp", "symbol symbol", "boolean")
def slot_exists(env: Engine, name: str, slot: str) -> bool:
    """Whether a template has a slot of this name."""
    template = named(env, Template, name)
    return template is not None and slot in _slots(template)


def _facets(env: Engine, name: str, slot_name: str) -> dict[str, Value]:
    template = named(env, Template, name)
    slot = _slots(template).get(slot_name) if template else None
    return dict(slot.facets) if slot else {}


@builtin("deftemplate-slot-facet-existp", "symbol symbol symbol", "boolean")
def facet_exists(env: Engine, name: str, slot: str, facet: str) -> bool:
    """Whether a template's slot has a facet of this name."""
    return facet in _facets(env, name, slot)


@builtin("deftemplate-slot-facet-value", "symbol symbol symbol", "any")
def facet_value(env: Engine, name: str, slot: str, facet: str) -> Value:
    """The value of a facet of a template's slot, or FALSE."""
    return _facets(env, name, slot).get(facet, "FALSE")


@builtin("get-dynamic-constraint-checking", "", "boolean", total=True)
def get_dynamic_checking(env: Engine) -> bool:
    """Whether each new fact is checked against the constraints of its slots."""
    return env.memory.checks_constraints


@builtin("set-dynamic-constraint-checking", "any", "boolean")
def set_dynamic_checking(env: Engine, setting: Value) -> bool:
    """Say whether each new fact is checked against its constraints, and give the old setting."""
    old, env.memory.checks_constraints = env.memory.checks_constraints, setting != "FALSE"
    env.memory.review()
    return old
