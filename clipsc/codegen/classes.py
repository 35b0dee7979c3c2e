"""Code for a defclass."""

from __future__ import annotations

from clipsc_runtime.objects.classes import ClassSlot

from ..semantics.classes import ClassDefinition
from ..semantics.facets import ClassSlotDefinition
from .literals import literal
from .parts import Function, Parts, parts_of, slot_text
from .unit import Unit


def _slot(unit: Unit, definition: ClassSlotDefinition, functions: list[Function]) -> str:
    """The arguments of a ClassSlot: only the facets that differ from the usual ones."""
    usual = vars(ClassSlot(definition.slot)) | {"override_message": None}
    facets = [
        f"{name}={value if isinstance(value, bool) else literal(value)}"
        for name, value in definition.facets.items()
        if value != usual[name]
    ]
    return ", ".join([slot_text(unit, definition, functions), *facets])


@parts_of(ClassDefinition)
def _class(unit: Unit, definition: ClassDefinition) -> Parts:
    schema = unit.names.new("schema")
    unit.prologue[schema] = "env.objects.schema"
    functions: list[Function] = []
    return {
        "schema": schema,
        "superclasses": [literal((one.module.name, one.name)) for one in definition.superclasses],
        "slots": [_slot(unit, slot, functions) for slot in definition.slots],
        "functions": functions,
        "abstract": definition.abstract,
        "reactive": definition.reactive,
    }
