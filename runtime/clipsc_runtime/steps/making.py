"""Makes a step of each firing in a log: a dict with the rule, what it matched and what it did."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from ..constructs.catalog import Catalog
from ..constructs.definitions import Template
from ..kernel import Fact
from ..language.values import Values
from ..records.outgoing import named_templates, plain_data, record_maker
from .rule_notes import Item
from .run_log import Event

Step = dict[str, Any]


class StepMaker:
    """For the facts of one catalog. 6.3's `initial-fact` has no record, and so is in no step."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog, self._version = catalog, -1
        self._makers: dict[Template, tuple[str, Callable[[Values], Any]]] = {}

    def items(self) -> Callable[[Any, Any], Item | None]:
        """A function that shows a fact or an instance with the values that it once had."""
        if self._version != self.catalog.version:
            named = named_templates(self.catalog).items()
            self._makers = {one: (name, record_maker(one, plain_data)) for name, one in named}
            self._version = self.catalog.version
        makers = self._makers
        known: dict[Any, tuple[Any, str, Any]] = {}  # A copy of a record is quicker than a new one.

        def item(matched: Any, values: Any) -> Item | None:
            found = known.get(matched)
            if found is None or found[0] is not values:
                if type(matched) is not Fact:
                    return None if matched is None else _instance_item(matched, values)
                if (maker := makers.get(matched.template)) is None:
                    return None
                found = known[matched] = values, maker[0], maker[1](values)
            return {"template": found[1], "record": found[2].copy()}

        return item

    def steps(self, events: Iterable[Event]) -> list[Step]:
        steps: list[Step] = []
        item_of, step = self.items(), Step()
        latest: dict[Fact, Item] = {}  # of each fact that has come or gone
        for kind, subject, detail in events:
            if kind == "fired":
                matched, values, cuts, _ = detail
                items = list(map(item_of, matched[: subject.depth], values))
                step = {
                    "rule": subject.name,
                    "file": subject.file,
                    "line": subject.line,
                    "bindings": subject.bindings(matched, items, cuts),
                    "matched": [*filter(None, items)] if None in items else items,
                    "asserted": [],
                    "retracted": [],
                    "modified": [],
                }
                steps.append(step)
            elif kind == "succeeded":
                _take_out(step["asserted"], latest[detail])
                _join(step, latest[subject], latest[detail])
            elif kind == "supported" or (item := item_of(subject, detail)) is None:
                continue
            elif kind == "modified":
                _join(step, latest[subject], item)
            else:
                step[kind].append(item)
                latest[subject] = item
        return steps


def _instance_item(instance: Any, slots: dict[str, Any]) -> Item:
    record = {name: plain_data(value) for name, value in slots.items()}
    return {"template": instance.cls.name, "record": record, "instance": plain_data(instance.name)}


def _join(step: Step, before: Item, after: Item) -> None:
    """List the two halves of a modify as one change."""
    _take_out(step["retracted"], before)
    after["before"] = before["record"]
    step["modified"].append(after)


def _take_out(items: list[Item], item: Item) -> None:
    """Remove this very item, which is near the end."""
    place = len(items) - 1
    while items[place] is not item:
        place -= 1
    del items[place]
