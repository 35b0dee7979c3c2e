"""How handlers reach the slots of `?self`: `?self:slot`, `dynamic-get` and `dynamic-put`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..kernel import SlotAccess, Slotted
from ..language.errors import UNSET, ClipsError
from ..language.values import Value
from .alpha import Routes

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


class SlotReference(SlotAccess):
    """`?self:slot`. It means the slot that the handler's class has, and none that overrides it."""

    __slots__ = ("env", "messages", "put", "slot")

    def __init__(self, messages: Messages, slot: ClassSlot) -> None:
        super().__init__(slot.name, slot.slot.multifield, slot.reactive, messages.env.memory)
        self.env, self.messages, self.slot = messages.env, messages, slot
        self.put = messages.env.objects.store.put

    def admit(self, instance: Slotted) -> None:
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

    def write_in_full(self, instance: Any, value: Value, as_given: bool) -> Value:
        slot = self.slot
        if not (instance.alive and instance.cls in self.classes):
            self.admit(instance)
        if slot.access != "read-write":
            check_writable(instance, slot)
        elif self.era != self.memory.era or instance.cls not in self.routes:
            self._find_route(instance.cls)
        if type(value) is tuple and not (value or as_given):
            value = UNSET if self.messages.asks_for_default(slot) else value
        return self.put(instance, slot, value)

    def _find_route(self, cls: Class) -> None:
        """Let later writes take the short path, if nothing could tell."""
        env, slot = self.env, self.slot
        if self.era != env.memory.era:
            self.era, self.catalog = env.memory.era, env.catalog
            self.routes.clear()
        plain = not (slot.shared or cls.slots_watched or env.memory.checks_constraints)
        if plain and (cls.reactive or not slot.reactive):
            route = (cls.alpha or Routes()).find(frozenset([slot.name]), env.network.pace)
            self.routes[cls] = route

    def restore(self, instance: Instance) -> Value:
        """`(bind ?self:slot)`."""
        self.admit(instance)
        check_writable(instance, self.slot)
        return self.put(instance, self.slot, UNSET)
