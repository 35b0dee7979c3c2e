"""The latest firings since the reset: what each matched, and what it did."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Collection
from itertools import compress
from operator import attrgetter, ne
from typing import TYPE_CHECKING, Any, Final, NamedTuple
from weakref import WeakKeyDictionary

from ..constructs.definitions import Global, Template
from ..kernel import Fact, Match
from ..language.values import Value, Values

if TYPE_CHECKING:
    from ..engine.engine import Engine

FIRINGS_KEPT: Final = 10_000
EFFECTS_KEPT: Final = 100  # of one firing


class FactSnapshot(NamedTuple):
    """A fact's index and values at one moment."""

    number: int
    template: Template
    values: Values


class InstanceSnapshot(NamedTuple):
    """An instance's name, class and slots at one moment."""

    name: str
    cls: str
    slots: dict[str, Value]


class GlobalSnapshot(NamedTuple):
    """A global's value at one moment."""

    variable: Global
    value: Value


Item = FactSnapshot | InstanceSnapshot | GlobalSnapshot


class Effect(NamedTuple):
    """One change that a firing made. A new item has no `old`, and a removed one no `new`."""

    old: Item | None
    new: Item | None


class Fired:
    """One firing in the log.

    `moment` is where the inspector can rewind to, and `omitted` counts the effects not kept.
    """

    __slots__ = ("effects", "matched", "moment", "number", "omitted", "rule")

    def __init__(self, number: int, rule: str, matched: list[Item], moment: Any) -> None:
        self.number = number
        self.rule = rule
        self.matched = matched
        self.moment = moment
        self.effects: list[Effect] = []
        self.omitted = 0


def _fact_snapshot(fact: Fact) -> FactSnapshot:
    return FactSnapshot(fact.index, fact.template, fact.values)


def _instance_snapshot(instance: Any, slots: dict[str, Value]) -> InstanceSnapshot:
    return InstanceSnapshot(str(instance.name), instance.cls.name, slots)


def _item_snapshot(item: Any) -> Item:
    return (
        _fact_snapshot(item) if type(item) is Fact else _instance_snapshot(item, dict(item.slots))
    )


class _ChangeFinder:
    """Finds changes to instances and globals by comparing with copies, so writes need no hook."""

    def __init__(self, env: Engine) -> None:
        self._env = env
        self._slots: dict[Any, dict[str, Value]] = {}
        self._globals: dict[Global, Value] = {}

    def changes(self) -> list[Effect]:
        """The changes to instances and globals since the last call."""
        return self._of_instances() + self._of_globals()

    def _of_instances(self) -> list[Effect]:
        present = self._env.cool.store.all() if self._env.cool else []
        copies, effects = self._slots, []
        differing = map(ne, map(attrgetter("slots"), present), map(copies.get, present))
        for one in list(compress(present, differing)):
            old = _instance_snapshot(one, copies[one]) if one in copies else None
            slots = copies[one] = dict(one.slots)
            effects.append(Effect(old, _instance_snapshot(one, slots)))
        if len(copies) == len(present):
            return effects
        gone = [one for one in copies if not one.alive]
        return [Effect(_instance_snapshot(one, copies.pop(one)), None) for one in gone] + effects

    def _of_globals(self) -> list[Effect]:
        old = self._globals
        self._globals = {one: one.value for one in self._env.catalog.existing(Global.kind)}
        return [
            Effect(GlobalSnapshot(one, old[one]), GlobalSnapshot(one, value))
            for one, value in self._globals.items()
            if one in old and [value] != [old[one]]  # A list takes NaN as equal to itself.
        ]


class FiringLog:
    """The inspector's list of firings. The `Recorder` passes it events, and undo restores it."""

    def __init__(self, env: Engine, moment: Callable[[], Any]) -> None:
        self.env = env
        self.firings: deque[Fired] = deque(maxlen=FIRINGS_KEPT)
        self.counts: Counter[str] = Counter()  # by the rule's full name, of all since the reset
        self.resets = 0  # counts those of commands, and not of rules or a `clear`
        self._moment = moment
        self._finder = _ChangeFinder(env)
        self._steps: WeakKeyDictionary[object, tuple[tuple[Fired, ...], Counter[str]]]
        self._steps = WeakKeyDictionary()
        self._effects: list[Effect] | None = None  # of the firing under way
        self._retracted: dict[Fact, int] = {}  # by that firing, with its place in `_effects`

    def clear(self) -> None:
        self.firings, self.counts = deque(maxlen=FIRINGS_KEPT), Counter()

    def end_reset(self) -> None:
        self.clear()
        self.resets += not (self.env.clearing or self.env.runner.running)

    def keep(self, step: object) -> None:
        """Remember the log as it is at an undo step, for `return_to`."""
        self._steps[step] = tuple(self.firings), self.counts.copy()

    def return_to(self, step: object) -> None:
        firings, counts = self._steps.get(step, ((), Counter()))
        self.firings, self.counts = deque(firings, FIRINGS_KEPT), counts.copy()

    def on_fire(self, match: Match, proceed: Callable[[], bool]) -> bool:
        if self.env.runner.fired == 1:  # Commands may have changed things since the last run.
            self._finder.changes()
        number = self.firings[-1].number + 1 if self.firings else 1
        matched = [
            _item_snapshot(one) for one in dict.fromkeys(match.items()) if hasattr(one, "label")
        ]
        fired = Fired(number, match.node.rule.full_name, matched, self._moment())
        self.firings.append(fired)
        self.counts[fired.rule] += 1
        effects = self._effects = fired.effects
        try:
            return proceed()
        finally:
            self._effects = None
            self._retracted.clear()
            effects += self._finder.changes()
            fired.omitted = max(0, len(effects) - EFFECTS_KEPT)
            del effects[EFFECTS_KEPT:]

    def on_remove(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], bool]
    ) -> bool:
        if self._effects is not None:
            self._retracted[fact] = len(self._effects)
            self._effects.append(Effect(_fact_snapshot(fact), None))
        return proceed()

    def on_insert(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], Value]
    ) -> Value:
        effects = self._effects
        if effects is None:
            return proceed()
        place, result = len(effects), None  # before what loses its support through this fact
        effects.append(Effect(None, _fact_snapshot(fact)))
        try:
            result = proceed()
        finally:
            if not (fact.alive or result is fact):  # a duplicate, or without support
                del effects[place]
            elif changed is not None:
                self._join(fact, place)
        return result

    def note_successor(self, old: Fact, new: Value) -> None:
        """Log as one change the retract and the assert that make up a modify in CLIPS 6.3."""
        if self._effects is not None and type(new) is Fact:
            effect = Effect(None, _fact_snapshot(new))
            start = self._retracted.get(old, len(self._effects))
            if effect in self._effects[start:]:
                self._join(old, self._effects.index(effect, start))

    def _join(self, old: Fact, place: int) -> None:
        """Merge a fact's retraction and the assertion at a later place into one effect."""
        assert self._effects is not None
        if (first := self._retracted.get(old, place)) < place:
            self._effects[first] = Effect(self._effects[first].old, self._effects[place].new)
            del self._effects[place]
