"""Retracting facts, listing them, and looking inside them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, cast

from ..constructs.catalog import Module
from ..constructs.definitions import DERIVED, STATIC, Template
from ..engine.compiler_hook import compiler
from ..formats.fact_text import FactStrings
from ..kernel import Fact
from ..language.declarations import Family, argument
from ..language.errors import ClipsError, Halted
from ..language.values import Multifield, Value, describe, show, string, text_of
from .listings import chosen_modules, total
from .printing import logical_name, writable

if TYPE_CHECKING:
    from ..engine.engine import Engine

builtin = Family("facts")


def visible_facts(env: Engine, modules: Iterable[Module]) -> list[Fact]:
    """The facts that any of the modules can see, by index."""
    catalog, viewers = env.catalog, list(modules)
    templates = catalog.every(Template)
    return env.memory.facts(
        one for one in templates if one.facts and any(catalog.sees(one, at) for at in viewers)
    )


def living_fact(env: Engine, value: Value, function: str) -> Fact | None:
    """The fact that an address or an index stands for. If there is none, that is reported."""
    if type(value) is int:
        if value < 0:
            env.report("ARGACCES2", f"`{function}` needs a fact, but is given {value}")
            return None
        fact = env.memory.find(value)
        if fact is None:
            env.report("PRNTUTIL1", f"there is no fact f-{value}")
        return fact
    if isinstance(value, Fact) and not value.alive:
        raise ClipsError("PRNTUTIL11", f"the fact {value.label} has been retracted")
    return value if isinstance(value, Fact) else None


@builtin("retract", "fact|integer|symbol fact|integer|symbol*")
def retract(env: Engine, *targets: Value) -> None:
    """Retract facts, given by address or by index, or all of them for `*`."""
    for position, target in enumerate(targets, 1):
        if target == "*":
            for fact in env.memory.facts():
                env.memory.retract(fact)
            return
        argument(target, "fact|integer", "retract", position)
        if type(target) is int and target < 0:
            living_fact(env, target, "retract")  # for its report; CLIPS then ignores the rest
            return
        found = living_fact(env, target, "retract") if type(target) is int else target
        if isinstance(found, Fact):
            env.memory.retract(found)


@builtin("facts", "any? integer? integer? integer?")
def facts(env: Engine, *arguments: Value) -> None:
    """List the facts: `(facts [module] [first [last [most]]])`."""
    module = None
    if arguments and type(arguments[0]) is str:
        module, arguments = arguments[0], arguments[1:]
        if module != "*" and module not in env.catalog.modules:
            raise ClipsError("PRNTUTIL1", f"there is no module `{module}`")
    for bound in arguments:
        if type(bound) is not int or bound < 0:
            raise ClipsError("ARGACCES2", f"`facts` needs an index, but is given {describe(bound)}")
    first, last, most = (*cast("tuple[int, ...]", arguments), None, None, None)[:3]
    listed = [
        fact.listing() + "\n"
        for fact in visible_facts(env, chosen_modules(env, module, "facts"))
        if fact.index >= (first or 0) and (last is None or fact.index <= last)
    ][:most]
    env.write("".join(listed) + total(len(listed), "fact"))


@builtin("get-fact-list", "symbol?", "multifield")
def get_fact_list(env: Engine, module: str | None = None) -> Multifield:
    """The facts that a module can see, or all for `*`."""
    return tuple(visible_facts(env, chosen_modules(env, module, "get-fact-list")))


@builtin("assert-string", "string", "fact|boolean")
@builtin("str-assert", "string", "fact|boolean")
def assert_string(env: Engine, text: bytes) -> Value:
    """Assert the fact that a string spells."""
    if env.fact_strings is None:
        env.fact_strings = FactStrings(env)
    if data := env.fact_strings.read(text_of(text)):
        return env.memory.assert_fact(*data)
    result, succeeded = cast("tuple[Value, bool]", compiler().assert_text(env, text_of(text)))
    if not succeeded:
        raise Halted(result)
    return result


@builtin("fact-index", "fact", "integer")
def fact_index(env: Engine, fact: Value) -> int:
    """The index of a fact, or -1 if it has been retracted."""
    if not isinstance(fact, Fact):
        return -1
    if not fact.alive:
        env.memory.refuse_retracted(fact)
    return fact.index if fact.alive else -1


@builtin("fact-index-to-fact", "any", "fact|boolean")
def fact_index_to_fact(env: Engine, index: Value) -> Value:
    """The fact with an index, or FALSE."""
    return env.memory.find(argument(index, "integer", "fact-index-to-fact", 1)) or "FALSE"


def pretty_fact(fact: Fact, without_defaults: bool = False) -> str:
    """A fact with each slot on a line of its own."""
    if fact.template.implied:
        return fact.text()
    lines = [fact.template.name]
    for slot, value in zip(fact.template.slots, fact.values, strict=True):
        constant = slot.default_kind in (DERIVED, STATIC)
        if not (without_defaults and constant and value == slot.default_value()):
            fields = cast("Multifield", value if slot.multifield else (value,))
            lines.append(f"({' '.join([slot.name, *map(show, fields)])})")
    return "(" + " \n   ".join(lines) + ")"


@builtin("ppfact", "fact|integer router? any?", "string|void", on_error=None)
def ppfact(env: Engine, address: Value, router: Value = "t", brief: Value = "FALSE") -> Value:
    """Print a fact, slot by slot, or give that text for `nil`. `brief` leaves defaults out."""
    fact = living_fact(env, address, "ppfact")
    if fact is None:
        return None
    name, text = logical_name(router, "ppfact"), pretty_fact(fact, brief != "FALSE")
    if name == "nil":
        return string(text)
    if writable(env, name):
        env.routers.write(name, text + "\n")
    return None


@builtin("fact-existp", "fact|integer", "boolean")
def fact_existp(env: Engine, fact: Value) -> bool:
    """Whether a fact is there."""
    if type(fact) is int and fact >= 0:
        return env.memory.find(fact) is not None
    return fact.alive if isinstance(fact, Fact) else bool(living_fact(env, fact, "fact-existp"))


@builtin("fact-relation", "fact|integer", "symbol", on_error="FALSE")
def fact_relation(env: Engine, address: Value) -> str:
    """The name of a fact's template."""
    fact = living_fact(env, address, "fact-relation")
    return fact.template.name if fact else "FALSE"


