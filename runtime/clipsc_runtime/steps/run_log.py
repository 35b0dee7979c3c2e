"""Notes the firings of an engine and their changes to facts, raw and as cheaply as it can."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias

from ..kernel import Fact, Match, Node, members
from .rule_notes import FiringRule

if TYPE_CHECKING:
    from ..engine.engine import Engine

# One of those of `FactMemory.log`, or "fired" with a `FiringRule` and what it `Matched`.
Event: TypeAlias = tuple[str, Any, Any]
# A fact, an instance or None for each condition, and then those that satisfy an `exists`. Their
# values at the time. Then, unless all is plain, each pattern's view and each item's oldest support.
Matched: TypeAlias = tuple[list[Any], list[Any], list[Any] | None, list[Match | None] | None]


class RunLog:
    """A `Runner.observer`. What happens outside a run is not among its `events`."""

    def __init__(self, env: Engine) -> None:
        self.env = env
        self.events: list[Event] = []
        self._rules: dict[Node, FiringRule] = {}

    def on_fire(self, match: Match) -> None:
        rule = self._rules.get(match.node)
        if rule is None:
            rule = self._rules[match.node] = FiringRule(self.env, match.node)
        memory = self.env.memory
        items: list[Any] = match.items()
        if rule.is_plain and not memory.support.dependents:
            matched: Matched = items, match.item_values(), None, None
        else:
            items += _witnesses(match)
            supports = [None if one is None else oldest_support(one) for one in items]
            matched = items, list(map(_values, items)), match.item_values(), supports
        events = memory.log = self.events
        events.append(("fired", rule, matched))

    def on_end(self) -> None:
        self.env.memory.log = None


def oldest_support(item: Any) -> Match | None:
    return next(iter(members(item.support)), None)


def _values(item: Any) -> Any:
    return None if item is None else item.values if type(item) is Fact else item.slots.copy()


def _witnesses(match: Match) -> list[Any]:
    """The facts and instances that satisfy the `exists` conditions of a match."""
    found: list[Any] = []
    while (parent := match.parent) is not None:
        holder: Any = parent.holder
        if holder is not None and parent.node.exists:
            inner = [holder.item] if holder.item else holder.values.items()[parent.node.depth :]
            found[:0] = filter(None, inner)
        match = parent
    return found
