"""Code for a defclass, and for the defaults of slots."""

from __future__ import annotations

from clipsc_runtime.objects.classes import ClassSlot

from ..semantics.classes import ClassDefinition
from ..semantics.defaults import LateGlobal
from ..semantics.definitions import SlotDefinition
from ..semantics.facets import ClassSlotDefinition
from .emitter import Code, Emitter, expression
from .literals import literal, text_literal
from .parts import Function, Parts, default_function, parts_of, slot_text
from .unit import UnitBuilder


@expression(LateGlobal)
def _late_global(emitter: Emitter, node: LateGlobal) -> Code:
    emitter.risks += 1
    return Code(f"Slot.late_global(env, {text_literal(node.name)})")


def _slot(unit: UnitBuilder, definition: ClassSlotDefinition, functions: list[Function]) -> str:
    """The arguments of a ClassSlot: only the facets that differ from the usual ones."""
    usual = vars(ClassSlot(definition.slot)) | {"override_message": None}
    facets = [
        f"{name}={value if isinstance(value, bool) else literal(value)}"
        for name, value in definition.facets.items()
        if value != usual[name]
    ]
    if definition.default:
        functions.append(default_function(unit, definition.slot, definition.default, of_class=True))
        facets.append(f"compute={functions[-1].name}")
    # The places of its attributes would be much of an ontology's code, and of black's time.
    bare = SlotDefinition(definition.slot._replace(places=()), None)
    return ", ".join([slot_text(unit, bare, functions), *facets])


@parts_of(ClassDefinition)
def _class(unit: UnitBuilder, definition: ClassDefinition) -> Parts:
    functions: list[Function] = []
    return {
        "schema": unit.linked("schema", "env.objects.schema"),
        "superclasses": [literal((one.module.name, one.name)) for one in definition.superclasses],
        "slots": [_slot(unit, slot, functions) for slot in definition.slots],
        "functions": functions,
        "abstract": definition.abstract,
        "reactive": definition.reactive,
        "convenient": definition.convenient,
    }
