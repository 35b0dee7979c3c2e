"""One fact, instance or construct, as the data that the page shows when it is opened."""

from __future__ import annotations

from typing import Any, Final

from clipsc_runtime.constructs.catalog import Construct
from clipsc_runtime.engine.engine import Engine
from clipsc_runtime.environment import Environment, engine_of
from clipsc_runtime.history.firings import FiringLog
from clipsc_runtime.language.values import show

from .timeline import Data, changes_of, slot_text
from .views import CONSTRUCTS, PAGE_SIZE, constructs, instances

_TREE_SIZE: Final = 500  # nodes; a derivation may be as deep as a run is long


def of(environment: Environment, log: FiringLog, kind: str, key: int | str) -> Data:
    """What is gone has `missing`, and may still have the firings that changed it."""
    if isinstance(key, int):
        detail = _derivation(environment, key)
    elif kind == "instances":
        detail = _instance(engine_of(environment), key)
    else:
        detail = _construct(environment, log, kind, key)
    if kind in ("facts", "instances", "globals"):
        detail["changes"] = changes_of(log, kind, key)
    return detail


def _derivation(environment: Environment, index: int) -> Data:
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


def _link(cls: Any) -> Data:
    if cls.system:
        return {"label": cls.name}
    return {"kind": "classes", "key": cls.full_name, "label": cls.name}


def _instance(env: Engine, name: str) -> Data:
    one = next((one for one in instances(env) if str(one.name) == name), None)
    if one is None:
        return {"missing": f"There is no instance [{name}] now."}
    slots = [[slot, slot_text(value)] for slot, value in one.slots.items()]
    return {"links": {"Class": [_link(one.cls)]}, "table": [["Slot", "Value"], *slots]}


def _source(construct: Construct) -> str:
    return (construct.origin.source() if construct.origin else construct.text) or ""


def _construct(environment: Environment, log: FiringLog, kind: str, name: str) -> Data:
    every = constructs(engine_of(environment), kind)
    construct = next((one for one in every if one.full_name == name), None)
    if construct is None:
        return {"missing": f"There is no {CONSTRUCTS[kind]} {name} now."}
    detail: Data = {"source": _source(construct)}
    if kind == "templates":
        detail["source"] = detail["source"] or "; the implied template of ordered facts"
    elif kind == "globals":
        detail["value"] = show(construct.value)
    elif kind == "classes":
        detail |= _class(construct)
    else:
        explanation = environment.why_not(name)
        detail["fired"] = log.counts[name]
        detail["verdict"] = str(explanation)
        detail["conditions"] = [
            {"text": one.text, "line": one.line, "matches": one.matches, "branch": one.branch}
            for one in explanation.conditions
        ]
    return detail


def _class(cls: Any) -> Data:
    """A class's page: its relatives, all its slots, and its source with its handlers'."""
    members = [
        {"kind": "instances", "key": one.name, "label": one.label}
        for one in list(cls.instances)[:PAGE_SIZE]
    ]
    if more := len(cls.instances) - len(members):
        members.append({"label": f"and {more:,} more"})
    links = {
        "Superclasses": list(map(_link, cls.superclasses)),
        "Subclasses": list(map(_link, cls.subclasses)),
        "Instances": members,
    }
    slots = [[name, slot.owner.name] for name, slot in cls.slots.items()]
    handlers = [one for one in cls.handlers.values() if not one.system]
    return {
        "links": links,
        "table": [["Slot", "From"], *slots],
        "source": "\n\n".join(map(_source, [cls, *handlers])),
    }
