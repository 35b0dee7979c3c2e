"""The `TypedDict` of each template, for those who call a module's `decide`."""

from __future__ import annotations

import re
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import REQUIRED, Slot
from clipsc_runtime.language.values import FLOAT, INSTANCE_NAME, INTEGER, NUMBER, STRING, SYMBOL
from clipsc_runtime.records.outgoing import named_templates

from .literals import Names

_ALIASES: Final = {INTEGER: "Integer", FLOAT: "Number", STRING: "String", SYMBOL: "Symbol"}


class RecordType(NamedTuple):
    """`keys` are the template's names for `decide`. An ordered fact has no `name` and no slots."""

    keys: tuple[str, ...]
    name: str | None
    slots: tuple[tuple[str, str], ...]


def _annotation(slot: Slot) -> str:
    types = slot.constraint.types
    types = types & ~INSTANCE_NAME | (STRING if types & INSTANCE_NAME else 0)
    types &= ~((INTEGER if types & FLOAT else 0) | (STRING if types & SYMBOL else 0))
    aliases = [f"typed.{alias}" for bit, alias in _ALIASES.items() if types & bit]
    text = "typed.Value" if types & ~(NUMBER | STRING | SYMBOL) else " | ".join(aliases)
    text = f"typed.Many[{text}]" if slot.multifield else text
    return f"typed.Required[{text}]" if slot.default_kind == REQUIRED else text


def record_types(catalog: Catalog) -> list[RecordType]:
    """`order-line` becomes `OrderLine`, which differs from the units' names by its capital."""
    names, found = Names(), []
    names.new("Records")
    for key, template in named_templates(catalog).items():
        keys = dict.fromkeys([key, template.full_name][: 1 + (len(catalog.modules) > 1)])
        capitals = "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", key))
        name = None if template.implied else names.new(capitals or "Record")
        slots = tuple((slot.name, _annotation(slot)) for slot in template.slots)
        found.append(RecordType(tuple(keys), name, slots))
    return found
