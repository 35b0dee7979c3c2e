"""What a program's own use says of a slot: whether it holds symbols, strings, numbers or booleans.

The compiler lists what each construct compares and copies (`clipsc/semantics/usage.py`).
Here those lists become one graph, along which evidence reaches the slots.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from enum import Enum, auto
from itertools import chain
from typing import Any, Final

from ..constructs.catalog import Catalog, Construct
from ..constructs.definitions import Function, Global, Template
from ..engine.compiler_hook import compiler
from .evidence import LOWER, ODD, OF_TYPES, OTHER, SPELLINGS, allowed, declared

# The evidence of a constant or of a built-in's result, or else a place that holds values:
# its kind, and what `Usage._resolve` needs to find it.
Term = int | tuple[str | int, ...]
# A construct's terms, the pairs of them that it compares, and the pairs of a target and a source.
UnitUsage = tuple[Sequence[Term], Sequence[tuple[int, int]], Sequence[tuple[int, int]]]
DISPATCHED: Final = ("dispatched",)  # the arguments of all messages and generic functions

_OWNERS: Final = {
    "slot": Template.kind, "field": Template.kind, "global": Global.kind,
    "parameter": Function.kind, "result": Function.kind,
}  # fmt: skip
_KINDS: Final = ("deftemplate", "deffacts", "defglobal", "deffunction", "defrule")
_OWN_SPELLING: Final = re.compile(r'true|false|True|False|"TRUE"|"FALSE"')


class Booleans(Enum):
    """How a program writes the booleans of a slot."""

    UPPER = auto()  # as TRUE and FALSE, or not at all
    LOWER = auto()  # as `true` and `false`, with no other value, and never as a condition
    MIXED = auto()


def _constructs(catalog: Catalog) -> Iterator[Construct]:
    yield from chain.from_iterable(map(catalog.existing, _KINDS))
    for generic in catalog.existing("defgeneric"):
        yield from generic.methods
    for cls in catalog.existing("defclass"):
        yield from cls.handlers.values()


def _usages(catalog: Catalog) -> Iterator[UnitUsage]:
    """A module's units carry their usage. Any other unit was made by a compiler that is at hand."""
    others = []
    for construct in _constructs(catalog):
        unit = construct.origin and construct.origin.unit
        if unit and unit.usage:
            yield unit.usage()
        elif unit:
            others.append(construct)
    if others:
        yield from compiler("live.usage").usages(catalog, others)


def spells_booleans(catalog: Catalog) -> bool:
    """Whether any construct mentions a boolean such as `true`. This spares most the graph."""
    return any(_OWN_SPELLING.search(one.text or "") for one in _constructs(catalog))


class _Holder:
    """A slot, a field or a variable.

    It is compared with what is `wanted`, and with the holders that it is `joined` to. It is given
    what is `held`, and the values of its `sources`.
    """

    __slots__ = ("held", "joined", "sources", "targets", "wanted")

    def __init__(self) -> None:
        self.wanted = self.held = 0
        self.joined: list[_Holder] = []
        self.sources: list[_Holder] = []
        self.targets: list[_Holder] = []

    def receive(self, terms: Terms) -> None:
        for term in terms:
            if isinstance(term, int):
                self.held |= term
            else:
                self.sources.append(term)
                term.targets.append(self)

    def evidence(self, mask: int = OF_TYPES) -> int:
        """The evidence here and at its joins, or else where its values come from and go to."""
        found = _all_of(_reach([self], "joined")) & mask
        if not found:
            found = _all_of(_reach([self], "joined", "sources"))
            for holder in _reach([self], "joined", "targets"):
                found |= holder.wanted | (holder.held if holder.joined else 0)
        return found & mask

    def spellings(self) -> int:
        """How booleans are written in all that its values come from or are ever compared with."""
        onward = _reach([self], "joined", "targets")
        compared = [self, *(holder for holder in onward if holder.joined)]
        found = _all_of(_reach(compared, "joined", "sources"))
        for holder in onward:
            found |= holder.wanted
        return found & SPELLINGS | self.evidence(SPELLINGS | OTHER)


def _reach(start: list[_Holder], *ways: str) -> set[_Holder]:
    waiting, seen = start[:], set(start)
    for holder in waiting:
        for way in ways:
            fresh = set(getattr(holder, way)) - seen
            seen |= fresh
            waiting += fresh
    return seen


def _all_of(holders: Iterable[_Holder]) -> int:
    found = 0
    for holder in holders:
        found |= holder.wanted | holder.held
    return found


