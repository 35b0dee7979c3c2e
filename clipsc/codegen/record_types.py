"""The `TypedDict` of each template, for those who call a module's `decide`."""

from __future__ import annotations

import keyword
import re
from collections import Counter
from collections.abc import Collection
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import REQUIRED, Slot
from clipsc_runtime.language.values import FLOAT, INSTANCE_NAME, INTEGER, NUMBER, STRING, SYMBOL
from clipsc_runtime.records.outgoing import named_templates

from .literals import Names

_ALIASES: Final = {INTEGER: "Integer", FLOAT: "Number", STRING: "String", SYMBOL: "Symbol"}


Fields = tuple[tuple[str, str], ...]  # each key of a `TypedDict`, with its type


class RecordType(NamedTuple):
    """`keys` are the template's names for `decide`, and the first is its name in the result.

    An ordered fact has no `name` and no slots. A type checker is shown `checked_keys` and
    `checked_slots`, which also have the spellings that Python code uses.
    """

    keys: tuple[str, ...]
    name: str | None
    slots: Fields
    checked_keys: tuple[str, ...]
    checked_slots: Fields

    @property
    def has_other_spellings(self) -> bool:
        return (self.keys, self.slots) != (self.checked_keys, self.checked_slots)


def _spellings(names: Collection[str]) -> dict[str, list[str]]:
    """For each name, those like `unit_price`, `unitPrice` and `class_` that can mean no other."""
    found = {}
    for name in names:
        snake = name.replace("-", "_") + "_" * keyword.iskeyword(name)
        camel = re.sub(r"(?<=[a-z0-9])-([a-z])", lambda hyphen: hyphen[1].upper(), name)
        found[name] = [one for one in dict.fromkeys([snake, camel]) if one not in names]
    counts = Counter(one for others in found.values() for one in others)
    return {name: [one for one in others if counts[one] == 1] for name, others in found.items()}


def _annotation(slot: Slot, has_one_key: bool = True) -> str:
    """A `TypedDict` cannot require one of several keys."""
    types = slot.constraint.types
    types = types & ~INSTANCE_NAME | (STRING if types & INSTANCE_NAME else 0)
    types &= ~((INTEGER if types & FLOAT else 0) | (STRING if types & SYMBOL else 0))
    aliases = [f"typed.{alias}" for bit, alias in _ALIASES.items() if types & bit]
    text = "typed.Value" if types & ~(NUMBER | STRING | SYMBOL) else " | ".join(aliases)
    text = f"typed.Many[{text}]" if slot.multifield else text
    return f"typed.Required[{text}]" if slot.default_kind == REQUIRED and has_one_key else text


def record_types(catalog: Catalog) -> list[RecordType]:
    """`order-line` becomes `OrderLine`, which differs from the units' names by its capital."""
    names, found = Names(), []
    names.new("Records")
    templates = named_templates(catalog)
    other_keys = _spellings(templates)
    for key, template in templates.items():
        keys = dict.fromkeys([key, template.full_name][: 1 + (len(catalog.modules) > 1)])
        capitals = "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", key))
        name = None if template.implied else names.new(capitals or "Record")
        slots = tuple((slot.name, _annotation(slot)) for slot in template.slots)
        others = _spellings(template.positions)
        checked = tuple(
            (spelling, _annotation(slot, not others[slot.name]))
            for slot in template.slots
            for spelling in (slot.name, *others[slot.name])
        )
        found.append(RecordType(tuple(keys), name, slots, (*keys, *other_keys[key]), checked))
    return found
