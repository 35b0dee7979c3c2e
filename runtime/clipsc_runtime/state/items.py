"""Facts, instances and values as rows of a state. An address is the number of a row."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Final, cast

from ..constructs.definitions import Template
from ..formats.fact_image import NO_ADDRESSES, decode_value, encode_value
from ..kernel import Fact, new_fact
from ..language.errors import ClipsError
from ..language.values import (
    ExternalAddress,
    InstanceName,
    Multifield,
    Single,
    Value,
    Values,
    describe,
)
from ..objects.classes import Class, system_class
from ..objects.instances import Instance
from .envelope import numbered, require, typed

if TYPE_CHECKING:
    from ..constructs.catalog import Catalog, Construct
    from ..engine.engine import Engine

_NO_ADDRESS_NAMES: Final = {value: name for name, value in NO_ADDRESSES.items()}


def _present_name(catalog: Catalog, construct: Construct) -> str | None:
    present = catalog.look_up(construct.kind, construct.full_name) is construct
    return construct.full_name if present else None


class ItemWriter:
    """Numbers the facts and instances, and then those that are gone but still pointed at."""

    def __init__(self, env: Engine, objects: list[object] | None) -> None:
        self.catalog = env.catalog
        self._objects = objects
        self._object_numbers: dict[ExternalAddress, int] = {}
        # Where there is an `initial-object`, it exists even if nothing has asked for it yet.
        has_instances = env.cool or env.catalog.dialect.initial_fact
        instances = env.objects.store.all() if has_instances else []
        self.items: list[Any] = [*env.memory.facts(), *instances]
        self.numbers = {item: number for number, item in enumerate(self.items)}
        self._rows: list[dict[str, Any]] = []

    def number(self, item: Any) -> int:
        if item not in self.numbers:
            self.numbers[item] = len(self.items)
            self.items.append(item)
        return self.numbers[item]

    def value(self, value: Value | Values, holder: str) -> Any:
        kind = type(value)
        if kind is str or kind is int or value is None:
            return value
        if kind is tuple:
            return [self.value(field, holder) for field in value]  # type: ignore[union-attr]
        if kind is Fact or kind is Instance:
            return {"ITEM": self.number(value)}
        if value in _NO_ADDRESS_NAMES:
            return {_NO_ADDRESS_NAMES[value]: None}
        if type(value) is ExternalAddress:
            return {"OBJECT": self._object_number(value, holder)}
        return encode_value(value)  # type: ignore[arg-type]

    def _object_number(self, address: ExternalAddress, holder: str) -> int:
        if self._objects is None:
            raise ClipsError("STATE4", f"{holder} holds {describe(address)}, which cannot be saved")
        if address not in self._object_numbers:
            self._object_numbers[address] = len(self._objects)
            self._objects.append(address.target)
        return self._object_numbers[address]

    def rows(self) -> list[dict[str, Any]]:
        """The row of each item that has a number so far, and of those that these point at."""
        while len(self._rows) < len(self.items):
            self._rows.append(self._row(self.items[len(self._rows)]))
        return self._rows

    def _row(self, item: Fact | Instance) -> dict[str, Any]:
        row: dict[str, Any]
        if isinstance(item, Fact):
            template = _present_name(self.catalog, item.template)
            values = self.value(item.values, f"fact {item.label}") if template else []
            row = {"fact": item.index, "template": template, "values": values}
        else:
            holder, slots = f"instance {item.label}", item.slots if item.alive else {}
            row = {"instance": str(item.name), "class": _present_name(self.catalog, item.cls)}
            row["slots"] = {name: self.value(value, holder) for name, value in slots.items()}
        return row | ({"time": item.time} if item.alive else {"gone": True})


class ItemReader:
    """Makes the facts and instances of a state, without putting them in the environment."""

    def __init__(
        self, env: Engine, relations: list[str], rows: list[Any], objects: Sequence[object]
    ) -> None:
        self.env = env
        self._addresses = list(map(ExternalAddress, objects))
        self.templates = {one.full_name: one for one in env.catalog.every(Template)}
        self.new_templates: list[Template] = []
        for relation in relations:
            if relation not in self.templates:
                module, _, name = relation.partition("::")
                self.templates[relation] = Template(env.catalog.modules[module], name, None, None)
                self.new_templates.append(self.templates[relation])
        self.items: list[Any] = [self._blank(row) for row in rows]
        for item, row in zip(self.items, rows, strict=True):
            item.alive = "gone" not in row
            item.time = typed(row["time"], int) if item.alive else 0
            if type(item) is Fact:
                self._fill_fact(item, row["values"])
            else:
                self._fill_instance(item, row["slots"])
        self.facts = [one for one in self.items if one.alive and type(one) is Fact]
        self.instances = [one for one in self.items if one.alive and type(one) is Instance]
        require(len({fact.index for fact in self.facts}) == len(self.facts))
        require(len({instance.name for instance in self.instances}) == len(self.instances))

    def _blank(self, row: dict[str, Any]) -> Fact | Instance:
        catalog = self.env.catalog
        if "instance" in row:
            if row["class"] is None and "gone" in row:
                cls: Class | None = system_class(catalog, "USER")
            else:
                cls = catalog.find(Class, row["class"])
            if cls is None:
                raise KeyError(row["class"])
            return Instance(self.env.objects.store, InstanceName(typed(row["instance"], str)), cls)
        if row["template"] is None and "gone" in row:
            fact = new_fact(Template(catalog.modules["MAIN"], "nil", None, None), ())
        else:
            fact = new_fact(self.templates[row["template"]], ())
        fact.index = typed(row["fact"], int)
        return fact

    def _fill_fact(self, fact: Fact, values: list[Any]) -> None:
        if fact.template.implied:
            fact.values = tuple(map(self._field, typed(values, list)))
        else:
            pairs = zip(fact.template.slots, typed(values, list), strict=True)
            fact.values = tuple(self._slot_value(value, slot.multifield) for slot, value in pairs)

    def _fill_instance(self, instance: Instance, values: dict[str, Any]) -> None:
        instance.defaulted = True
        instance.slots = {}
        for name, own in instance.cls.slots.items():
            multifield = own.slot.multifield
            value = values[name] if instance.alive else [] if multifield else "nil"
            instance.slots[name] = self._slot_value(value, multifield)

    def _slot_value(self, spelt: Any, multifield: bool) -> Value:
        require((type(spelt) is list) == multifield)
        return self.value(spelt)

    def living(self, number: Any) -> Any:
        item = numbered(self.items, number)
        require(item.alive)
        return item

    def value(self, spelt: Any) -> Value:
        if type(spelt) is list:
            return cast("Multifield", tuple(map(self._field, spelt)))
        return self._field(spelt)

    def _field(self, spelt: Any) -> Single | None:
        if type(spelt) is dict:
            ((kind, content),) = spelt.items()
            if kind == "ITEM":
                item: Fact | Instance = numbered(self.items, content)
                return item
            if kind == "OBJECT":
                return numbered(self._addresses, content)
            if content is None:
                return NO_ADDRESSES[kind]
        return None if spelt is None else decode_value(spelt)

    def install(self) -> None:
        """Put the items in place of the environment's. No pattern or handler hears of it."""
        env = self.env
        for template in self.new_templates:
            env.catalog.add(template).watched = "facts" in env.watching
        for template in self.templates.values():
            for old in template.facts:
                old.alive = False
                old.forget_matches()
            template.facts.clear()
        for fact in sorted(self.facts, key=lambda fact: fact.index):
            fact.template.facts.append(fact)
        for fact in sorted(self.facts, key=lambda fact: fact.time):
            fact.template.facts.by_values[fact.values] = fact
        distinct = sum(len(template.facts.by_values) for template in self.templates.values())
        env.memory.has_duplicates = distinct < len(self.facts)
        if env.cool:
            env.cool.store.replace_all(self.instances)