@builtin("fact-slot-names", "fact|integer", "any")
def fact_slot_names(env: Engine, address: Value) -> Value:
    """The names of a fact's slots. An ordered fact has one, `implied`."""
    fact = living_fact(env, address, "fact-slot-names")
    if fact is None:
        return "FALSE"
    return ("implied",) if fact.template.implied else tuple(fact.template.positions)


@builtin("fact-slot-value", "fact|integer symbol", "any")
def fact_slot_value(env: Engine, address: Value, slot: str) -> Value:
    """The value of a fact's slot."""
    fact = living_fact(env, address, "fact-slot-value")
    if fact is None:
        return "FALSE"
    if fact.template.implied and slot == "implied":
        return fact.values  # type: ignore[return-value]
    return fact.values[fact.template.position(slot)]


@builtin("set-fact-duplication", "any", "boolean")
def set_fact_duplication(env: Engine, allowed: Value) -> bool:
    """Allow or forbid equal facts, and give the old setting."""
    memory = env.memory
    old, memory.duplicates_allowed = memory.duplicates_allowed, allowed != "FALSE"
    memory.review()
    return old


@builtin("get-fact-duplication", "", "boolean", total=True)
def get_fact_duplication(env: Engine) -> bool:
    """Whether equal facts are allowed."""
    return env.memory.duplicates_allowed
