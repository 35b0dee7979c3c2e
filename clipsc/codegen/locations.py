"""Python text that reads a variable from where the network holds it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from clipsc_runtime.network.joins import POSITIVE

from ..network import plan
from ..network.plan import END, START, Location, Position
from ..semantics.patterns import CLASS, NAME
from .literals import literal


def position_text(position: Position, view: str) -> str:
    if position.anchor in (START, END):
        return str(position.offset)
    return f"{view}[{position.anchor}]" + (f" + {position.offset}" if position.offset else "")


def access(location: Location, item: str, view: str, cut: bool) -> str:
    """Python text for a location, in a view: an item's values, or those and then its cuts."""
    if location.address:
        return item
    if location.slot in (CLASS, NAME):
        return f"{item}.name" if location.slot == NAME else f"{item}.cls.name"
    text = view + "[0]" * cut + ("" if location.slot is None else f"[{literal(location.slot)}]")
    if location.start is None:
        return text
    part = position_text(location.start, view)
    if location.end is not None:
        end = "" if location.end == Position(END) else position_text(location.end, view)
        part = f"{'' if part == '0' else part}:{end}"
    if part == ":":
        return text
    # Where the slot holds one value, CLIPS gives that for any part of it.
    whole = f"({text}[{part}] if type({text}) is tuple else {text})"
    return whole if location.mixed else f"{text}[{part}]"


def from_entry(location: Location, entry: str) -> str:
    return access(location, f"{entry}.item", f"{entry}.values", location.cut)


def subscript(location: Location) -> int | str | None:
    """The subscript of an item's values that gives a location, if one alone does."""
    if location.address or location.slot in (CLASS, NAME) or location.end is not None:
        return None
    if location.slot is None and location.start is not None and location.start.anchor <= START:
        return location.start.offset
    return location.slot if location.start is None else None


class Chain(NamedTuple):
    """The matches of so many conditions. A first match holds its item and values itself."""

    depth: int
    has_first: bool  # whether they begin with a pattern

    @property
    def parts(self) -> str:
        """What `left` is given to make one of."""
        return "item, values" if self.depth == 1 and self.has_first else "parent, entry"

    def _holder(self, match: str, join: int) -> str:
        return match + ".entry" * bool(join or not self.has_first)

    def entry(self, join: int) -> str:
        """Python text for what holds the item and the values of one join in such a `match`."""
        return self._holder("match" + ".parent" * (self.depth - 1 - join), join)

    def read(self, location: Location) -> str:
        """Python text for a location in such a `match`."""
        return from_entry(location, self.entry(location.join))

    def reading(
        self, locations: Sequence[Location], whole: bool = True
    ) -> tuple[list[str], list[str]]:
        """Statements that walk up a match once, and then the text for each location.

        Unless it is `whole`, the match is still just its `parts`.
        """
        if not whole and self.parts == "item, values":
            return [], [access(one, "item", "values", one.cut) for one in locations]
        lines: list[str] = []
        places = {}  # for each join, its item and its values
        match, at = ("match", self.depth - 1) if whole else ("parent", self.depth - 2)
        counts = sorted(Counter(one.join for one in locations).items(), reverse=True)
        for position, (join, count) in enumerate(counts, 1):
            steps = max(0, at - join)
            here = match + ".parent" * steps
            if steps * (len(counts) - position) > 2:
                lines.append(f"_at_{join + 1} = {here}")
                here, match, at = f"_at_{join + 1}", f"_at_{join + 1}", join
            holder = "entry" if join > at else self._holder(here, join)
            view = f"{holder}.values"
            if (count - 1) * view.count(".") > 2:
                lines.append(f"_values_{join + 1} = {view}")
                view = f"_values_{join + 1}"
            places[join] = f"{holder}.item", view
        return lines, [access(one, *places[one.join], one.cut) for one in locations]

    def loads(self, named: Sequence[tuple[str, Location]]) -> list[str]:
        """Statements that give variables their values from a `match`."""
        lines, texts = self.reading([location for _, location in named])
        return lines + [f"{name} = {text}" for (name, _), text in zip(named, texts, strict=True)]


def chain_of(joins: Sequence[plan.Join]) -> Chain:
    """The matches that get past these joins, from the first of a rule on."""
    return Chain(len(joins), joins[0].kind == POSITIVE)
