"""When a construct may be removed or replaced, and removing it."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from ..constructs.catalog import Construct, ConstructSource
from ..constructs.definitions import Deffacts, Function, Global, RemovedGlobal, Rule
from ..generics.dispatch import Generic
from ..objects.classes import Class
from ..objects.instances import Definstances
from ..stack import tracebacks
from ..watching.tracing import trace_function
from .construct_kinds import forward_declaration, procedures

if TYPE_CHECKING:
    from ..engine.engine import Engine


def is_executing(env: Engine, construct: Construct) -> bool:
    """Whether a construct is at work just now, so that it can be neither removed nor replaced."""
    if isinstance(construct, Rule):
        firing = env.runner.firing
        return env.memory.matching or (firing is not None and firing.rule is construct)
    if isinstance(construct, Function):
        return tracebacks.is_running(env, construct.body)
    if isinstance(construct, Generic):
        return construct.is_executing()
    return isinstance(construct, Deffacts | Definstances) and env.resetting


def is_needed(env: Engine, construct: Construct) -> bool:
    if isinstance(construct, Global):  # CLIPS looks a global up by name everywhere else
        holders = [*env.catalog.every(Rule), *env.catalog.every(Function), *procedures(env.catalog)]
        return any(construct in holder.uses for holder in holders)
    return construct.in_use() or is_executing(env, construct)


def remove(env: Engine, constructs: Iterable[Construct]) -> list[Construct]:
    """Remove those constructs that nothing else needs, and give the others."""
    chosen = list(constructs)
    if chosen and isinstance(chosen[0], Class):
        return _remove_classes(env, chosen)
    uses = {construct: construct.uses for construct in chosen}
    for construct in chosen:  # so that deffunctions that call each other can go together
        construct.use(())
    kept: dict[Construct, None] = {}
    while needed := [one for one in chosen if one not in kept and is_needed(env, one)]:
        for construct in needed:
            construct.use(uses[construct])
            kept[construct] = None
    for construct in chosen:
        if construct not in kept:
            env.catalog.remove(construct)
            if isinstance(construct, Global) and construct.users:
                construct.__class__ = RemovedGlobal
                construct.module.awaited[construct.name] = construct
    env.runner.attention = True
    env.memory.review()
    return [construct for construct in chosen if construct in kept]


def _remove_classes(env: Engine, classes: list[Any]) -> list[Construct]:
    """A class takes its subclasses with it."""
    kept = []
    for one in classes:
        present = one.module.tables[Class.kind].get(one.name) is one
        if present and (one.system or not env.objects.schema.remove(one)):
            kept.append(one)
    return kept


def empty(env: Engine, function: Function) -> None:
    """Take away a deffunction's actions, and leave its name to those that call it."""
    function.body, function.text, function.extern = lambda *arguments: "FALSE", None, False
    function.origin = ConstructSource(
        partial(forward_declaration, function), sequence_operator=False
    )
    function.use(())
    function.compile_now = None
    env.catalog.changes.append((function, True))
    trace_function(env, function)
