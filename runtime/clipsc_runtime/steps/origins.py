"""Where each fact of a run came from, worked out from its log at the first need."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from ..kernel import Fact, Match
from ..records.outgoing import named_templates
from .making import Step, StepMaker
from .rule_notes import Item
from .run_log import Event, oldest_support

if TYPE_CHECKING:
    from ..engine.engine import Engine

# A fact as it once was, its index, and its place in `Origins.changes` if a rule had made it so.
# An instance has neither number.
Premise = tuple[Item, int | None, int | None]


@dataclass(slots=True)
class Origins:
    """The steps of one run, and how they hang together. All is flat and plain, and so pickles."""

    steps: list[Step]
    rows: dict[int, tuple[int, str]]  # by a fact's index: its row's number from 1, and name
    deffacts: list[tuple[int, str | None]]  # each from an index on
    # For each step, what it rests on, and the text of its `not`, `exists` and `forall`.
    grounds: list[tuple[list[Premise], tuple[str, ...]]] = field(default_factory=list)
    # For each assert or modify, its step, and what a modify began with.
    changes: list[tuple[int, Premise | None]] = field(default_factory=list)
    results: dict[str, list[Premise]] = field(default_factory=dict)  # as in `Decision.records`

    def deffacts_of(self, index: int) -> str | None:
        passed = bisect_right(self.deffacts, index, key=itemgetter(0))
        return self.deffacts[passed - 1][1] if passed else None


class FinishedRun:
    """The log of a run and the facts that it left, which later runs of the engine do not alter."""

    def __init__(
        self,
        env: Engine,
        maker: StepMaker,
        events: list[Event],
        rows: dict[int, tuple[int, str]],
        deffacts: list[tuple[int, str | None]],
    ) -> None:
        self._maker, self._events, self._rows, self._deffacts = maker, events, rows, deffacts
        named = named_templates(env.catalog).items()
        self._facts = {name: list(one.facts) if one.facts else [] for name, one in named}
        supported = self._facts.values() if env.memory.support.dependents else ()
        self._supports = {fact: oldest_support(fact) for facts in supported for fact in facts}

    @cached_property
    def steps(self) -> list[Step]:
        return self._maker.steps(self._events)

    @cached_property
    def origins(self) -> Origins:
        """They have steps of their own, so that a user may change the others."""
        origins = Origins(self._maker.steps(self._events), self._rows, self._deffacts)
        tracer = _Tracer(origins, self._maker)
        for event in self._events:
            tracer.take(*event)
        for name, facts in self._facts.items():
            left = (tracer.premise(one, one.values, self._supports.get(one)) for one in facts)
            origins.results[name] = list(filter(None, left))
        return origins


class _Tracer:
    """Follows each fact through a log."""

    def __init__(self, origins: Origins, maker: StepMaker) -> None:
        self._origins, self._item = origins, maker.items()
        self._latest: dict[Any, int] = {}  # the change that each fact is due to
        self._removed: dict[Fact, Premise | None] = {}
        # For a fact that was asserted again while it had logical support: the change that goes with
        # each further supporting match, and under None the one that has made it unconditional.
        self._supports: dict[Any, dict[Match | None, int]] = {}

    def premise(self, matched: Any, values: Any, support: Match | None) -> Premise | None:
        if (item := self._item(matched, values)) is None:
            return None
        if type(matched) is not Fact:
            return item, None, None
        change = self._supports.get(matched, {}).get(support, self._latest.get(matched))
        return item, matched.index, change

    def take(self, kind: str, subject: Any, detail: Any) -> None:
        grounds, changes = self._origins.grounds, self._origins.changes
        if kind == "fired":
            matched, values, _, supports = detail
            premises = map(self.premise, matched, values, supports or [None] * len(matched))
            grounds.append((list(filter(None, premises)), subject.held))
        elif kind == "retracted":
            self._removed[subject] = self.premise(subject, detail, None)
            self._supports.pop(subject, None)
        elif kind == "supported":
            self._supports.setdefault(subject, {}).setdefault(detail, len(changes))
            changes.append((len(grounds) - 1, None))
        elif kind == "succeeded":
            changes[self._latest[detail]] = len(grounds) - 1, self._removed.pop(subject)
        else:
            self._latest[subject] = len(changes)
            earlier = self._removed.pop(subject) if kind == "modified" else None
            changes.append((len(grounds) - 1, earlier))
