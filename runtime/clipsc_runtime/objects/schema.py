"""Defines and removes classes in an environment."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..catalog import Catalog, Construct
from ..constructs import DERIVED, STATIC
from ..values import INSTANCE_ADDRESS, INSTANCE_NAME, Value, type_of
from .classes import Class, ClassSlot, find_class
from .handlers import add_accessors

if TYPE_CHECKING:
    from ..engine import Engine
    from ..linker import Linker


def composite_source(ancestors: Sequence[Class], name: str) -> ClassSlot | None:
    """The slot from which a composite one takes the facets that it does not give."""
    inherited = (slot for above in ancestors for slot in above.own_slots if not slot.no_inherit)
    return next((slot for slot in inherited if slot.name == name), None)


def enter_class(catalog: Catalog, cls: Class, uses: Iterable[Construct]) -> None:
    """Put a class in the catalog. One that it replaces takes its subclasses with it."""
    if old := cls.module.tables[Class.kind].get(cls.name):
        for one in list(old.descendants()):
            catalog.remove(one)
    catalog.add(cls, uses)
    cls.attach()
    add_accessors(cls)


class Schema:
    slot = ClassSlot  # for generated code

    def __init__(self, env: Engine) -> None:
        self.env = env

    def define(
        self,
        link: Linker,
        superclasses: Sequence[tuple[str, str]],
        *slots: ClassSlot,
        abstract: bool = False,
        reactive: bool = True,
    ) -> None:
        """Link a defclass. Each superclass is a module and a name: to inherit is not to use."""
        env, module = self.env, link.module
        above = [env.catalog.modules[home].tables[Class.kind][name] for home, name in superclasses]
        cls = Class(module, link.name, above, slots)
        cls.abstract, cls.reactive = abstract, reactive
        for slot in slots:
            self._settle_default(slot)
        old = module.tables[Class.kind].get(cls.name)
        link.adopt(cls, "instances", old)
        cls.slots_watched = "slots" in env.watching or (old is not None and old.slots_watched)
        if abstract:
            cls.watched = cls.slots_watched = False
        enter_class(env.catalog, cls, link.uses)
        for handler in cls.handlers.values():
            handler.watched = "message-handlers" in env.watching
        env.objects.patterns.class_added(cls)

    def _settle_default(self, own: ClassSlot) -> None:
        slot, cls = own.slot, own.owner
        if slot.default_kind == STATIC and slot.compute:
            own.slot = slot._replace(default=slot.default_value())
        if slot.default_kind == STATIC:
            own.slot.check(own.slot.default, cls.name, "its default", self.env)

    def objection(self, classes: Sequence[str], values: Iterable[Value]) -> str | None:
        """What `allowed-classes` asks for, in words, if some instance here is of another class."""
        for value in values:
            kind = type_of(value)
            if kind & (INSTANCE_NAME | INSTANCE_ADDRESS):
                found = self.env.objects.store.find(value) if kind == INSTANCE_NAME else value
                cls = getattr(found, "cls", None)
                allowed = (find_class(self.env.catalog, name) for name in classes)
                if cls is None or cls.lineage.isdisjoint(allowed):
                    return "an instance of " + " or ".join(f"`{name}`" for name in classes)
        return None

    def remove(self, cls: Class) -> bool:
        """Remove a class and its subclasses, unless one of them is in use."""
        if cls.system or cls.in_use():
            return False
        for one in list(cls.descendants()):
            self.env.catalog.remove(one)
        return True
