"""An environment as the lists that the page shows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, Final, NamedTuple, TypeVar

from clipsc_runtime.constructs.definitions import Global, Rule, Template
from clipsc_runtime.engine.agenda import level_of
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.history.firings import FiringLog
from clipsc_runtime.kernel import Fact
from clipsc_runtime.language.values import show

from .timeline import Data

_Item = TypeVar("_Item")

PAGE_SIZE: Final = 100
_GONE_SHOWN: Final = 20
CONSTRUCTS: Final = {
    "rules": Rule.kind,
    "templates": Template.kind,
    "classes": "defclass",
    "globals": Global.kind,
}


class PageRequest(NamedTuple):
    """Which page of a listing to show.

    Only rows with all the `words` count. The page is the one with the key `find`, or else `page`.
    """

    words: str
    page: int
    find: str


def constructs(env: Engine, kind: str) -> list[Any]:
    return [one for one in env.catalog.existing(CONSTRUCTS[kind]) if not one.system]


def instances(env: Engine) -> list[Any]:
    return env.cool.store.all() if env.cool else []


def _facts(env: Engine) -> list[Fact]:
    """All facts, by index. Safe during a run, since no thread can interrupt a call of `list`."""
    found: list[Fact] = []
    for module in list(env.catalog.modules.values()):
        for template in list(module.tables.get(Template.kind, {}).values()):
            found += list(template.facts)
    return sorted(found, key=lambda fact: fact.index)


class Snapshot:
    """Facts, instances and globals at one moment, against which changes are marked."""

    def __init__(self, env: Engine) -> None:
        self.facts = {fact.index: (fact.template, fact.values) for fact in _facts(env)}
        self.instances = {one.label: dict(one.slots) for one in instances(env)}
        self.globals = {one.full_name: one.value for one in constructs(env, "globals")}

    def fact_mark(self, fact: Fact) -> str:
        template, values = self.facts.get(fact.index, (None, None))
        if template is None or template.name != fact.template.name:
            return "new"
        # The texts are compared for the sake of NaN, which equals no other.
        return "" if values == fact.values or str(values) == str(fact.values) else "changed"

    def instance_mark(self, instance: Any) -> str:
        if instance.label not in self.instances:
            return "new"
        return "" if self.instances[instance.label] == instance.slots else "changed"

    def global_mark(self, variable: Global) -> str:
        if variable.full_name not in self.globals:
            return "new"
        return "" if [self.globals[variable.full_name]] == [variable.value] else "changed"

    def gone(self, facts: Sequence[Fact]) -> list[Data]:
        """Rows for the first few facts that are there no more."""
        rows = []
        for index in sorted(self.facts.keys() - {fact.index for fact in facts})[:_GONE_SHOWN]:
            fact = Fact()
            fact.index, (fact.template, fact.values) = index, self.facts[index]
            rows.append({"label": fact.label, "text": fact.text(), "mark": "gone"})
        return rows


def _paged(
    items: Sequence[_Item], row: Callable[[_Item], Data], key: str, wanted: PageRequest
) -> Data:
    """`key` names the attribute by which an item is found."""

    def fits(item: _Item) -> bool:
        shown = row(item)
        text = f"{shown['label']} {shown['text']}".casefold()
        return all(word in text for word in words)

    if words := wanted.words.casefold().split():
        items = list(filter(fits, items))
    pages = max(1, -(-len(items) // PAGE_SIZE))
    page = min(max(wanted.page, 0), pages - 1)
    if wanted.find:
        places = (at for at, item in enumerate(items) if str(getattr(item, key)) == wanted.find)
        page = next(places, page * PAGE_SIZE) // PAGE_SIZE
    rows = list(map(row, items[page * PAGE_SIZE : (page + 1) * PAGE_SIZE]))
    return {"rows": rows, "found": len(items), "page": page, "pages": pages}


def fact_listing(env: Engine, before: Snapshot, wanted: PageRequest) -> Data:
    def row(fact: Fact) -> Data:
        mark = before.fact_mark(fact)
        return {"key": fact.index, "label": fact.label, "text": fact.text(), "mark": mark}

    facts = _facts(env)
    return {**_paged(facts, row, "index", wanted), "gone": before.gone(facts), "all": len(facts)}


def listing(env: Engine, before: Snapshot, log: FiringLog, kind: str, wanted: PageRequest) -> Data:
    """One page of the facts, the instances, or the constructs of a kind."""

    def instance_row(one: Any) -> Data:
        text = " ".join([one.cls.name, *one.slot_texts()])
        return {"label": f"[{one.name}]", "text": text, "mark": before.instance_mark(one)}

    def construct_row(one: Any) -> Data:
        row = {"key": one.full_name, "label": one.module.name, "text": one.name}
        if kind == "rules":
            row["fired"] = log.counts[one.full_name]
        elif kind == "globals":
            row |= {"text": f"?*{one.name}* = {show(one.value)}", "mark": before.global_mark(one)}
        elif one.slots:
            row["text"] += f"  ({' '.join(one.slots if kind == 'classes' else one.positions)})"
        return row

    if kind == "facts":
        return fact_listing(env, before, wanted)
    if kind == "instances":
        return _paged(instances(env), instance_row, "name", wanted)
    return _paged(constructs(env, kind), construct_row, "full_name", wanted)


def overview(env: Engine) -> Data:
    """The counts, the focus stack from its top, and the agendas in that order."""
    focus = env.focus.modules[::-1]
    modules = dict.fromkeys([*focus, *env.catalog.modules.values()])
    activations: Any = (one for module in modules for one in env.agenda.activations(module))
    return {
        "counts": {
            "facts": env.memory.count(),
            "instances": env.count_instances(),
            **{kind: len(constructs(env, kind)) for kind in CONSTRUCTS},
            "agenda": env.agenda.count(),
        },
        "focus": [module.name for module in focus],
        "agenda": [
            {
                "key": match.node.rule.full_name,
                "label": str(level_of(match).salience),
                "text": f"{match.node.rule.full_name.removeprefix('MAIN::')}: {match}",
            }
            for match in islice(activations, PAGE_SIZE)
        ],
    }
