"""Where each fact of a run came from. All that is kept is flat and plain, so that it pickles."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from ..kernel import Fact, Match, members
from ..records.outgoing import named_templates
from .recorder import Step, StepRecorder
from .rule_notes import FiringRule, Item

if TYPE_CHECKING:
    from ..engine.engine import Engine

# A fact as it once was, its index, and its place in `Origins.changes` if a rule had made it so.
# An instance has neither number.
Premise = tuple[Item, int | None, int | None]


@dataclass(slots=True)
class Origins:
    """The steps of one run, and how they hang together."""

    steps: list[Step] = field(default_factory=list)
    # For each step, what it rests on, and the text of its `not`, `exists` and `forall`.
    grounds: list[tuple[list[Premise], tuple[str, ...]]] = field(default_factory=list)
    # For each assert or modify, its step, and what a modify began with.
    changes: list[tuple[int, Premise | None]] = field(default_factory=list)
    latest: dict[int, int] = field(default_factory=dict)  # the change that each fact is due to
    rows: dict[int, tuple[int, str]] = field(default_factory=dict)  # number from 1, and name
    deffacts: list[tuple[int, str | None]] = field(default_factory=list)  # each from an index on
    # By template, the records at the end, and the indices of their facts.
    results: dict[str, tuple[list[Any], list[int]]] = field(default_factory=dict)

    def deffacts_of(self, index: int) -> str | None:
        passed = bisect_right(self.deffacts, index, key=itemgetter(0))
        return self.deffacts[passed - 1][1] if passed else None


class OriginRecorder(StepRecorder):
    """Fills `origins` during a run. It serves one engine, for one run after another."""

    def __init__(self, env: Engine) -> None:
        self.origins = Origins()
        super().__init__(env, self.origins.steps.append, listens=False)
        # For a fact that was asserted again while it had logical support: the change that goes with
        # each supporting match, and under None the one that has made it unconditional.
        self._supports: dict[Fact, dict[Match | None, int]] = {}

    def finish(self, records: dict[str, list[Any]]) -> Origins:
        """Give all that is known of the run that has led to these records, and forget it."""
        origins = self.origins
        for fact in self._supports:
            if fact.alive:
                self._change_of(fact)
        for name, template in named_templates(self.env.catalog).items():
            rows = records[name]
            indices = [fact.index for fact in template.facts if fact.alive] if rows else []
            origins.results[name] = rows[:], indices
        self.origins, self._supports = Origins(), {}
        self.on_step = self.origins.steps.append
        return origins

    def _change_of(self, fact: Fact) -> int | None:
        latest = self.origins.latest
        if self._supports and (changes := self._supports.get(fact)):
            support = next(iter(members(fact.support)), None)
            latest[fact.index] = changes.get(support, latest[fact.index])
        return latest.get(fact.index)

    def _premise(self, matched: Any, item: Item) -> Premise:
        if type(matched) is not Fact:
            return item, None, None
        return item, matched.index, self._change_of(matched)

    def note_firing(
        self, rule: FiringRule, match: Match, matched: list[Any], items: list[Item | None]
    ) -> None:
        pairs = zip(matched, items)  # noqa: B905 (the keyword is slow)
        premises = [self._premise(one, item) for one, item in pairs if item]
        if rule.held:
            witnesses = ((one, self.item(one)) for one in _witnesses(match))
            premises += [self._premise(one, item) for one, item in witnesses if item]
        self.origins.grounds.append((premises, rule.held))

    def _new_change(self, earlier: Premise | None = None) -> int:
        changes = self.origins.changes
        changes.append((len(self.origins.steps), earlier))
        return len(changes) - 1

    def note_assert(self, fact: Fact, old: Fact | None, before: Item | None) -> None:
        earlier = None if old is None or before is None else self._premise(old, before)
        self._supports.pop(fact, None)
        self.origins.latest[fact.index] = self._new_change(earlier)

    def note_support(self, fact: Fact) -> None:
        self._supports.setdefault(fact, {}).setdefault(
            self.env.memory.support.basis, self._new_change()
        )


def _witnesses(match: Match) -> list[Any]:
    """The facts and instances that satisfy the `exists` conditions of a match."""
    found: list[Any] = []
    while (parent := match.parent) is not None:
        holder: Any = parent.holder
        if parent.node.exists and holder is not None:
            inner = [holder.item] if holder.item else holder.values.items()[parent.node.depth :]
            found[:0] = filter(None, inner)
        match = parent
    return found
