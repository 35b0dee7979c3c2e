"""What a command can do, by itself and through the deffunctions and methods that it calls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Final

from clipsc_runtime.language.values import text_of

from ..semantics import definitions, tree
from ..semantics.generics import MethodDefinition
from ..semantics.instances import ChangeInstance, Initialize
from ..semantics.purity import only_computes
from ..syntax import nodes

INCLUDING: Final = frozenset({"load", "load*", "batch", "batch*"})
# What these do depends on no construct, and outlasts a `clear`.
SETTINGS: Final = frozenset({
    "watch", "unwatch", "set-strategy", "set-salience-evaluation", "set-fact-duplication",
    "set-reset-globals", "set-dynamic-constraint-checking", "set-static-constraint-checking",
    "set-sequence-operator-recognition", "set-class-defaults-mode", "set-incremental-reset",
    "set-auto-float-dividend", "set-current-module", "conserve-mem", "seed", "setgen", "chdir",
    "dribble-on", "dribble-off", "printout", "print", "println",
})  # fmt: skip

Key = tuple[str, str, str]  # the kind, module and name of a construct


def key_of(definition: definitions.Definition) -> Key:
    header = definition.header
    return header.kind, header.module, header.name


def calls_in(node: nodes.Node) -> Iterator[nodes.Call]:
    """All that is in parentheses in an expression, itself included."""
    waiting = [node]
    for part in waiting:
        if isinstance(part, nodes.Call):
            yield part
            waiting += part.items


@dataclass(slots=True)
class Footprint:
    """What some actions call, read and change, through the functions that they call too.

    `facts` counts the asserts by template, and more than one stands for any number.
    """

    builtins: set[str] = field(default_factory=set)  # but for those that only compute a value
    uses: set[Key] = field(default_factory=set)  # the functions called, and the globals read
    binds: set[Key] = field(default_factory=set)
    facts: Counter[str] = field(default_factory=Counter)
    messages: set[str] = field(default_factory=set)
    changes_instances: bool = False


class Functions:
    """The code of a program's deffunctions and generic functions."""

    def __init__(self) -> None:
        self._bodies: dict[Key, tree.Body] = {}

    def add(self, definition: definitions.Definition) -> None:
        if isinstance(definition, definitions.FunctionDefinition):
            self._bodies[key_of(definition)] = definition.body
        elif isinstance(definition, MethodDefinition):
            generic = definition.generic
            key = generic.kind, generic.module.name, generic.name
            self._bodies[key] = self._bodies.get(key, ()) + definition.body

    def footprint(self, *body: tree.Node) -> Footprint:
        found, waiting = Footprint(), [body]
        is_plain = len(body) == 1 and isinstance(body[0], tree.Assert)  # so, not in a loop
        for code in waiting:
            for part in tree.walk(*code):
                match part:
                    case tree.BuiltinCall(builtin=builtin) | tree.Enclosed(builtin=builtin):
                        if not only_computes(builtin):
                            found.builtins.add(builtin.name)
                        if builtin.name == "send":
                            found.messages.update(_constants(part.arguments[1:2]))
                    case tree.FunctionCall(function=called):
                        key = called.kind, called.module.name, called.name
                        if key not in found.uses:
                            found.uses.add(key)
                            waiting.append(self._bodies.get(key, ()))
                    case tree.GlobalVariable(variable=read):
                        found.uses.add((read.kind, read.module.name, read.name))
                    case tree.Bind(target=tree.GlobalVariable(variable=bound)):
                        found.binds.add((bound.kind, bound.module.name, bound.name))
                    case tree.NewFact():
                        found.facts[part.template.name] += 1 if is_plain else 2
                    case tree.Change() | tree.Query():
                        found.builtins.add(part.name)
                    case Initialize() | ChangeInstance():
                        found.changes_instances = True
                        slots = _constants(tuple(one.slot for one in part.overrides))
                        found.messages.update(["create", "init"], (f"put-{one}" for one in slots))
        return found


def _constants(body: tree.Body) -> Iterator[str]:
    return (text_of(one.value) for one in body if isinstance(one, tree.Constant))
