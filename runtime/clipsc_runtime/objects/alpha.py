"""The tree of tests that all object patterns share, and the routes that instances take in it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any, Final

from ..network.alpha import AlphaMemory, AlphaNode, Receiver, Step, fan_out, with_room
from ..network.matches import Entry
from ..stack.segments import roomy

if TYPE_CHECKING:
    from ..network.joins import Node
    from .classes import Class

_UNCHANGING: Final = frozenset(("is-a", "name"))


class Fork:
    """A place in the tree. Its key is a slot, a field and a test; below a selector, a constant."""

    def __init__(self, parent: Fork | None, key: Any) -> None:
        self.parent = parent
        self.key = key
        self.children: list[Fork] = []  # in the order in which they are tried
        self.by_key: dict[Any, Fork] = {}  # the same
        self.memories: list[PatternMemory] = []  # newest first

    def child(self, key: Any) -> Fork:
        """A new child goes after those that test the same field, or else before all others."""
        if key not in self.by_key:
            children = self.children
            position = len(children) if type(key) is tuple else 0
            while position and children[position - 1].key[:2] != key[:2]:
                position -= 1
            self.by_key[key] = Fork(self, key)
            children.insert(position, self.by_key[key])
        return self.by_key[key]

    def memory(
        self, classes: Iterable[Class], attributes: Iterable[str], steps: Sequence[Step]
    ) -> PatternMemory:
        """The memory of a pattern. Its last step has no test, and gives the memory its index."""
        fork = self
        for key, _ in steps[:-1]:
            fork = fork.child(key)
        named = frozenset(attributes)
        new = PatternMemory(
            fork, frozenset(classes), frozenset() if named <= _UNCHANGING else named, steps
        )
        for old in fork.memories:
            if (old.classes, old.slots, old.steps[-1][0]) == (new.classes, new.slots, steps[-1][0]):
                return old
        fork.memories.insert(0, new)
        for cls in new.classes:
            cls.alpha = Routes(new, *(cls.alpha.memories if cls.alpha is not None else ()))
        return new


class PatternMemory(AlphaMemory):
    """The instances that satisfy a pattern, which is for some classes and names some slots."""

    __slots__ = ("classes", "fork", "slots", "steps")

    def __init__(
        self, fork: Fork, classes: frozenset[Class], slots: frozenset[str], steps: Sequence[Step]
    ) -> None:
        super().__init__(None)
        self.fork, self.classes, self.slots, self.steps = fork, classes, slots, steps

    def remove_join(self, join: Node) -> None:
        super().remove_join(join)
        if self.joins:
            return
        self.disown_entries()
        for cls in self.classes:
            others = [memory for memory in cls.alpha.memories if memory is not self]
            cls.alpha = Routes(*others) if others else None
        fork = self.fork
        fork.memories.remove(self)
        while fork.parent is not None and not fork.memories and not fork.children:
            fork.parent.children.remove(fork.parent.by_key.pop(fork.key))
            fork = fork.parent


class _Ending(AlphaNode):
    """What generated code is given for the last step of a pattern, whose memory exists already."""

    __slots__ = ()

    def own_memory(self) -> AlphaMemory:
        assert self.memory is not None
        return self.memory


def _ending(memory: PatternMemory) -> Receiver:
    node = _Ending(None, None)
    node.memory = memory
    make_test = memory.steps[-1][1]
    return make_test(node) if make_test else memory.store


def way_to(memories: Collection[PatternMemory]) -> Receiver:
    """A function that takes an instance through the part of the tree that leads to these."""
    steps: dict[Fork, Step] = {}
    root = Fork(None, None)
    for memory in memories:
        root = memory.fork
        for step in reversed(memory.steps[:-1]):
            steps[root] = step
            assert root.parent is not None
            root = root.parent
    wanted = set(memories)

    @roomy
    def wired(fork: Fork, tests: int = 0) -> Receiver:
        node = AlphaNode(None, fork.key)
        make_test = steps[fork][1] if fork in steps else None
        tests += make_test is not None
        test = with_room(make_test(node), tests) if make_test else None
        below = {child.key: wired(child, tests) for child in fork.children if child in steps}
        if node.cases is not None:
            node.cases.update(below)
        else:
            endings = [_ending(memory) for memory in fork.memories if memory in wanted]
            node.receivers = [*endings, *below.values()]
            node.out = fan_out(node.receivers)
        return test or node.out

    return wired(root)


class Route:
    """How an instance is matched after some change. `indexes` has the `id` of each memory's."""

    __slots__ = ("enter", "indexes")

    def __init__(self, enter: Receiver, indexes: frozenset[int]) -> None:
        self.enter, self.indexes = enter, indexes

    def take_entries(self, instance: Any) -> Entry | None:
        """Part an instance from its entries in these memories, and give the newest of them."""
        indexes = self.indexes
        taken = last_taken = last_kept = None
        entry, instance.entries = instance.entries, None
        while entry is not None:
            if id(entry.index) in indexes:
                if last_taken is None:
                    taken = entry
                else:
                    last_taken.earlier = entry
                last_taken = entry
            else:
                if last_kept is None:
                    instance.entries = entry
                else:
                    last_kept.earlier = entry
                last_kept = entry
            entry.earlier, entry = None, entry.earlier
        return taken


class Routes:
    """A class's route for a changed slot or a set of them, and under None for a new instance.

    `known` has the routes that have been asked for.
    """

    __slots__ = ("known", "memories")

    def __init__(self, *memories: PatternMemory) -> None:
        self.memories = memories
        self.known: dict[str | frozenset[str] | None, Route | None] = {}

    def find(self, change: str | frozenset[str] | None) -> Route | None:
        if change not in self.known:
            slots = {change} if isinstance(change, str) else change
            chosen = [memory for memory in self.memories if slots is None or slots & memory.slots]
            indexes = frozenset(id(memory.index) for memory in chosen)
            self.known[change] = Route(way_to(chosen), indexes) if chosen else None
        return self.known[change]
