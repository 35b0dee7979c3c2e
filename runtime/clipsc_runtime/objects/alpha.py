"""The tree of tests that all object patterns share, and the routes that instances take in it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from ..kernel import AlphaNode, Pace, Route
from ..network.alpha import Memory, add_step, new_root
from ..network.declarations import Step

if TYPE_CHECKING:
    from .classes import Class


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
        for step in steps[:-1]:
            fork = fork.child(step.key)
        slots = frozenset(attributes) - {"is-a"}
        wanted = frozenset(classes), frozenset() if slots == {"name"} else slots
        for old in fork.memories:
            if (old.classes, old.slots) == wanted and old.steps[-1].key == steps[-1].key:
                return old
        return PatternMemory(fork, *wanted, steps)


class PatternMemory(Memory):
    """The instances that satisfy a pattern, which is for some classes and names some slots."""

    __slots__ = ("classes", "fork", "slots", "steps")

    def __init__(
        self, fork: Fork, classes: frozenset[Class], slots: frozenset[str], steps: Sequence[Step]
    ) -> None:
        super().__init__()
        self.fork, self.classes, self.slots, self.steps = fork, classes, slots, steps
        fork.memories.insert(0, self)
        for cls in classes:
            cls.alpha = Routes(self, *(cls.alpha.memories if cls.alpha is not None else ()))

    def release(self) -> None:
        super().release()
        for cls in self.classes:
            others = [memory for memory in cls.alpha.memories if memory is not self]
            cls.alpha = Routes(*others) if others else None
        fork = self.fork
        fork.memories.remove(self)
        while fork.parent is not None and not fork.memories and not fork.children:
            fork.parent.children.remove(fork.parent.by_key.pop(fork.key))
            fork = fork.parent


def way_to(memories: Collection[PatternMemory], pace: Pace) -> AlphaNode | None:
    """The first node of the part of the tree that leads to these."""
    steps: dict[Fork, Step] = {}
    root = Fork(None, None)
    for memory in memories:
        root = memory.fork
        for step in reversed(memory.steps[:-1]):
            steps[root] = step
            assert root.parent is not None
            root = root.parent
    wanted, nodes = set(memories), [(root, new_root())]
    for fork, node in nodes:  # Each new node goes before the others.
        below = (child for child in reversed(fork.children) if child in steps)
        nodes += [(child, add_step(node, steps[child], pace)) for child in below]
        for memory in reversed(fork.memories):
            if memory in wanted:
                add_step(node, memory.steps[-1], pace).memory = memory
    return nodes[0][1].child


class Routes:
    """A class's route for a set of changed slots, and under None for a new instance.

    `known` has the routes that have been asked for.
    """

    __slots__ = ("known", "memories")

    def __init__(self, *memories: PatternMemory) -> None:
        self.memories = memories
        self.known: dict[frozenset[str] | None, Route] = {}

    def find(self, slots: frozenset[str] | None, pace: Pace) -> Route:
        if slots not in self.known:
            chosen = [memory for memory in self.memories if slots is None or slots & memory.slots]
            self.known[slots] = Route(way_to(chosen, pace), frozenset(chosen))
        return self.known[slots]
