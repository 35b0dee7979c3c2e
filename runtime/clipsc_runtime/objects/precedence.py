"""The class precedence list. CLIPS's is a topological order, and differs from Python's C3."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .classes import Class


class PrecedenceLoop(Exception):
    """Raised when superclasses cannot be ordered.

    Each of `classes` must precede the next, and the last is the first.
    """

    def __init__(self, classes: Sequence[Class]) -> None:
        self.classes = classes


def _predecessors(superclasses: Sequence[Class]) -> dict[Class, list[Class]]:
    """Every ancestor, depth first, with the classes that must come just before it."""
    before: dict[Class, list[Class]] = {}
    waiting = list(reversed(superclasses))
    while waiting:
        one = waiting.pop()
        if one not in before:
            before[one] = []
            waiting += reversed(one.superclasses)
    for chain in (superclasses, *((one, *one.superclasses) for one in before)):
        for earlier, later in pairwise(chain):
            before[later].append(earlier)
    return before


def _loop(before: dict[Class, list[Class]]) -> list[Class]:
    path = [next(iter(before))]
    while path[0] not in path[1:]:
        path.insert(0, next(one for one in before[path[0]] if one in before))
    return path[: path.index(path[0], 1) + 1]


def precedence_above(superclasses: Sequence[Class]) -> tuple[Class, ...]:
    """The precedence list of a class with these direct superclasses, without the class itself.

    A class precedes its superclasses, and these keep their order. The ancestors are swept depth
    first, again and again, and each is taken as soon as it is free, which keeps families together.
    """
    if len(superclasses) == 1:
        return superclasses[0].precedence
    before = _predecessors(superclasses)
    order: list[Class] = []
    while before:
        placed = len(order)
        for one in list(before):
            if before.keys().isdisjoint(before[one]):
                order.append(one)
                del before[one]
        if len(order) == placed:
            raise PrecedenceLoop(_loop(before))
    return tuple(order)
