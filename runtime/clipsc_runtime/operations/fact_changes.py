"""`modify` and `duplicate` for a fact whose template is known only at run time."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..kernel import Fact
from ..language.declarations import argument
from ..language.errors import ClipsError
from ..language.values import Value, Values, flatten

if TYPE_CHECKING:
    from ..engine.engine import Engine

Changes = Iterable[tuple[str, Value]]


def _target(env: Engine, value: Value, function: str) -> Fact | None:
    if type(value) is Fact and value.alive and not value.template.implied:
        return value
    fact = argument(value, "fact|integer", function, 1)
    if type(fact) is int:
        fact = env.memory.find(fact)
        if fact is None:
            env.report("PRNTUTIL1", f"there is no fact f-{value!s}")
    if not isinstance(fact, Fact):
        return None
    if not fact.alive and env.catalog.dialect.modify_in_place:
        env.memory.refuse_retracted(fact)
        return None
    if fact.template.implied:
        if not env.catalog.dialect.modify_in_place:
            return None  # 6.30 says nothing
        raise ClipsError(
            "TMPLTFUN2", f"`{function}` needs slots, but {fact.label} is an ordered fact"
        )
    return fact


def changed_values(fact: Fact, changes: Changes) -> Values:
    """The values of a fact, with those of some slots replaced."""
    template, values = fact.template, list(fact.values)
    positions, slots = template.positions, template.slots
    for name, value in changes:
        position = positions[name] if name in positions else template.position(name)
        if slots[position].multifield:
            values[position] = value if type(value) is tuple else flatten((value,))
        elif value is None or type(value) is tuple:
            values[position] = template.single(position, value)
        else:
            values[position] = value
    return tuple(values)


def modify_fact(env: Engine, target: Value, changes: Changes) -> Value:
    fact = _target(env, target, "modify")
    return env.memory.modify(fact, changed_values(fact, changes)) if fact else "FALSE"


def duplicate_fact(env: Engine, target: Value, changes: Changes) -> Value:
    fact = _target(env, target, "duplicate")
    return env.memory.assert_fact(fact.template, changed_values(fact, changes)) if fact else "FALSE"
