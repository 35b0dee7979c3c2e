"""Where a tool, such as the history, listens to an engine."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from ..kernel import Fact, Match
    from ..language.values import Value


class Listener(Protocol):
    """Hears of each event just before it happens, and lets it happen by calling `proceed` once.

    `changed` has the positions of the slots that a modify changes, in each of its two halves.
    """

    def on_insert(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], Value]
    ) -> Value:
        """A fact is to be asserted."""

    def on_remove(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], bool]
    ) -> bool:
        """A fact is to be retracted."""

    def on_fire(self, match: Match, proceed: Callable[[], bool]) -> bool:
        """An activation has left the agenda, and is to fire."""

    def note_successor(self, old: Fact, new: Value) -> None:
        """A retract and an assert, which have happened, were a modify of CLIPS 6.3."""
