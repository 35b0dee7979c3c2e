"""Defines and removes classes in an environment."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, cast

from ..constructs.catalog import Catalog, Construct
from ..constructs.definitions import DERIVED, STATIC, Slot
from ..language.constraints import instance_of
from ..language.errors import UNSET, ClipsError
from ..language.values import INSTANCE_ADDRESS, INSTANCE_NAME, Single, Value, describe, type_of
from .classes import Class, ClassSlot, find_class, settled_role
from .handlers import add_accessors

if TYPE_CHECKING:
    from ..engine.engine import Engine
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


def _inheriting_default(slot: Slot, source: Slot) -> Slot:
    default = source.default
    if slot.multifield and default is not UNSET and not source.multifield:
        default = (cast("Single", default),)
    return slot._replace(default=default, compute=source.compute)


def _single(value: Value, slot: str) -> Value:
    """The static default of a single-field slot."""
    if value is None:
        raise ClipsError("INSFUN8", f"the default of slot `{slot}` gives no value")
    if type(value) is tuple and len(value) != 1:
        message = f"slot `{slot}` holds one value, but its default is {describe(value)}"
        raise ClipsError("INSFUN7", message)
    return value[0] if type(value) is tuple else value


class Schema:
    slot = ClassSlot  # for generated code

    def __init__(self, env: Engine) -> None:
        self.env = env

    def define(
        self,
        link: Linker,
        superclasses: Sequence[tuple[str, str]],
        *slots: ClassSlot,
        abstract: bool | None = None,
        reactive: bool | None = None,
        convenient: bool = True,
    ) -> None:
        """Link a defclass. Each superclass is a module and a name: to inherit is not to use."""
        env, module = self.env, link.module
        above = [env.catalog.modules[home].tables[Class.kind][name] for home, name in superclasses]
        cls = Class(module, link.name, above, slots)
        link.origin = link.origin._replace(conservative=not convenient)
        cls.abstract, cls.reactive = settled_role(above[0], abstract, reactive, convenient)
        if cls.abstract and cls.reactive:
            message = f"class `{cls.name}` is abstract, so it cannot be reactive"
            raise ClipsError("CLASSPSR1", message)
        for slot in slots:
            slot.slot = self._with_default(slot)
            if slot.accessors is None and not convenient:
                slot.reads = slot.writes = False
        old = module.tables[Class.kind].get(cls.name)
        link.adopt(cls, "instances", old)
        cls.slots_watched = "slots" in env.watching or (old is not None and old.slots_watched)
        if cls.abstract:
            cls.watched = cls.slots_watched = False
        enter_class(env.catalog, cls, link.uses)
        for handler in cls.handlers.values():
            handler.watched = "message-handlers" in env.watching

    def _with_default(self, own: ClassSlot) -> Slot:
        """The slot, with its static default computed and checked, or with an inherited one."""
        slot, cls = own.slot, own.owner
        if slot.default_kind != DERIVED and slot.default is UNSET and slot.compute is None:
            source = composite_source(cls.precedence[1:], slot.name)
            return _inheriting_default(slot, source.slot) if source else slot
        if slot.default_kind != STATIC:
            return slot
        value = slot.default_value()
        slot = slot._replace(default=value if slot.multifield else _single(value, slot.name))
        if self.env.catalog.checks_statically:
            slot.check(slot.default, cls.name, "its default", self.env)
        return slot

    def objection(self, classes: tuple[str, ...], values: Iterable[Value]) -> str | None:
        """What `allowed-classes` asks for, in words, if some instance here is of another class."""
        for value in values:
            kind = type_of(value)
            if kind & (INSTANCE_NAME | INSTANCE_ADDRESS):
                found = self.env.objects.store.find(value) if kind == INSTANCE_NAME else value  # type: ignore[arg-type]
                cls = getattr(found, "cls", None)
                allowed = (find_class(self.env.catalog, name) for name in classes)
                if cls is None or cls.lineage.isdisjoint(allowed):
                    return instance_of(classes)
        return None

    def remove(self, cls: Class) -> bool:
        """Remove a class and its subclasses, unless one of them is in use."""
        family = list(cls.descendants())
        if cls.system or cls.in_use() or any(map(self.env.objects.messages.is_executing, family)):
            return False
        for one in family:
            self.env.catalog.remove(one)
        return True
