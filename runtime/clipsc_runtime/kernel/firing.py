"""The loop that fires the rules of one module."""

from __future__ import annotations

from collections.abc import Callable, MutableSequence
from typing import TYPE_CHECKING

from .stand_in import cython

if TYPE_CHECKING:
    from ..constructs.catalog import Module
    from .levels import Level
    from .matches import Match
    from .nodes import Node
    from .support import Support


@cython.cclass
class HasModule:
    """The part of a catalog that each firing sets."""

    current: Module


@cython.cclass
class FiringLoop:
    """It stops for `attention`, which whatever changes the focus or a setting must raise."""

    fired: int
    attention: bool
    firing: Node | None  # the terminal of the rule that fires, or that fired last
    support: Support
    poll: Callable[[], None] | None  # called between firings, while there is a deadline

    def __init__(self, support: Support) -> None:
        self.fired, self.attention, self.firing, self.support = 0, False, None, support
        self.poll = None

    def fire(self, match: Match) -> bool:
        """A firing that something follows."""
        raise NotImplementedError

    def fire_from(
        self,
        levels: list[Level],
        last: int,
        catalog: HasModule,
        module: Module,
        recent: MutableSequence[Node] | None,
    ) -> bool:
        """Fire until `fired` is `last`. True if the last rule ended with (return).

        It fires at least once, whatever another thread has asked by now.
        """
        level: Level
        first = self.fired
        while self.fired != last:
            for level in levels:
                if level.newest is not None:
                    break
            else:
                break
            if self.poll is not None and self.fired != first:
                self.poll()
                if self.attention:
                    break
            if level.rank is None:
                match = level.newest
                level.remove(match)
            else:
                match = level.take_first()
            self.fired += 1
            catalog.current = module  # which the last rule may have left, as by a `build`
            terminal = self.firing = match.node
            if recent is not None:
                recent.append(terminal)
            actions = terminal.actions
            if terminal.followed:
                returned = self.fire(match)
            elif terminal.logical is None:
                returned = actions(match)  # type: ignore[assignment]
            else:
                returned = act(self.support, terminal.logical, match, actions)
            if returned:
                return True
            if self.attention:
                break
        return False


@cython.ccall
def act(
    support: Support, logical: Node | None, match: Match, actions: Callable[[Match], object]
) -> bool:
    """Run a rule's actions, so that what they assert depends on its logical conditions."""
    if logical is None:
        return bool(actions(match))
    basis = match  # A router may have dropped it, on hearing of the firing.
    while basis.node is not logical and basis.parent is not None:
        basis = basis.parent
    support.basis = basis
    try:
        return bool(actions(match))
    finally:
        support.basis = None
