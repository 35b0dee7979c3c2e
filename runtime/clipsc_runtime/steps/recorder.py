"""Makes a step of each firing: a dict with the rule, what it matched and what it changed."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

from ..constructs.definitions import Template
from ..kernel import Fact, Match, Node
from ..language.state import not_state
from ..language.values import Value, Values
from ..records.outgoing import named_templates, plain_data, record_maker
from .rule_notes import FiringRule, Item

if TYPE_CHECKING:
    from ..engine.engine import Engine

Step = dict[str, Any]


@not_state
class StepRecorder:
    """Listens to an engine, and gives each step to `on_step` when its firing ends, even by error.

    What happens between firings is in no step. Nor is 6.3's `initial-fact`, which has no record.
    """

    def __init__(
        self, env: Engine, on_step: Callable[[Step], object], listens: bool = True
    ) -> None:
        self.env, self.on_step = env, on_step
        self.step: Step | None = None  # of the firing under way
        self._removed: dict[Fact, Item] = {}  # by that firing
        self._added: Item = {}  # by its latest assert
        self._version = -1  # of the catalog, for which the next two hold
        self._rules: dict[Node, FiringRule] = {}
        self._templates: dict[Template, tuple[str, Callable[[Values], Any]]] = {}
        if listens:
            env.listen(self)

    def _look_at_program(self) -> None:
        catalog = self.env.catalog
        self._version, self._rules = catalog.version, {}
        named = named_templates(catalog).items()
        self._templates = {one: (name, record_maker(one, plain_data)) for name, one in named}

    def item(self, matched: Any) -> Item | None:
        """A fact or an instance as it is now."""
        if type(matched) is not Fact:
            return _instance_item(matched)
        known = self._templates.get(matched.template)
        if known is None and self._version != self.env.catalog.version:
            self._look_at_program()
            known = self._templates.get(matched.template)
        return known and {"template": known[0], "record": known[1](matched.values)}

    def on_fire(self, match: Match, proceed: Callable[[], bool]) -> bool:
        if self._version != self.env.catalog.version:
            self._look_at_program()
        rule = self._rules.get(match.node)
        if rule is None:
            rule = self._rules[match.node] = FiringRule(self.env, match.node)
        matched = match.items()
        items = [None if one is None else self.item(one) for one in matched]
        step = self.step = {
            "rule": rule.name,
            "file": rule.file,
            "line": rule.line,
            "bindings": rule.bindings(match, items),
            "matched": list(filter(None, items)),
            "asserted": [],
            "retracted": [],
            "modified": [],
        }
        self.note_firing(rule, match, matched, items)
        try:
            return proceed()
        finally:
            self.step = None
            self._removed.clear()
            self.on_step(step)

    def on_remove(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], bool]
    ) -> bool:
        if self.step is not None and (item := self.item(fact)):
            self._removed[fact] = item
            self.step["retracted"].append(item)
        return proceed()

    def on_insert(
        self, fact: Fact, changed: Collection[int] | None, proceed: Callable[[], Value]
    ) -> Value:
        if self.step is None or (item := self.item(fact)) is None:
            return proceed()
        asserted, time = self.step["asserted"], self.env.memory.clock
        known = fact.template.facts.by_values.get(fact.values)
        if known is not None and known.support is not None:
            self.note_support(known)
        place = len(asserted)
        fact.time = -1  # It gets the time unless it is a duplicate, or its support has gone.
        try:
            return proceed()
        finally:
            if fact.time == time and changed is not None:
                self._modified(fact, fact, item)
            elif fact.time == time:
                asserted.insert(place, item)
                self._added = item
                self.note_assert(fact, None, None)

    def note_successor(self, old: Fact, new: Value) -> None:
        if self.step is not None and type(new) is Fact and old in self._removed:
            _take_out(self.step["asserted"], self._added)
            self._modified(old, new, self._added)

    def _modified(self, old: Fact, new: Fact, item: Item) -> None:
        """List the two halves of a modify as one change."""
        assert self.step is not None
        before = self._removed.pop(old)
        _take_out(self.step["retracted"], before)
        self.step["modified"].append({**item, "before": before["record"]})
        self.note_assert(new, old, before)

    # For a subclass that follows the facts from step to step:

    def note_firing(
        self, rule: FiringRule, match: Match, matched: list[Any], items: list[Item | None]
    ) -> None:
        """A step begins. Both lists have a place for each condition."""

    def note_assert(self, fact: Fact, old: Fact | None, before: Item | None) -> None:
        """The step has asserted a fact, perhaps in a modify of an `old` one, shown `before`."""

    def note_support(self, fact: Fact) -> None:
        """The step is about to assert again a fact that has logical support."""


def _instance_item(instance: Any) -> Item | None:
    if not hasattr(instance, "slots") or instance.cls.name == "INITIAL-OBJECT":
        return None
    record = {name: plain_data(value) for name, value in instance.slots.items()}
    return {"template": instance.cls.name, "record": record, "instance": plain_data(instance.name)}


def _take_out(items: list[Item], item: Item) -> None:
    """Remove this very item, which is near the end."""
    place = len(items) - 1
    while items[place] is not item:
        place -= 1
    del items[place]
