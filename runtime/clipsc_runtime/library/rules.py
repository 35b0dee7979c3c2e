"""Debugging rules: breakpoints, firing again, and logical support."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, cast

from ..constructs.definitions import Rule
from ..kernel import Fact, members
from ..language.declarations import Family
from ..language.values import DUMMY_FACT, DUMMY_INSTANCE, Value, text_of
from .listings import chosen_modules

if TYPE_CHECKING:
    from ..engine.engine import Engine
    from ..objects.instances import Instance

builtin = Family("rules")

_ITEM: Final = "instance|name|fact|integer|symbol"


def named_rule(env: Engine, name: str, suggests: bool = False) -> Rule | None:
    """The rule of this name. If there is none, that is reported, and execution goes on."""
    module, separator, bare = name.rpartition("::")
    owner = env.catalog.modules.get(module) if separator else env.catalog.current
    rule: Rule | None = owner.tables[Rule.kind].get(bare) if owner else None
    if rule is None:
        hint = env.catalog.suggestion(Rule.kind, name) if suggests else ""
        env.report("PRNTUTIL1", f"there is no rule `{name}`{hint}")
    return rule


@builtin("refresh", "symbol")
def refresh(env: Engine, name: str) -> None:
    """Put a rule's matches that have fired back on the agenda."""
    if rule := named_rule(env, name):
        env.agenda.refresh(rule)


@builtin("set-break", "symbol")
def set_break(env: Engine, name: str) -> None:
    """Stop a run before this rule fires, unless it is the first."""
    if rule := named_rule(env, name):
        rule.breakpoint = True
        env.runner.note_breakpoints()


@builtin("remove-break", "symbol?")
def remove_break(env: Engine, name: str | None = None) -> None:
    """Remove the breakpoint of a rule, or those of the current module."""
    if name is None:
        for each in env.catalog.current.tables[Rule.kind].values():
            each.breakpoint = False
    elif rule := named_rule(env, name):
        if not rule.breakpoint:
            env.routers.write("stderr", f"Rule {name} does not have a breakpoint set.\n")
        rule.breakpoint = False


@builtin("show-breaks", "symbol?")
def show_breaks(env: Engine, module: str | None = None) -> None:
    """List the rules with a breakpoint in a module, or in all for `*`."""
    headed = module == "*"
    for chosen in chosen_modules(env, module, "show-breaks"):
        rules = chosen.tables[Rule.kind].values()
        lines = [f"{'   ' * headed}{rule.name}\n" for rule in rules if rule.breakpoint]
        env.write(f"{chosen.name}:\n" * headed + "".join(lines))


def _item(env: Engine, value: Value) -> Fact | Instance | None:
    """What a pattern can match, given by address, index or name."""
    item: Fact | Instance | None
    if type(value) is int:
        item, what = env.memory.find(value), f"fact f-{value}"
    elif isinstance(value, str):
        item, what = env.objects.store.find(value), f"instance `{text_of(value)}`"
    elif isinstance(value, Fact):
        if not value.alive:
            env.memory.refuse_retracted(value)
        return value if value.alive else None
    elif value in (DUMMY_FACT, DUMMY_INSTANCE):
        item, what = None, f"fact or instance `{value}`"
    else:
        item = cast("Instance", value)
        what = f"instance `{item.name}`"
    if item is not None and item.alive:
        return item
    env.report("PRNTUTIL1", f"there is no {what}")
    return None


@builtin("dependencies", _ITEM)
def dependencies(env: Engine, address: Value) -> None:
    """List the partial matches that give a fact or an instance logical support."""
    if item := _item(env, address):
        env.write("".join(f"{match}\n" for match in reversed([*members(item.support)])) or "None\n")


@builtin("dependents", _ITEM)
def dependents(env: Engine, address: Value) -> None:
    """List the instances and facts that get logical support from a fact or an instance."""
    if item := _item(env, address):
        every: list[Fact | Instance] = [*(env.cool.store.all() if env.cool else ())]
        labels = [
            other.label
            for other in every + [*env.memory.facts()]
            if any(item in match.items() for match in members(other.support))
        ]
        env.write((",".join(labels) or "None") + "\n")


@builtin("timetag", _ITEM, "integer", on_error=-1)
def timetag(env: Engine, address: Value) -> int:
    """The recency of a fact or an instance, as the lex and mea strategies compare it."""
    item = _item(env, address)
    return item.time if item else -1
