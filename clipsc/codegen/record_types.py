"""The `TypedDict` of each template, for those who call a module's `decide`."""

from __future__ import annotations

import keyword
import re
from collections import Counter
from collections.abc import Collection
from typing import Final, NamedTuple

from clipsc_runtime.constructs.catalog import Catalog
from clipsc_runtime.constructs.definitions import REQUIRED, Slot, Template
from clipsc_runtime.language.values import FLOAT, INSTANCE_NAME, INTEGER, NUMBER, STRING, SYMBOL
from clipsc_runtime.records.names import meanings, splits
from clipsc_runtime.records.outgoing import named_templates

from .literals import Names

_ALIASES: Final = {INTEGER: "Integer", FLOAT: "Number", STRING: "String", SYMBOL: "Symbol"}
_MOST_WORDS: Final = 6  # of a slot's name that is typed as a path too; the paths double with each


Fields = tuple[tuple[str, str], ...]  # each key of a `TypedDict`, with its type


class RecordType(NamedTuple):
    """`keys` are the template's names for `decide`, and the first is its name in the result.

    An ordered fact has no `name` and no slots. A type checker is shown `checked_keys` and
    `checked_slots`, which also have the spellings that Python code uses, and the keys of the
    `objects` inside a row, each of which has a name and fields.
    """

    keys: tuple[str, ...]
    name: str | None
    slots: Fields
    checked_keys: tuple[str, ...]
    checked_slots: Fields
    objects: tuple[tuple[str, Fields], ...]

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


def _capitals(name: str) -> str:
    return "".join(word[0].upper() + word[1:] for word in re.findall(r"[^\W_]+", name))


class _Objects:
    """The types of the objects that fill a template's slots, as `customer` does `customer-name`."""

    def __init__(self, template: Template, name: str, names: Names) -> None:
        self._template, self._name, self._names = template, name, names
        self.types: dict[Fields, str] = {}  # with their names; each comes after those that it has

    def fields(self, slots: dict[str, Slot], path: str = "") -> Fields:
        """The keys of the object at a path. `slots` has each by the rest of its name."""
        others, below = _spellings(slots), dict[str, dict[str, Slot]]()
        found: dict[str, str] = {}
        for name, slot in slots.items():
            parts = splits(name) if len(splits(slot.name)) < _MOST_WORDS else []
            parts = [one for one in parts if not meanings(path + one[0], self._template.positions)]
            has_one_key = not (path or others[name] or parts)
            first_small = [name[0].lower() + name[1:]] if path else []  # of `customerName`
            for spelling in name, *others[name], *first_small:
                found.setdefault(spelling, _annotation(slot, has_one_key))
            for start, rest in parts:
                below.setdefault(start, {})[rest] = slot
        for start, spellings in _spellings(below).items():
            inner = self.fields(below[start], f"{path}{start}-")
            if inner not in self.types:
                self.types[inner] = self._names.new(f"{self._name}_{_capitals(path + start)}")
            for spelling in start, *spellings:
                found.setdefault(spelling, f"typed.Object[{self.types[inner]}]")
        return tuple(found.items())

    def columns(self) -> Fields:
        """The keys such as `customer.name`."""
        found = {}
        for slot in self._template.slots:
            parts = splits(slot.name)[:_MOST_WORDS]
            dotted = [f"{start}.{rest}" for start, rest in parts] + [slot.name.replace("-", ".")]
            for key in (one for each in dotted for one in (each, each.replace("-", "_"))):
                if parts and meanings(key, self._template.positions) == [slot.name]:
                    found[key] = _annotation(slot, has_one_key=False)
        return tuple(one for one in found.items() if one[0] not in self._template.positions)


def record_types(catalog: Catalog) -> list[RecordType]:
    """`order-line` becomes `OrderLine`, which differs from the units' names by its capital."""
    names, found = Names(), []
    names.new("Records")
    templates = named_templates(catalog)
    other_keys = _spellings(templates)
    type_names = {
        key: names.new(_capitals(key) or "Record")
        for key, template in templates.items()
        if not template.implied
    }
    for key, template in templates.items():
        keys = dict.fromkeys([key, template.full_name][: 1 + (len(catalog.modules) > 1)])
        name = type_names.get(key)
        slots = tuple((slot.name, _annotation(slot)) for slot in template.slots)
        objects = _Objects(template, name or "", names)
        checked = objects.fields({slot.name: slot for slot in template.slots}) + objects.columns()
        inner = tuple((type_name, fields) for fields, type_name in objects.types.items())
        checked_keys = (*keys, *other_keys[key])
        found.append(RecordType(tuple(keys), name, slots, checked_keys, checked, inner))
    return found