Terms = list[int | _Holder]  # terms whose places have been found


def _compare(ours: Terms, theirs: Terms) -> None:
    for left, right in ((ours, theirs), (theirs, ours)):
        for holder in (term for term in left if isinstance(term, _Holder)):
            for term in right:
                if isinstance(term, int):
                    holder.wanted |= term
                elif term is not holder:
                    holder.joined.append(term)


class Usage:
    """The evidence of all constructs in a catalog."""

    def __init__(self, catalog: Catalog) -> None:
        self.catalog = catalog
        self.holders: defaultdict[Hashable, _Holder] = defaultdict(_Holder)
        self.lengths: dict[Template, int] = {}  # how many fields of an ordered fact are named
        self.slots: set[_Holder] = set()  # those of slots and of fields
        for template in catalog.every(Template):
            for slot in template.slots:
                holder = self.holders[template, slot.name]
                holder.wanted = declared(slot) | allowed(slot) & ~OF_TYPES
                self.slots.add(holder)
        for usage in _usages(catalog):
            self._add(usage)
        # What goes to a method or a handler is not followed. Any of them may be the one to test it.
        dispatched = self.holders[DISPATCHED]
        _compare([*dispatched.sources], [dispatched.wanted])

    def _add(self, usage: UnitUsage) -> None:
        terms, comparisons, copies = usage
        found: list[Any] = [
            [term] if isinstance(term, int) else self._resolve(*term) for term in terms
        ]
        for ours, theirs in comparisons:
            _compare(found[ours], found[theirs])
        for target, source in copies:
            for holder in found[target]:
                holder.receive(found[source])

    def _resolve(self, *place: Any) -> list[_Holder]:
        """The holder of a place, in a list that is empty if the catalog has no such place."""
        catalog = self.catalog
        match place:
            case ["variable", _]:
                return [_Holder()]
            case ["dispatched"]:
                return [self.holders[DISPATCHED]]
            case ["slot of any", slot, *others]:  # of the only template that has all these slots
                names = {slot, *others}
                fitting = [one for one in catalog.every(Template) if names <= one.positions.keys()]
                return [self.holders[fitting[0], slot]] if len(fitting) == 1 else []
        kind, module, name, *within = place
        for owner in catalog.visible(_OWNERS[kind], name, catalog.modules[module])[:1]:
            if kind == "field":
                return [self._field(owner, *within)]
            if kind == "parameter":  # The wildcard parameter takes all further arguments.
                within = [min(within[0], owner.least)]
            return [self.holders[owner, *within]]
        return []

    def of_slot(self, template: Template, name: str) -> int:
        return self.holders[template, name].evidence()

    def of_field(self, template: Template, position: int) -> int:
        """The evidence for one field of an ordered fact."""
        found = 0
        for holder in self._holders_at(template, position):
            found |= holder.evidence()
        return found

    def joins(self, template: Template, place: str | int) -> set[Hashable]:
        """What a slot is compared with. Two slots that meet in a comparison share an item."""
        copies = _reach(self._holders_at(template, place), "targets")
        return set(_reach([holder for holder in copies if holder.joined], "joined"))

    def booleans(self, template: Template, place: str | int) -> Booleans:
        found = 0
        for holder in self._holders_at(template, place):
            found |= holder.spellings()
        if found == LOWER:
            return Booleans.LOWER
        return Booleans.MIXED if found & (LOWER | ODD) else Booleans.UPPER

    def holds_booleans(self, template: Template, place: str | int) -> bool:
        """Whether `true` is a boolean here: the slot's own, or one that a rule has copied to it."""
        if self.booleans(template, place) is Booleans.LOWER:
            return True
        own = self._holders_at(template, place)
        sources = _reach(own, "joined", "sources") & self.slots - set(own)
        return any(holder.spellings() == LOWER for holder in sources)

    def _holders_at(self, template: Template, place: str | int) -> list[_Holder]:
        """The holders of a slot or a field. Fields beyond all that are named count as the last."""
        if isinstance(place, str):
            return [self.holders[template, place]]
        position = min(place, self.lengths.get(template, 1) - 1)
        onward = (self._field(template, start, True) for start in range(position + 1))
        return [self._field(template, position, False), *onward]

    def _field(self, template: Template, position: int, onward: bool) -> _Holder:
        """The holder of one field, or after a multifield of all fields from there `onward`."""
        self.lengths[template] = max(self.lengths.get(template, 0), position + 1)
        holder = self.holders[template, position, onward]
        self.slots.add(holder)
        return holder
