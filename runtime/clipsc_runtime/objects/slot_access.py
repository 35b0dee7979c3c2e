"""How handlers reach the slots of `?self`: `?self:slot`, `dynamic-get` and `dynamic-put`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..kernel import enter, withdraw_from
from ..language.errors import UNSET, ClipsError
from ..language.values import Value
from .patterns import CHANGING

if TYPE_CHECKING:
    from .classes import Class, ClassSlot
    from .instances import Instance
    from .messages import Messages


def invisibility(slot: ClassSlot, cls: Class) -> str | None:
    """Why the handlers of a class cannot touch a slot, if they cannot."""
    if slot.public or slot.owner is cls:
        return None
    return (
        f"slot `{slot.name}` of class `{slot.owner.name}` is private, so the handlers of"
        f" `{cls.name}` cannot reach it directly"
    )


def check_writable(instance: Instance, slot: ClassSlot) -> None:
    if slot.access == "read-only" or (slot.access != "read-write" and not instance.initializing):
        message = f"slot `{slot.name}` of {instance.label} is {slot.access}, and cannot be written"
        raise ClipsError("MSGFUN3", message)


class SlotReference:
    """`?self:slot`. It means the slot that the handler's class has, and none that overrides it.

    `classes` are those found to have that slot: for their live instances, generated code reads
    the value itself. `_plain` are those of them for which a write may take the short path.
    """

    __slots__ = (
        "_plain", "classes", "env", "memory", "messages", "multifield", "name", "patterns", "put",
        "slot",
    )  # fmt: skip

    def __init__(self, messages: Messages, slot: ClassSlot) -> None:
        self.env, self.messages = messages.env, messages
        self.put = messages.env.objects.store.put
        self.slot, self.name, self.multifield = slot, slot.name, slot.slot.multifield
        self.memory = messages.env.memory
        self.patterns = messages.env.objects.patterns
        self.classes: set[Class] = set()
        self._plain: set[Class] = set()

    def _admit(self, instance: Instance) -> None:
        slot, cls = self.slot, instance.cls
        if not instance.alive:
            message = f"`?self:{slot.name}` is a slot of {instance.label}, which has been deleted"
            raise ClipsError("INSFUN4", message)
        if cls.slots.get(slot.name) is not slot:
            raise ClipsError(
                "MSGPASS3",
                f"`?self:{slot.name}` is the slot of class `{slot.owner.name}`, which"
                f" {instance.label} of `{cls.name}` does not inherit",
            )
        self.classes.add(cls)
        if slot.access == "read-write" and not slot.shared:
            self._plain.add(cls)

    def read(self, instance: Instance) -> Value:
        self._admit(instance)
        return instance.slots[self.slot.name]

    def write(self, instance: Instance, value: Value, as_given: bool = False) -> Value:
        """Unless it is taken `as_given`, an empty multifield may stand for the default.

        The short path repeats `Store.put` and `Patterns.changed`, whose six calls cost as much as
        all the rest of a small handler.
        """
        cls, memory = instance.cls, self.memory
        if (
            cls not in self._plain
            or value is None
            or (type(value) is tuple) is not self.multifield
            or not instance.alive
            or instance.initializing
            or instance.overridden
            or cls.slots_watched
            or memory.checks_constraints
            or memory.matching
            or memory.unsettled
        ):
            return self._write_in_full(instance, value, as_given)
        slots = instance.slots
        slots[self.name] = value
        if not (cls.reactive and self.slot.reactive):
            return value
        if self.patterns.delayed:
            self.patterns.changed(instance, self.slot)
            return value
        time = instance.time = memory.clock
        memory.clock = time + 1
        if cls.alpha is None:
            return value
        try:
            route = cls.alpha.known[self.name]
        except KeyError:
            route = cls.alpha.find(self.name, self.patterns.pace)
        if route is None:
            return value
        catalog = self.env.catalog
        module, kept = catalog.current, instance.entries
        memory.matching = True
        try:
            if kept is not None:
                instance.matching = CHANGING
                withdraw_from(instance, route.memories)
                instance.matching = None
                kept = instance.entries
            enter(route.first, instance, slots)
        finally:
            if instance.entries is not kept:  # A new entry holds on to the slots as they are now.
                instance.slots = slots.copy()
            memory.matching = False
            catalog.current = module
        if memory.unsettled:
            memory.settle("FALSE")
        return value

    def _write_in_full(self, instance: Instance, value: Value, as_given: bool) -> Value:
        slot = self.slot
        if not (instance.alive and instance.cls in self.classes):
            self._admit(instance)
        if slot.access != "read-write":
            check_writable(instance, slot)
        if type(value) is tuple and not (value or as_given):
            value = UNSET if self.messages.asks_for_default(slot) else value
        return self.put(instance, slot, value)

    def restore(self, instance: Instance) -> Value:
        """`(bind ?self:slot)`."""
        self._admit(instance)
        check_writable(instance, self.slot)
        return self.put(instance, self.slot, UNSET)
