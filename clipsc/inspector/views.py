"""An environment as the data that the page shows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, Final, TypeVar

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.constructs.definitions import Rule, Template
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.engine.working_memory import Fact
from clipsc_runtime.environment import Environment, engine_of

Data = dict[str, Any]
_Item = TypeVar("_Item")

PAGE_SIZE: Final = 100
_GONE_SHOWN: Final = 20
_TREE_SIZE: Final = 500  # nodes; a derivation may be as deep as a run is long


def _instances(env: Engine) -> list[Any]:
    return env.cool.store.all() if env.cool else []


def _facts(env: Engine) -> list[Fact]:
    """Each `list` is one step for Python's threads, so this may look during a run."""
    found: list[Fact] = []
    for module in list(env.catalog.modules.values()):
        for template in list(module.tables.get(Template.kind, {}).values()):
            found += list(template.facts.values())
    return sorted(found, key=lambda fact: fact.index)


class Snapshot:
    """Facts and instances at one moment, against which changes are marked."""

    def __init__(self, env: Engine) -> None:
        self.facts = {fact.index: (fact.template, fact.values) for fact in _facts(env)}
        self.instances = {one.label: dict(one.slots) for one in _instances(env)}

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

    def gone(self, facts: Sequence[Fact]) -> list[Data]:
        """Rows for the first few facts that are there no more."""
        rows = []
        for index in sorted(self.facts.keys() - {fact.index for fact in facts})[:_GONE_SHOWN]:
            fact = Fact()
            fact.index, (fact.template, fact.values) = index, self.facts[index]
            rows.append({"label": fact.label, "text": fact.text(), "mark": "gone"})
        return rows


def _paged(items: Sequence[_Item], row: Callable[[_Item], Data], wanted: str, page: int) -> Data:
    def fits(item: _Item) -> bool:
        shown = row(item)
        text = f"{shown['label']} {shown['text']}".casefold()
        return all(word in text for word in words)

    if words := wanted.casefold().split():
        items = list(filter(fits, items))
    pages = max(1, -(-len(items) // PAGE_SIZE))
    page = min(max(page, 0), pages - 1)
    rows = list(map(row, items[page * PAGE_SIZE : (page + 1) * PAGE_SIZE]))
    return {"rows": rows, "found": len(items), "page": page, "pages": pages}


def _construct_row(construct: Construct) -> Data:
    text = construct.name
    if isinstance(construct, Template) and construct.slots:
        text += f"  ({' '.join(construct.positions)})"
    return {"key": construct.full_name, "label": construct.module.name, "text": text}


def fact_listing(env: Engine, before: Snapshot, wanted: str, page: int) -> Data:
    def row(fact: Fact) -> Data:
        mark = before.fact_mark(fact)
        return {"key": fact.index, "label": fact.label, "text": fact.text(), "mark": mark}

    facts = _facts(env)
    return {**_paged(facts, row, wanted, page), "gone": before.gone(facts), "all": len(facts)}


def listing(env: Engine, before: Snapshot, kind: str, wanted: str, page: int) -> Data:
    """One page of the facts, instances, rules or templates that have all the wanted words."""

    def instance_row(one: Any) -> Data:
        text = " ".join([one.cls.name, *one.slot_texts()])
        return {"label": f"[{one.name}]", "text": text, "mark": before.instance_mark(one)}

    if kind == "facts":
        return fact_listing(env, before, wanted, page)
    if kind == "instances":
        return _paged(_instances(env), instance_row, wanted, page)
    constructs = env.catalog.existing(Rule.kind if kind == "rules" else Template.kind)
    return _paged(constructs, _construct_row, wanted, page)


def overview(env: Engine) -> Data:
    """The counts, the focus stack from its top, and the agendas in that order."""
    focus = env.focus.modules[::-1]
    modules = dict.fromkeys([*focus, *env.catalog.modules.values()])
    activations: Any = (one for module in modules for one in env.agenda.activations(module))
    return {
        "counts": {
            "facts": env.memory.count(),
            "instances": env.count_instances(),
            "rules": len(env.catalog.existing(Rule.kind)),
            "templates": len(env.catalog.existing(Template.kind)),
            "agenda": env.agenda.count(),
        },
        "focus": [module.name for module in focus],
        "agenda": [
            {
                "key": match.node.rule.full_name,
                "label": str(match.level.salience),
                "text": f"{match.node.rule.full_name.removeprefix('MAIN::')}: {match}",
            }
            for match in islice(activations, PAGE_SIZE)
        ],
    }


def derivation(environment: Environment, index: int) -> Data:
    """How a fact came to be, as rows with their depth. A shared premise is opened only once."""
    if engine_of(environment).memory.find(index) is None:
        return {"missing": f"There is no fact f-{index} now."}
    nodes: list[Data] = []
    opened = set()
    waiting = [(environment.why(index), 0)]
    while waiting and len(nodes) < _TREE_SIZE:
        node, depth = waiting.pop()
        again = node in opened and bool(node.premises)
        origin = "as above" if again else node.origin
        nodes.append({"depth": depth, "fact": node.fact, "rule": node.rule, "origin": origin})
        if not again:
            opened.add(node)
            waiting += [(premise, depth + 1) for premise in reversed(node.premises)]
    return {"nodes": nodes, "cut": bool(waiting)}


def construct_detail(environment: Environment, kind: str, name: str) -> Data:
    """A template's source; or a rule's, with its conditions and why it does not fire."""
    word = Rule.kind if kind == "rules" else Template.kind
    every = engine_of(environment).catalog.existing(word)
    construct = next((one for one in every if one.full_name == name), None)
    if construct is None:
        return {"missing": f"There is no {word} {name} now."}
    source = construct.origin.source() if construct.origin else construct.text
    detail: Data = {"source": source or "; the implied template of ordered facts"}
    if kind == "rules":
        explanation = environment.why_not(name)
        detail["verdict"] = str(explanation)
        detail["conditions"] = [
            {"text": one.text, "line": one.line, "matches": one.matches, "branch": one.branch}
            for one in explanation.conditions
        ]
    return detail
