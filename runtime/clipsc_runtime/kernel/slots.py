"""Reads and writes a slot of an instance, in the usual case."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..language.values import Value
from .alpha import enter
from .facts import Item, take_entries
from .joins import withdraw_entries
from .stand_in import cython

if TYPE_CHECKING:
    from ..objects.classes import Class
    from .firing import HasModule
    from .memory import FactMemory
    from .nodes import AlphaMemory, AlphaNode


@cython.cclass
class Slotted(Item):
    """The part of an instance that a write to a slot looks at.

    `slots` has the value of every slot of the class, shared ones too, in the class's order.
    """

    cls: Class
    slots: dict[str, Value]
    initializing: bool  # whether its initialize-only slots can be written
    overridden: tuple[str, ...]  # the slots that the next `init-slots` leaves alone
    matching: Any  # what waits to be matched: see `objects/patterns.py`


@cython.final
@cython.cclass
class Route:
    """How an instance is matched after some change: from a `first` node into some `memories`."""

    first: AlphaNode | None
    memories: frozenset[AlphaMemory]

    def __init__(self, first: AlphaNode | None, memories: frozenset[AlphaMemory]) -> None:
        self.first, self.memories = first, memories

    @cython.ccall
    def leave(self, instance: Item) -> None:
        """Withdraw an instance from the memories, before it is matched again."""
        withdraw_entries(take_entries(instance, self.memories))


@cython.cclass
class SlotAccess:
    """The short paths to one slot. A subclass has the full ones, and says where the short will do.

    It notes the `classes` that have the slot, and the `routes` of those whose writes need no more
    than is done here. Those hold for one `era` of the memory.
    """

    name: str
    multifield: bool
    reactive: bool
    memory: FactMemory
    catalog: HasModule
    classes: set[Class]
    routes: dict[Class, Route]
    era: int

    def __init__(self, name: str, multifield: bool, reactive: bool, memory: FactMemory) -> None:
        self.name, self.multifield, self.reactive, self.memory = name, multifield, reactive, memory
        self.classes, self.routes, self.era = set(), {}, -1

    def admit(self, instance: Slotted) -> None:
        """Raise an error unless the instance lives and has the slot."""
        raise NotImplementedError

    def write_in_full(self, instance: Slotted, value: Value, as_given: bool) -> Value:
        raise NotImplementedError

    def read(self, instance: Slotted) -> Value:
        if not (instance.alive and instance.cls in self.classes):
            self.admit(instance)
        return instance.slots[self.name]

    def write(self, instance: Slotted, value: Value, as_given: bool = False) -> Value:
        """Unless it is taken `as_given`, an empty multifield may stand for the default."""
        memory = self.memory
        route: Route | None = self.routes.get(instance.cls)
        if (
            self.era != memory.era
            or route is None
            or value is None
            or (type(value) is tuple) != self.multifield
            or not instance.alive
            or instance.initializing
            or instance.overridden
            or memory.matching
            or memory.delayed
            or memory.unsettled
        ):
            return self.write_in_full(instance, value, as_given)
        instance.slots[self.name] = value
        if self.reactive:
            instance.time = memory.clock
            memory.clock += 1
            if route.first is not None:
                self._match(instance, route)
        return value

    @cython.cfunc
    def _match(self, instance: Slotted, route: Route) -> None:
        memory, slots, kept = self.memory, instance.slots, instance.entries
        module = self.catalog.current  # which an auto-focus moves, until the handler ends
        memory.matching = True
        try:
            if kept is not None:
                instance.matching = "changing"
                route.leave(instance)
                instance.matching = None
                kept = instance.entries
            enter(route.first, instance, slots)
        finally:
            if instance.entries is not kept:  # A new entry holds on to the slots as they are now.
                instance.slots = slots.copy()
            memory.matching = False
            self.catalog.current = module
        if memory.unsettled:
            memory.settle("FALSE")
