"""What the generated code of fact-set queries runs on."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile
from typing import TYPE_CHECKING, Final

from .constructs import Template
from .errors import ClipsError
from .facts import Fact
from .values import Value, describe

if TYPE_CHECKING:
    from .engine import Engine

_FIRST_BATCH: Final = 16


def _templates(env: Engine, sources: Iterable[Value]) -> Iterator[Template]:
    for source in sources:
        if type(source) is tuple and source:
            yield from _templates(env, source)
        elif isinstance(source, Template):
            yield source
        elif type(source) is not str:
            raise ClipsError("PRNTUTIL2", f"a query needs templates, but has {describe(source)}")
        elif template := env.catalog.find(Template, source):
            yield template
        else:
            raise ClipsError("PRNTUTIL1", f"there is no template `{source}`")


def _facts(template: Template) -> Iterator[Fact]:
    """The template's facts, with those that are asserted along the way.

    The first batch is small, so that a query which ends early does not copy them all.
    """
    facts = template.facts
    batch = list(islice(facts.values(), _FIRST_BATCH))
    while batch:
        for fact in batch:
            if fact.alive:
                yield fact
        last = batch[-1].index
        batch = [facts[index] for index in takewhile(last.__lt__, reversed(facts))][::-1]


def _combinations(
    members: Sequence[Sequence[Template]], chosen: tuple[Fact, ...]
) -> Iterator[tuple[Fact, ...]]:
    for template in members[0]:
        for fact in _facts(template):
            if len(members) == 1:
                yield *chosen, fact
            else:
                yield from _combinations(members[1:], (*chosen, fact))
            if not all(earlier.alive for earlier in chosen):
                return


def fact_sets(env: Engine, *members: Iterable[Value]) -> Iterator[tuple[Fact, ...]]:
    """Each choice of one fact for each member. The last member varies fastest."""
    return _combinations([list(_templates(env, sources)) for sources in members], ())


def still_there(sets: Iterable[tuple[Fact, ...]]) -> Iterator[tuple[Fact, ...]]:
    """The sets that have lost no fact by the time that they are asked for."""
    return (facts for facts in sets if all(fact.alive for fact in facts))


def member_slot(fact: Fact, slot: str) -> Value:
    """The value of `?fact:slot`."""
    if not fact.alive:
        raise ClipsError("PRNTUTIL12", f"slot `{slot}` cannot be read: {fact.label} is retracted")
    position = fact.template.positions.get(slot)
    if position is not None:
        return fact.values[position]
    if fact.template.implied and slot == "implied":
        return fact.values
    raise ClipsError("PRNTUTIL13", f"the fact {fact.label} has no slot `{slot}`")
