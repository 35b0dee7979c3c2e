"""What the generated code of fact-set queries runs on. Instance-set queries share some."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Final, Protocol, TypeVar

from ..constructs.catalog import AnyConstruct
from ..constructs.definitions import Template
from ..kernel import Fact
from ..language.dialects import CLASSIC
from ..language.errors import ClipsError
from ..language.values import Value, describe
from ..stack.backtracking import outcomes

if TYPE_CHECKING:
    from ..engine.engine import Engine

FIRST_BATCH: Final = 16  # small, so that a query which ends early does not copy every candidate


class _Member(Protocol):
    alive: bool


Member = TypeVar("Member", bound=_Member)


def sources_of(
    env: Engine, kind: type[AnyConstruct], sources: Iterable[Value], noun: str, code: str
) -> Iterator[AnyConstruct]:
    """The templates or classes that a member ranges over. `code` is for an unknown name."""
    for source in sources:
        if type(source) is tuple and source:
            yield from sources_of(env, kind, source, noun, code)
        elif isinstance(source, kind):
            yield source
        elif type(source) is not str:
            raise ClipsError("PRNTUTIL2", f"a query needs a {noun}, but has {describe(source)}")
        elif kind.kind == "deftemplate" and "::" in source:
            raise ClipsError(code, f"a query cannot name the module of a template: `{source}`")
        elif found := env.catalog.find(kind, source):
            yield found
        else:
            raise ClipsError(code, f"there is no {noun} `{source}`")


def facts_of(template: Template, *earlier: Fact) -> Iterator[Fact]:
    """A template's facts, with those asserted along the way, until one of `earlier` is gone."""
    for fact in template.facts:
        if fact.alive:
            yield fact
            for one in earlier:
                if not one.alive:
                    return


def _facts(templates: Sequence[Template]) -> Iterator[Fact]:
    return chain.from_iterable(map(facts_of, templates))


def combinations(
    env: Engine, members: Sequence[Callable[[], Iterable[Member]]]
) -> Iterator[tuple[Member, ...]]:
    """Each choice of one candidate for each member. The last member varies fastest.

    6.4 gives up the choices that began with a candidate once that is gone. 6.30 goes on with it.
    """

    def choices(
        candidates: Callable[[], Iterable[Member]], chosen: tuple[Member, ...]
    ) -> Iterator[tuple[Member, ...]]:
        if env.pulse.due:
            env.pulse.check()
        for candidate in candidates():
            yield *chosen, candidate
            for earlier in chosen:
                if not earlier.alive and env.catalog.dialect is not CLASSIC:
                    return

    if len(members) == 1:
        return zip(members[0]())
    none: tuple[Member, ...] = ()
    return outcomes(none, [partial(choices, candidates) for candidates in members])


def fact_sets(env: Engine, *members: Iterable[Value]) -> Iterator[tuple[Fact, ...]]:
    """Each choice of one fact for each member."""
    templates = [list(sources_of(env, Template, one, "template", "PRNTUTIL1")) for one in members]
    return combinations(env, [partial(_facts, some) for some in templates])


def still_there(sets: Iterable[tuple[Member, ...]]) -> Iterator[tuple[Member, ...]]:
    """The sets that have lost no member by the time that they are asked for."""
    return (members for members in sets if all(member.alive for member in members))


def member_slot(fact: Fact, slot: str, even_retracted: bool = False) -> Value:
    """The value of `?fact:slot`. 6.30 gives that of a retracted fact too."""
    if not fact.alive and not even_retracted:
        raise ClipsError("PRNTUTIL12", f"slot `{slot}` cannot be read: {fact.label} is retracted")
    position = fact.template.positions.get(slot)
    if position is not None:
        return fact.values[position]
    if fact.template.implied and slot == "implied":
        return fact.values  # type: ignore[return-value]
    raise ClipsError("PRNTUTIL13", f"the fact {fact.label} has no slot `{slot}`")
