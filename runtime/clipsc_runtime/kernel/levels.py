"""The levels of the agenda: the activations of one module and salience, and their order."""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from typing import TYPE_CHECKING, Any

from .stand_in import cython

if TYPE_CHECKING:
    from .matches import Match


@cython.final
@cython.cclass
class Serials:
    """Numbers the activations of an environment."""

    next: int

    def __init__(self) -> None:
        self.next = 0


@cython.final
@cython.cclass
class Level:
    """Its activations are on a list from the `newest` back, which is all that depth needs.

    Another strategy has a `rank`, of which the least fires first. Most activations go before they
    can fire, so they are ranked only when the level is asked for its first. In the `heap`, those
    that have gone wait to surface. If the level is `in_line`, the agenda keeps that as a plain
    list in firing order.
    """

    salience: int
    serials: Serials
    newest: Match | None
    count: int
    rank: Callable[[Match], Any] | None
    in_line: bool
    heap: list[tuple[Any, Match]]
    unranked: int  # the least serial that may be missing from the heap

    def __init__(self, salience: int, serials: Serials) -> None:
        self.salience, self.serials = salience, serials
        self.newest = self.rank = None
        self.in_line, self.heap = False, []
        self.count = self.unranked = 0

    @cython.ccall
    def add(self, match: Match) -> None:
        """Add an activation as the newest."""
        older = self.newest
        if older is not None:
            match.next = older
            older.prev = match
        self.newest, match.holder = match, self
        self.count += 1

    @cython.ccall
    def remove(self, match: Match) -> None:
        older, newer = match.next, match.prev
        if newer is None:
            self.newest = older
        else:
            newer.next = older
            match.prev = None
        if older is not None:
            older.prev = newer
            match.next = None
        match.holder = None
        self.count -= 1

    @cython.ccall
    def first(self) -> Match | None:
        """The next activation to fire."""
        if self.rank is None or self.newest is None:
            return self.newest
        if not self.in_line:
            self._rank_new()
        while True:
            match: Match = self.heap[0][1]
            if match.holder is self:
                return match
            self._pop()

    @cython.ccall
    def take_first(self) -> Match:
        match = self.first()
        if self.rank is not None:
            self._pop()
        self.remove(match)
        return match

    @cython.cfunc
    def _pop(self) -> None:
        if self.in_line:
            del self.heap[0]
        else:
            heappop(self.heap)

    @cython.cfunc
    def _rank_new(self) -> None:
        if len(self.heap) > 2 * self.count + 64:
            self.heap, self.unranked = [], 0
        match, rank = self.newest, self.rank
        while match is not None and match.key >= self.unranked:
            heappush(self.heap, (rank(match), match))
            match = match.next
        self.unranked = self.serials.next

    def clear(self) -> None:
        while self.newest is not None:
            self.remove(self.newest)
        self.heap, self.unranked = [], 0

    def activations(self) -> list[Match]:
        """Oldest first."""
        found, match = [], self.newest
        while match is not None:
            found.append(match)
            match = match.next
        found.reverse()
        return found


@cython.cfunc
def ages_of(match: Match) -> list[int]:
    """The time tags of a match's items, negated, from its last condition back."""
    ages = []
    while match is not None and (match.parent is not None or match.entry is not None):
        ages.append(0 if match.entry is None else -match.entry.item.time)
        match = match.parent
    return ages


@cython.cfunc
def rank_by_recency(match: Match, ages: list[int]) -> tuple[int, ...]:
    ages.sort()
    # The 1 sorts after every age, so that the longer of two otherwise equal matches wins.
    ages.extend((1, -match.node.complexity, match.key))
    return tuple(ages)


def lex_rank(match: Match) -> tuple[int, ...]:
    return rank_by_recency(match, ages_of(match))


def mea_rank(match: Match) -> tuple[int, ...]:
    ages = ages_of(match)
    return (ages[-1],) + rank_by_recency(match, ages)
