"""Feeds changes to instances into the rules' network, at once or after a delay."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import TYPE_CHECKING, Final

from ..kernel import enter, withdraw
from ..network.alpha import Memory
from ..network.declarations import Step
from .alpha import Fork, way_to

if TYPE_CHECKING:
    from ..constructs.catalog import Module
    from ..engine.engine import Engine
    from .classes import Class, ClassSlot
    from .instances import Instance

# While an instance is in the queue, its `matching` is one of these, or the set of changed slots.
CREATED: Final = "created"
_DELETED: Final = "deleted"


class Patterns:
    """Every call uses up a time tag, and all that is matched in one call gets the same.

    An entry has a copy of the slots, so that it stays whole while a change waits in the queue.
    """

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.memory, self.pace = env.memory, env.network.pace
        self._queue: list[Instance] = []
        self._root = Fork(None, None)
        env.network.match_instances = self._catch_up

    def pattern(
        self, classes: Sequence[Class], attributes: Sequence[str]
    ) -> Callable[[Sequence[Step]], Memory]:
        """For generated code: the function that finds or makes the memory of a pattern."""
        self.env.agenda.expect_changing_times()
        return partial(self._root.memory, classes, attributes)

    def delay(self, on: bool) -> bool:
        """Hold matching back, or match what is queued. Gives the old setting."""
        old, self.memory.delayed = self.memory.delayed, on
        if not on and not self.memory.matching:
            self._advance()
        return old

    def abandon_matches(self) -> None:
        for instance in (*self._queue, *self.env.objects.store.all()):
            instance.forget_matches()
            instance.matching = None
        self._queue, self.memory.delayed = [], False

    def created(self, instance: Instance) -> None:
        """Match a new instance."""
        if self.memory.matching:
            return
        if instance.matching is None:
            instance.matching = CREATED
            self._queue.append(instance)
        self._advance()

    def changed(self, instance: Instance, slot: ClassSlot) -> None:
        """Match an instance again, in the patterns that name the slot."""
        memory = self.memory
        if memory.matching:
            return
        if self.memory.delayed:
            memory.clock += 1
            if instance.matching is None:
                instance.matching = {slot.name}
                self._queue.append(instance)
            elif type(instance.matching) is set:
                instance.matching.add(slot.name)
            return
        time = memory.clock
        memory.clock = time + 1
        instance.matching = {slot.name}
        self._match_all([instance], time, self.env.catalog.current)

    def deleted(self, instance: Instance) -> None:
        """Take an instance out of the network. In the queue, this joins the other deletions."""
        if self.memory.matching:
            return
        queue, waiting = self._queue, instance.matching
        instance.matching, self.pace.deleting = _DELETED, True
        if waiting is CREATED:
            queue.remove(instance)
        elif waiting is None:
            position = len(queue)
            while position and queue[position - 1].matching is not _DELETED:
                position -= 1
            queue.insert(position, instance)
        self._advance()

    def _advance(self) -> None:
        memory = self.memory
        time = memory.clock
        memory.clock = time + 1
        if self.memory.delayed or not self._queue:
            return
        queue, self._queue = self._queue, []
        self._match_all(queue, time)
        self.pace.deleting = bool(self._queue)

    def _match_all(self, queue: list[Instance], time: int, module: Module | None = None) -> None:
        """A `module` comes back after an auto-focus, as it would at the end of a handler."""
        memory = self.memory
        unsettled = len(memory.unsettled)
        memory.matching = True
        try:
            for instance in queue:
                self._match(instance, time)
        finally:
            memory.matching = False
            if module is not None:
                self.env.catalog.current = module
        if len(memory.unsettled) > unsettled:
            memory.settle("FALSE")

    def _match(self, instance: Instance, time: int) -> None:
        change, routes = instance.matching, instance.cls.alpha
        if change is _DELETED:
            withdraw(instance)
            return
        instance.time = time
        route = None
        if routes is not None:
            route = routes.find(None if change is CREATED else frozenset(change), self.pace)
        if route is not None and route.first is not None and instance.entries is not None:
            route.leave(instance)
        instance.matching = None
        if route is not None and route.first is not None:
            enter(route.first, instance, instance.slots.copy())

    def _catch_up(self, memories: Collection[Memory]) -> None:
        """Fill a new rule's memories. In CLIPS any new rule gives every instance a new time tag."""
        ways = {}
        for instance in self.env.objects.store.all():
            instance.time = self.memory.clock
            self.memory.clock += 1
            cls = instance.cls
            if cls.alpha is not None and instance.matching is not CREATED:
                if cls not in ways:
                    new = [one for one in cls.alpha.memories if one in memories]
                    ways[cls] = way_to(new, self.pace)
                enter(ways[cls], instance, instance.slots.copy())
