"""Facts, and the table in which a template keeps them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from typing import TYPE_CHECKING, Literal

from ..language.values import FACT_ADDRESS, Address, Value, Values, show
from .matches import Matched
from .stand_in import cython

if TYPE_CHECKING:
    from ..constructs.definitions import Template
    from .matches import Entry, Match
    from .nodes import AlphaMemory, AlphaNode


@cython.cclass
class Item(Matched, Address):
    """What a pattern can match: a fact or an instance."""

    alive: Literal[True, False]  # no C flag, since generated code reads it
    time: int  # its time tag
    entries: Entry | None  # its newest entry in an alpha memory
    support: Match | dict[Match, None] | None  # see `Support`

    def forget_matches(self) -> None:
        """Let go of the network, which has been emptied or has never had this item."""
        self.entries = self.support = self.item = self.child = None

    @property
    def label(self) -> str:
        """The item as an activation lists it."""
        raise NotImplementedError

    def lose_support(self) -> None:
        """Remove an instance that has lost its last logical support."""
        raise NotImplementedError


@cython.ccall
def take_entries(item: Item, memories: Collection[AlphaMemory]) -> Entry | None:
    """Part an item from its entries in some memories, and give the newest of those."""
    taken: Entry | None = None
    last_taken: Entry | None = None
    last_kept: Entry | None = None
    entry, item.entries = item.entries, None
    while entry is not None:
        if entry.memory in memories:
            if last_taken is None:
                taken = entry
            else:
                last_taken.earlier = entry
            last_taken = entry
        else:
            if last_kept is None:
                item.entries = entry
            else:
                last_kept.earlier = entry
            last_kept = entry
        entry.earlier, entry = None, entry.earlier
    return taken


@cython.final
@cython.cclass
class Fact(Item):
    """`values` has a value for each slot of the template, or the fields of an ordered fact.

    Most facts meet only the first patterns of rules, whose memories no join ever searches. So until
    it needs a real entry, a fact stands as its own: see `AlphaMemory.only_join`.
    """

    type = FACT_ADDRESS
    template: Template
    if TYPE_CHECKING:
        values: Values
    index: int
    table: FactTable | None  # while it is listed there
    next: Fact | None  # by index
    prev: Fact | None

    def __str__(self) -> str:
        return f"<Fact-{self.index}>"

    @property
    def label(self) -> str:
        return f"f-{self.index}"

    def text(self, form: Callable[[Value], str] = show, only: Collection[int] | None = None) -> str:
        """The fact on one line: all its slots, or those at some positions with dots between."""
        return fact_text(self.template, self.values, form, only)

    def listing(self, only: Collection[int] | None = None) -> str:
        """The fact as `(facts)` lists it."""
        return f"{self.label:<7} {self.text(show, only)}"


def fact_text(
    template: Template,
    values: Values,
    form: Callable[[Value], str] = show,
    only: Collection[int] | None = None,
) -> str:
    parts = [template.name]
    if template.implied:
        parts += map(form, values)
    for position, slot in enumerate(template.slots):
        value = values[position]
        if only is None or position in only:
            fields = value if slot.multifield else (value,)
            parts.append(f"({' '.join([slot.name, *map(form, fields)])})")  # type: ignore[arg-type]
        elif position == 0 or position - 1 in only:
            parts.append("...")
    return f"({' '.join(parts)})"


@cython.final
@cython.cclass
class FactTable:
    """The facts of one template: in a list by index, and `by_values` to find duplicates.

    `by_values` is in order of assert or modify, on which `SymbolsInUse` relies.
    """

    by_values: dict[Values, Fact]
    first: Fact | None
    last: Fact | None
    count: int
    tests: AlphaNode  # the root of the template's alpha tree

    def __init__(self, tests: AlphaNode) -> None:
        self.by_values, self.tests = {}, tests
        self.first = self.last = None
        self.count = 0

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Fact]:
        """By index. Facts may come and go meanwhile."""
        fact = self.first
        while fact is not None:
            following = fact.next
            yield fact
            if fact.table is self:
                fact = fact.next
            elif following is not None and following.table is self:
                fact = following
            else:
                fact = self.after(fact.index)

    @cython.ccall
    def after(self, index: int) -> Fact | None:
        """The first fact with a higher index. The search comes in from both ends."""
        early, late = self.first, self.last
        if late is None or late.index <= index:
            return None
        while early.index <= index:
            if late.prev.index <= index:
                return late
            early, late = early.next, late.prev
        return early

    @cython.ccall
    def append(self, fact: Fact) -> None:
        last = self.last
        fact.table = self
        fact.prev = last
        if last is None:
            self.first = fact
        else:
            last.next = fact
        self.last = fact
        self.count += 1

    @cython.ccall
    def discard(self, fact: Fact) -> None:
        """Take a fact off the list, if it is on it."""
        if fact.table is not self:
            return
        before, after = fact.prev, fact.next
        if before is None:
            self.first = after
        else:
            before.next = after
        if after is None:
            self.last = before
        else:
            after.prev = before
        fact.table = fact.prev = fact.next = None
        self.count -= 1

    def clear(self) -> None:
        self.by_values.clear()
        while self.first is not None:
            self.discard(self.first)


@cython.cclass
class HasFacts:
    """The part of a template that each assert needs."""

    facts: FactTable


@cython.ccall
@cython.inline
def new_fact(template: Template, values: Values) -> Fact:
    """A fact that is not asserted yet."""
    fact = Fact()
    fact.entries = fact.support = fact.item = fact.child = fact.table = fact.next = None
    fact.template = template
    fact.values = values
    fact.alive = False
    return fact
