"""Python text that reads a variable from where the network holds it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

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


def _above(match: str, steps: int) -> str:
    return match + ".parent" * steps if steps < 16 else f"ancestor({match}, {steps})"


def entry_text(depth: int, join: int) -> str:
    """Python text for the entry of one join: in a `match` of `depth` conditions, or beside it."""
    return "entry" if join == depth else _above("match", depth - 1 - join) + ".entry"


def match_text(depth: int, location: Location) -> str:
    """Python text for a location in such a `match`."""
    entry = entry_text(depth, location.join)
    return access(location, f"{entry}.item", f"{entry}.values", location.cut)


class Loader:
    """Loads some locations from a `match` and an `entry`, and keeps what saves walking again."""

    def __init__(self, depth: int, locations: Iterable[Location]) -> None:
        self._depth = depth
        self._due = dict.fromkeys(locations)
        self._counts = Counter(one.join for one in self._due if not one.address)
        self._matches = {depth - 1: "match"}  # by their last joins
        self._views: dict[int, str] = {}

    def loads(self, named: Mapping[Location, str]) -> list[str]:
        """Statements that give variables the values which they do not have yet."""
        lines: list[str] = []
        for location in sorted(named, key=lambda one: -one.join):
            if location in self._due:
                del self._due[location]
                lines.append(f"{named[location]} = {self._text(location, lines)}")
        return lines

    def _text(self, location: Location, lines: list[str]) -> str:
        join, entry = location.join, "entry"
        if join < self._depth:
            nearest = min(at for at in self._matches if at >= join)
            match = _above(self._matches[nearest], nearest - join)
            if nearest - join > 2 and any(one.join < join for one in self._due):
                lines.append(f"_at_{join + 1} = {match}")
                match = self._matches[join] = f"_at_{join + 1}"
            entry = f"{match}.entry"
        view = self._views.get(join, f"{entry}.values")
        if not location.address and (self._counts[join] - 1) * view.count(".") > 1:
            lines.append(f"_values_{join + 1} = {view}")
            view = self._views[join] = f"_values_{join + 1}"
        return access(location, f"{entry}.item", view, location.cut)
