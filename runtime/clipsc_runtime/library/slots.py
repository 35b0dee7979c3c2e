"""Questions about a slot of a class: its facets, its constraints and where they come from."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Final

from ..constructs.definitions import DYNAMIC, REQUIRED
from ..language.declarations import Family
from ..language.errors import ClipsError
from ..language.values import Multifield, Value
from . import templates
from .class_inspection import inherits, named_class

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.classes import Class, ClassSlot

builtin = Family("slots")

_ACCESS: Final = {"read-write": "RW", "read-only": "R", "initialize-only": "INT"}

Question = Callable[["Class", "ClassSlot"], Value]


def _about_slot(name: str, returns: str) -> Callable[[Question], Question]:
    """Declare `slot-NAME`, which asks the decorated question of a class and one of its slots."""

    def declare(question: Question) -> Question:
        def ask(env: Engine, class_name: str, slot_name: str) -> Value:
            cls = named_class(env, class_name)
            if slot_name not in cls.slots:
                raise ClipsError("INSFUN3", f"class `{cls.name}` has no slot `{slot_name}`")
            return question(cls, cls.slots[slot_name])

        ask.__doc__ = question.__doc__
        failed = () if "multifield" in returns else "FALSE"
        builtin(f"slot-{name}", "symbol symbol", returns, on_error=failed)(ask)
        return question

    return declare


def _as_for_templates(name: str, returns: str, question: templates.Question) -> None:
    def ask(cls: Class, slot: ClassSlot) -> Value:
        return question(slot.slot)

    ask.__doc__ = (question.__doc__ or "").replace("a template's", "a class's")
    _about_slot(name, returns)(ask)


_as_for_templates("types", "multifield", templates.slot_types)
_as_for_templates("range", "multifield|boolean", templates.slot_range)
_as_for_templates("cardinality", "multifield", templates.slot_cardinality)
_as_for_templates("allowed-values", "multifield|boolean", templates.slot_allowed_values)
_as_for_templates("default-value", "any", templates.slot_default_value)


def facets(slot: ClassSlot) -> tuple[str, ...]:
    """A slot's facets in CLIPS's abbreviations, and last the message that initialises it."""
    return (
        "MLT" if slot.slot.multifield else "SGL",
        {REQUIRED: "NIL", DYNAMIC: "DYN"}.get(slot.slot.default_kind, "STC"),
        "NIL" if slot.no_inherit else "INH",
        _ACCESS[slot.access],
        "SHR" if slot.shared else "LCL",
        "RCT" if slot.reactive else "NIL",
        "CMP" if slot.composite else "EXC",
        "PUB" if slot.public else "PRV",
        "R" * slot.reads + "W" * slot.writes or "NIL",
        "NIL" if slot.access == "read-only" else slot.override_message,
    )


def sources(slot: ClassSlot) -> list[Class]:
    """The classes that give a slot its facets, the most general first."""
    found, last = [slot.owner], slot
    for cls in slot.owner.precedence[1:]:
        if not last.composite:
            break
        for other in cls.own_slots:
            if other.name == slot.name and not other.no_inherit:
                found.append(cls)
                last = other
    return found[::-1]


@_about_slot("facets", "multifield")
def _facets(cls: Class, slot: ClassSlot) -> Multifield:
    """The facets of a class's slot, abbreviated as in `describe-class`."""
    return facets(slot)


@_about_slot("sources", "multifield")
def _sources(cls: Class, slot: ClassSlot) -> Multifield:
    """The classes that give a slot its facets, the most general first."""
    return tuple(one.name for one in sources(slot))


@_about_slot("allowed-classes", "multifield|boolean")
def _allowed_classes(cls: Class, slot: ClassSlot) -> Value:
    """The classes whose instances a class's slot takes, or FALSE if it lists none."""
    return slot.slot.constraint.classes or "FALSE"


@_about_slot("writablep", "boolean")
def _is_writable(cls: Class, slot: ClassSlot) -> bool:
    """Whether a class's slot can be changed after its instance is initialised."""
    return slot.access == "read-write"


@_about_slot("initablep", "boolean")
def _is_initable(cls: Class, slot: ClassSlot) -> bool:
    """Whether a class's slot can be set while its instance is initialised."""
    return slot.access != "read-only"


@_about_slot("publicp", "boolean")
def _is_public(cls: Class, slot: ClassSlot) -> bool:
    """Whether a slot that a class itself defines is visible to the handlers of its subclasses."""
    if slot.owner is not cls:
        message = f"`{cls.name}` only inherits slot `{slot.name}`: ask about `{slot.owner.name}`"
        raise ClipsError("CLASSEXM1", message)
    return slot.public


@_about_slot("direct-accessp", "boolean")
def _is_accessible(cls: Class, slot: ClassSlot) -> bool:
    """Whether the handlers of a class can refer to a slot as `?self:slot`."""
    return slot.public or slot.owner is cls


@builtin("slot-existp", "symbol symbol symbol?", "boolean")
def slot_exists(env: Engine, name: str, slot_name: str, keyword: str | None = None) -> bool:
    """Whether a class defines a slot of this name, or with `inherit` whether it has one."""
    cls = named_class(env, name)
    slot = cls.slots.get(slot_name)
    return slot is not None and (inherits(keyword, "slot-existp", "ARGACCES2") or slot.owner is cls)
