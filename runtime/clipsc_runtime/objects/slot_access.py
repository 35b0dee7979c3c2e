"""How handlers reach the slots of `?self`: `?self:slot`, `dynamic-get` and `dynamic-put`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..language.errors import UNSET, ClipsError
from ..language.values import Value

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
    the value itself.
    """

    __slots__ = ("classes", "memory", "messages", "patterns", "plain", "put", "slot")

    def __init__(self, messages: Messages, slot: ClassSlot) -> None:
        self.messages = messages
        self.put = messages.env.objects.store.put
        self.slot = slot
        self.memory = messages.env.memory
        self.patterns = messages.env.objects.patterns
        self.plain = slot.access == "read-write" and not (slot.shared or slot.slot.multifield)
        self.classes: set[Class] = set()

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

    def read(self, instance: Instance) -> Value:
        self._admit(instance)
        return instance.slots[self.slot.name]

    def write(self, instance: Instance, value: Value) -> Value:
        slot, cls, memory = self.slot, instance.cls, self.memory
        if not (instance.alive and cls in self.classes):
            self._admit(instance)
        if self.plain and value is not None and type(value) is not tuple:
            observed = cls.slots_watched or memory.checks_constraints or memory.matching
            if not (observed or instance.initializing or instance.overridden):
                instance.slots[slot.name] = value  # all that `put` would do, without its calls
                if cls.reactive and slot.reactive:
                    self.patterns.changed(instance, slot)
                return value
        if slot.access != "read-write":
            check_writable(instance, slot)
        if type(value) is tuple and not value and self.messages.asks_for_default(slot):
            value = UNSET
        return self.put(instance, slot, value)

    def restore(self, instance: Instance) -> Value:
        """`(bind ?self:slot)`."""
        self._admit(instance)
        check_writable(instance, self.slot)
        return self.put(instance, self.slot, UNSET)
